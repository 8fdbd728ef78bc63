"""An account's reads as kWh a day, on a scale where a tenth and ten times are equally far off.

These are floats: they decide what is looked at, and never what is billed.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import timedelta
from functools import cached_property
from math import exp, log

from ledger.customer_generator import CustomerGenerator
from ledger.events import MeterRead
from tariffs.usage import totals

# Of use, and of exports.
Levels = tuple[float, float]

DAYS_IN_A_MONTH = 30.4
# A checkpoint keeps this much, so no doubt depends on whether there is one.
LOOK_BACK = timedelta(400)
_FEWEST_TYPICAL_DAYS = 10
# Added before the logarithm, so that a few kWh either side of nothing are no great change.
_SLIGHT_USE, _SLIGHT_EXPORTS_PER_KW = 1.0, 0.1


class Pace:
    """One read. `is_settled` once it is billed or accepted, and `is_alone` if no other meter is added to it."""

    def __init__(
        self, read: MeterRead, account: CustomerGenerator, meters: int, is_billed: bool, is_accepted: bool
    ) -> None:
        assert account.interconnection
        self.read, self.is_accepted, self.is_settled = read, is_accepted, is_billed or is_accepted
        self.span, self.days = (read.start, read.end), (read.end - read.start).days
        self.service = account.service_on(read.start)
        self.is_production = self.service.is_production(read)
        self.is_alone = meters == 1 and not self.is_production
        self._slight_exports = _SLIGHT_EXPORTS_PER_KW * float(self.service.capacity_kw)
        is_resized = account.service_on(read.end - timedelta(1)).capacity_kw != self.service.capacity_kw
        # The facility was there, at one size, for all of its days.
        self.is_whole = read.start >= account.interconnection.date and not is_resized
        self.is_typical = self.is_whole and self.days >= _FEWEST_TYPICAL_DAYS and not read.net_only

    @cached_property
    def kwh(self) -> tuple[float, float]:
        """Delivered and received. Intervals are added up only for the reads that a check looks at."""
        delivered, received = totals(self.read)
        return float(delivered), float(received)

    @cached_property
    def levels(self) -> Levels:
        return self.levels_of(*self.kwh)

    def levels_of(self, delivered: float, received: float) -> Levels:
        return log(delivered / self.days + _SLIGHT_USE), log(received / self.days + self._slight_exports)

    def kwh_at(self, use: float, exports: float) -> tuple[float, float]:
        """The reverse of `levels_of`."""
        return max(0, exp(use) - _SLIGHT_USE) * self.days, max(0, exp(exports) - self._slight_exports) * self.days

    def continues(self, other: "Pace") -> bool:
        """Whether both measure the same thing. An account's only meter may be exchanged, and change its name."""
        is_same_meter = self.read.meter == other.read.meter or (self.is_alone and other.is_alone)
        return is_same_meter or (self.is_production and other.is_production)


def paces_of(account: CustomerGenerator, unbilled: Collection[str], accepted: Collection[str] = ()) -> list[Pace]:
    """In order of date."""
    reads = account.reads_with_history()
    meters = Counter(read.end for read in reads if not account.service_on(read.start).is_production(read))
    return [Pace(read, account, meters[read.end], read.id not in unbilled, read.id in accepted) for read in reads]


def a_year_before(pace: Pace, others: Iterable[Pace]) -> Pace | None:
    return next((each for each in others if 350 < (pace.read.end - each.read.end).days < 381), None)
