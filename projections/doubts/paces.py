"""An account's reads as kWh a day, on a scale where a tenth and ten times are equally far off.

These are floats: they decide what is looked at, and never what is billed.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator
from datetime import timedelta
from math import exp, log
from operator import attrgetter

from ledger.checkpoint import LOOK_BACK
from ledger.customer_generator import CustomerGenerator
from ledger.events import MeterRead
from tariffs.usage import totals

# Of use, and of exports.
Levels = tuple[float, float]
# A read's start and end, as ordinals.
Days = tuple[int, int]

DAYS_IN_A_MONTH = 30.4
_UNDER_A_YEAR, _OVER_A_YEAR, _A_DAY = timedelta(351), timedelta(380), timedelta(1)
_FEWEST_TYPICAL_DAYS = 10
# Added before the logarithm, so that a few kWh either side of nothing are no great change.
_SLIGHT_USE, _SLIGHT_EXPORTS_PER_KW = 1.0, 0.1
_end = attrgetter("end")


class Pace:
    """One read. `is_settled` once it is billed or accepted, and `is_alone` if no other meter is added to it."""

    def __init__(self, read: MeterRead, paces: "Paces") -> None:
        account = paces.account
        assert account.interconnection
        self.read, self.span = read, (read.start.toordinal(), read.end.toordinal())
        self.days = self.span[1] - self.span[0]
        self.service = service = account.service_on(read.start)
        self.is_accepted = read.id in paces.accepted
        self.is_settled = self.is_accepted or read.id not in paces.unbilled
        self.is_production = service.is_production(read)
        self.is_alone = not (self.is_production or paces.has_company(read))
        is_resized = (
            account.facility_changes and account.service_on(read.end - _A_DAY).capacity_kw != service.capacity_kw
        )
        # The facility was there, at one size, for all of its days.
        self.is_whole = read.start >= account.interconnection.date and not is_resized
        self.is_typical = self.is_whole and self.days >= _FEWEST_TYPICAL_DAYS and not read.net_only
        self._slight_exports = _SLIGHT_EXPORTS_PER_KW * float(service.capacity_kw)
        delivered, received = totals(read)
        self.kwh = float(delivered), float(received)
        self.levels = self.levels_of(*self.kwh)

    def levels_of(self, delivered: float, received: float) -> Levels:
        return log(delivered / self.days + _SLIGHT_USE), log(received / self.days + self._slight_exports)

    def kwh_at(self, use: float, exports: float) -> tuple[float, float]:
        """The reverse of `levels_of`."""
        return max(0, exp(use) - _SLIGHT_USE) * self.days, max(0, exp(exports) - self._slight_exports) * self.days

    def continues(self, other: "Pace") -> bool:
        """Whether both measure the same thing. An account's only meter may be exchanged, and change its name."""
        is_same_meter = self.read.meter == other.read.meter or (self.is_alone and other.is_alone)
        return is_same_meter or (self.is_production and other.is_production)


class Paces:
    """An account's reads in order of date. Each is measured only once a check asks for it."""

    def __init__(self, account: CustomerGenerator, unbilled: Collection[str], accepted: Collection[str] = ()) -> None:
        self.account, self.unbilled, self.accepted = account, unbilled, accepted
        self.reads = account.reads_with_history()
        self._ends = list(map(_end, self.reads))
        self._has_several_meters = len(set(self._ends)) < len(self._ends)
        self._made: dict[str, Pace] = {}

    def of(self, read: MeterRead) -> Pace:
        if read.id not in self._made:
            self._made[read.id] = Pace(read, self)
        return self._made[read.id]

    def before(self, pace: Pace) -> Iterator[Pace]:
        """The same meter's, the latest first, and no further back than a checkpoint remembers."""
        first = bisect_right(self._ends, pace.read.start - LOOK_BACK)
        return self._same_meter(pace, reversed(self.reads[first : bisect_left(self._ends, pace.read.end)]))

    def after(self, pace: Pace) -> Iterator[Pace]:
        return self._same_meter(pace, self.reads[bisect_right(self._ends, pace.read.end) :])

    def a_year_before(self, pace: Pace) -> Pace | None:
        first = bisect_left(self._ends, pace.read.end - _OVER_A_YEAR)
        last = bisect_right(self._ends, pace.read.end - _UNDER_A_YEAR)
        return next(self._same_meter(pace, self.reads[first:last]), None)

    def has_company(self, read: MeterRead) -> bool:
        """Whether another meter is added to it."""
        if not self._has_several_meters:
            return False
        together = self.reads[bisect_left(self._ends, read.end) : bisect_right(self._ends, read.end)]
        is_production = self.account.service_on(read.start).is_production
        return any(other is not read and not is_production(other) for other in together)

    def _same_meter(self, pace: Pace, reads: Iterable[MeterRead]) -> Iterator[Pace]:
        return filter(pace.continues, map(self.of, reads))
