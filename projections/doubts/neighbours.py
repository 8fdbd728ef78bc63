"""What other accounts did in the same weeks: the weather, as a few dozen meters felt it."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from math import log
from statistics import median

from ledger.checkpoint import LOOK_BACK
from ledger.customer_generator import CustomerGenerator
from projections.doubts.paces import Days, Levels, Pace, Paces
from projections.doubts.unbilled import since_their_bills

_FEWEST_NEIGHBOURS = 3
# From one read to the next, no weather moves the median home further than this.
_MOST_USE_CHANGE, _MOST_EXPORTS_FALL, _MOST_EXPORTS_RISE, _MOST_REVERSAL = log(3.5), log(4), log(6), log(4.5)
# Nor does it move both channels this far the same way.
_MOST_TOGETHER = log(1.4)
# A file is swapped throughout if swapping it back leaves only this share of the disagreement between homes.
_SCATTER_WHEN_SWAPPED_BACK = 0.7

# A neighbour's levels in some days, and in later ones.
Pair = tuple[Levels, Levels]


class Neighbours:
    def __init__(self, accounts: Iterable[CustomerGenerator] = ()) -> None:
        self._reads = {account.account: _typical_reads(account) for account in accounts if account.interconnection}
        self._levels: dict[Days, dict[str, Levels]] = {}
        self._changes: dict[tuple[Days, Days, str | None], Levels | None] = {}
        self._verdicts: dict[Days, bool] = {}

    def change(self, other: Pace, pace: Pace) -> Levels | None:
        """How use and exports moved from one read's days to another's, for the median neighbour, if they can say."""
        account = pace.read.account
        key = other.span, pace.span, account if account in self._reads else None
        if key not in self._changes:
            pairs = self._pairs(*key)
            is_known = len(pairs) >= _FEWEST_NEIGHBOURS and self._is_weather(pace.span)
            self._changes[key] = _median_change(pairs) if is_known else None
        return self._changes[key]

    def usual_use(self, pace: Pace) -> float | None:
        """The median neighbour's level of use in a read's days."""
        others = [use for name, (use, _) in self._levels_over(pace.span).items() if name != pace.read.account]
        return median(others) if len(others) >= _FEWEST_NEIGHBOURS else None

    def _is_weather(self, span: Days) -> bool:
        """A file that is wrong throughout must not excuse itself."""
        if span not in self._verdicts:
            pairs = self._pairs((2 * span[0] - span[1], span[0]), span, None)
            self._verdicts[span] = not (pairs and (_is_too_far(pairs) or _looks_swapped(pairs)))
        return self._verdicts[span]

    def _pairs(self, earlier: Days, later: Days, but: str | None) -> list[Pair]:
        before, after = self._levels_over(earlier), self._levels_over(later)
        return [(before[name], levels) for name, levels in after.items() if name in before and name != but]

    def _levels_over(self, span: Days) -> dict[str, Levels]:
        if span not in self._levels:
            found = ((name, _level_over(reads, *span)) for name, reads in self._reads.items())
            self._levels[span] = {name: levels for name, levels in found if levels}
        return self._levels[span]


def _typical_reads(account: CustomerGenerator) -> list[tuple[Days, Levels]]:
    paces = Paces(account, {record.event.id for record in since_their_bills(account)})
    billed_to = max((read.end for read in paces.reads if read.id not in paces.unbilled), default=date.min + LOOK_BACK)
    recent = (paces.of(read) for read in paces.reads if read.end > billed_to - LOOK_BACK and read.quality == "actual")
    return [(pace.span, pace.levels) for pace in recent if pace.is_alone and pace.is_typical]


def _level_over(reads: list[tuple[Days, Levels]], start: int, end: int) -> Levels | None:
    """Routes are read on different days, so each read counts by the days that it shares. Half of them will do."""
    covered, use, exports = 0, 0.0, 0.0
    for (first, last), levels in reads[bisect_right(reads, start, key=lambda read: read[0][1]) :]:
        if first >= end:
            break
        days = min(end, last) - max(start, first)
        covered, use, exports = covered + days, use + days * levels[0], exports + days * levels[1]
    return (use / covered, exports / covered) if 2 * covered >= end - start else None


def _median_change(pairs: list[Pair]) -> Levels:
    return median([new[0] - old[0] for old, new in pairs]), median([new[1] - old[1] for old, new in pairs])


def _is_too_far(pairs: list[Pair]) -> bool:
    use, exports = _median_change(pairs)
    is_together = use * exports > 0 and min(abs(use), abs(exports)) > _MOST_TOGETHER
    return is_together or abs(use) > _MOST_USE_CHANGE or not -_MOST_EXPORTS_FALL < exports < _MOST_EXPORTS_RISE


def _looks_swapped(pairs: list[Pair]) -> bool:
    """Weather moves every home's ratio of use to exports alike. A swap turns each one's own upside down."""
    ratios = [(old[0] - old[1], new[0] - new[1]) for old, new in pairs]
    if median([abs(new - old) * (old * new < 0) for old, new in ratios]) > _MOST_REVERSAL:
        return True
    as_read, swapped_back = _scatter([new - old for old, new in ratios]), _scatter([new + old for old, new in ratios])
    return swapped_back < _SCATTER_WHEN_SWAPPED_BACK * as_read


def _scatter(values: list[float]) -> float:
    middle = median(values)
    return median([abs(value - middle) for value in values])
