"""What other accounts did in the same weeks: the weather, as a few dozen meters felt it."""

from collections.abc import Iterable
from datetime import date
from math import log
from statistics import median

from ledger.customer_generator import CustomerGenerator
from projections.doubts.paces import LOOK_BACK, Levels, Pace, Paces
from projections.doubts.unbilled import since_their_bills

FEWEST_NEIGHBOURS = 3
# No weather moves a home this far in a month. If it seems to move them all, the whole file is wrong.
_MOST_USE_CHANGE, _MOST_EXPORTS_FALL, _MOST_EXPORTS_RISE, _MOST_REVERSAL = log(3.5), log(4.5), log(7), log(4.5)

Days = tuple[date, date]


class Neighbours:
    def __init__(self, accounts: Iterable[CustomerGenerator] = ()) -> None:
        self._reads = {account.account: _sound_reads(account) for account in accounts if account.interconnection}
        self._levels: dict[Days, dict[str, Levels]] = {}
        self._changes: dict[tuple[Days, Days, str | None], Levels | None] = {}

    def change(self, earlier: Pace, later: Pace) -> Levels | None:
        """How use and exports moved between two reads' days, for the median neighbour. None if too few can say."""
        account = later.read.account
        key = earlier.span, later.span, account if account in self._reads else None
        if key not in self._changes:
            before, after = self._levels_over(earlier.span), self._levels_over(later.span)
            pairs = [(before[name], after[name]) for name in before.keys() & after.keys() - {account}]
            self._changes[key] = _median_change(pairs) if len(pairs) >= FEWEST_NEIGHBOURS else None
        return self._changes[key]

    def usual_use(self, pace: Pace) -> float | None:
        """The median neighbour's level of use in a read's days."""
        others = [use for name, (use, _) in self._levels_over(pace.span).items() if name != pace.read.account]
        return median(others) if len(others) >= FEWEST_NEIGHBOURS else None

    def _levels_over(self, span: Days) -> dict[str, Levels]:
        if span not in self._levels:
            found = ((name, _level_over(reads, *span)) for name, reads in self._reads.items())
            self._levels[span] = {name: levels for name, levels in found if levels}
        return self._levels[span]


def _sound_reads(account: CustomerGenerator) -> list[tuple[date, date, Levels]]:
    every = Paces(account, {record.event.id for record in since_their_bills(account)})
    paces = [pace for pace in map(every.of, every.reads) if pace.is_alone and pace.is_typical]
    settled_to = max((pace.read.end for pace in paces if pace.is_settled), default=date.min + LOOK_BACK)
    sound: list[tuple[date, date, Levels]] = []
    for pace in paces:
        if pace.read.end > settled_to - LOOK_BACK and pace.read.quality == "actual":
            is_next = bool(sound) and not pace.is_settled and sound[-1][1] == pace.read.start
            if not (is_next and _is_beyond_weather(sound[-1][2], pace.levels)):
                sound.append((*pace.span, pace.levels))
    return sound


def _is_beyond_weather(before: Levels, after: Levels) -> bool:
    use, exports = after[0] - before[0], after[1] - before[1]
    is_reversed = (before[0] > before[1]) != (after[0] > after[1]) and abs(use - exports) > _MOST_REVERSAL
    return is_reversed or abs(use) > _MOST_USE_CHANGE or not -_MOST_EXPORTS_FALL < exports < _MOST_EXPORTS_RISE


def _level_over(reads: list[tuple[date, date, Levels]], start: date, end: date) -> Levels | None:
    """Routes are read on different days, so each read counts by the days that it shares. Half of them will do."""
    covered, use, exports = 0, 0.0, 0.0
    for first, last, levels in reads:
        if first < end and last > start:
            days = (min(end, last) - max(start, first)).days
            covered, use, exports = covered + days, use + days * levels[0], exports + days * levels[1]
    return (use / covered, exports / covered) if 2 * covered >= (end - start).days else None


def _median_change(pairs: list[tuple[Levels, Levels]]) -> Levels:
    return median(new[0] - old[0] for old, new in pairs), median(new[1] - old[1] for old, new in pairs)
