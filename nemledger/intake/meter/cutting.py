"""Cut a meter's readings into reads at local midnights. What is missing is named, and never filled in."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from math import gcd
from zoneinfo import ZoneInfo

import numpy as np
from msgspec.structs import replace

from ledger.admission.checks.values import FIRST_DAY, LAST_DAY
from ledger.events import MeterRead
from nemledger.common.wording import counted
from nemledger.intake.cells.times import DAY
from nemledger.intake.meter.clock import local
from nemledger.intake.meter.gaps import span, what_is_missing
from nemledger.intake.meter.merging import Meter
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.readings import ESTIMATED, NET, SHORTEST_DAY, WH_PLACES, Numbers, Readings, kwh
from nemledger.intake.meter.spacing import SHORTEST_MONTH
from tariffs.calendar import add_months, local_midnight
from tariffs.usage import Intervals, Register, Series, totals

_MINUTES = [minutes for minutes in range(1, 61) if 60 % minutes == 0]


class Cutter:
    """One meter, in the time zone that its account is billed in."""

    def __init__(self, meter: Meter, timezone: str, notes: Notes) -> None:
        self._timezone, self._zone, self._notes = timezone, ZoneInfo(timezone), notes
        self._sides = self._sides_of(meter)
        self._periods = {name: self._sides_of(part) for name, part in meter.periods.items()}
        self._first = min(int(side.start[0]) for side in self._sides if len(side))
        self._last = max(int(side.end[-1]) for side in self._sides if len(side))

    def natural_dates(self) -> list[date]:
        """Monthly readings keep their own dates. Anything shorter is cut at the first of each month."""
        both = Readings.joined(self._sides)
        is_monthly = bool(np.median(both.seconds) >= SHORTEST_MONTH)
        own = both[both.seconds >= (SHORTEST_DAY if is_monthly else SHORTEST_MONTH)]
        dates = {self._day(moment) for moment in np.union1d(own.start, own.end).tolist()}
        month, last = self._day(self._first).replace(day=1), self._day(self._last)
        while month <= min(last, LAST_DAY) and not is_monthly:
            midnight = self._midnight(month)
            if midnight >= self._first and not ((own.start < midnight) & (midnight < own.end)).any():
                dates.add(month)
            month = add_months(month, 1)
        return sorted(day for day in dates if FIRST_DAY <= day <= LAST_DAY)

    def reads(self, dates: Sequence[date], account: str) -> Iterator[tuple[int, MeterRead]]:
        """Each whole read, with no id yet, and the line that it starts at."""
        self._report_leftovers(dates)
        empty: list[date] = []
        for start, end in pairwise(dates):
            opens, closes = self._midnight(start), self._midnight(end)
            sides = [_between(side, opens, closes) for side in self._sides]
            if not any(map(len, sides)):
                empty += [start, end]
                continue
            self._report_empty(empty)
            if fault := self._fault(sides, opens, closes):
                self._notes.warn(f"The read from {start} to {end} is left out: {fault}.")
            else:
                bare = MeterRead(id="", account=account, start=start, end=end)
                yield int(sides[0].line[0]), self._filled(bare, sides, opens, closes)
        self._report_empty(empty)

    def _sides_of(self, meter: Meter) -> list[Readings]:
        return [self._on_midnights(side) for side in (meter.delivered, meter.received)]

    def _on_midnights(self, side: Readings) -> Readings:
        """A reading of a day or more stands for whole dates, whatever hour or zone it was taken at."""
        long = np.flatnonzero(side.seconds >= SHORTEST_DAY)
        if not len(long):
            return side
        start, end = side.start.copy(), side.end
        for moments in (start, end):
            moments[long] = [self._midnight(self._day(moment + DAY // 2)) for moment in moments[long].tolist()]
        if (abs(start - side.start) > 60).any():
            self._notes.warn(f"Daily or monthly readings were dated by the nearest midnight in {self._timezone}.")
        return side.but(start=start, seconds=end - start).in_order()

    def _fault(self, sides: Sequence[Readings], opens: int, closes: int) -> str | None:
        for side in self._sides:
            for edge in (opens, closes):
                before = int(np.searchsorted(side.start, edge)) - 1
                if before >= 0 and side.start[before] + side.seconds[before] > edge:
                    times = span(side.start[before], side.start[before] + side.seconds[before], self._zone)
                    return f"the reading from {times} runs over a read date, and is never split"
        if any((side.start[1:] < side.end[:-1]).any() or not side.seconds.all() for side in sides):
            return "it has readings that overlap, or whose length cannot be told"
        missing = what_is_missing(sides, opens, closes, self._zone)
        return missing and f"it has {missing}"

    def _filled(self, bare: MeterRead, sides: Sequence[Readings], opens: int, closes: int) -> MeterRead:
        both, days = Readings.joined(sides), f"The read from {bare.start} to {bare.end}"
        if estimated := len(np.unique(both.start[both.flagged(ESTIMATED)])):
            self._notes.warn(f"{days} is marked estimated, because it has {counted(estimated, 'estimated reading')}.")
        read = replace(bare, quality="estimated" if estimated else "actual", net_only=bool(both.flagged(NET).any()))
        if intervals := _intervals(sides, both, opens, closes):
            return replace(read, intervals=intervals)
        if (both.seconds < SHORTEST_DAY).any():
            self._notes.warn(f"{days} is stored as totals, because not all of its readings fit within clock hours.")
        whole = replace(read, delivered_kwh=kwh(sides[0].energy), received_kwh=kwh(sides[1].energy))
        if not self._periods:
            return whole
        by_period = replace(read, tou={name: _register(part, opens, closes) for name, part in self._periods.items()})
        inward, outward = (ours - theirs for ours, theirs in zip(totals(by_period), totals(whole), strict=True))
        # A net figure is split by its sign in each period, which adds alike to both directions.
        if inward == outward and (read.net_only or not inward):
            return by_period
        self._notes.warn(f"{days} is stored as totals, because its time-of-use periods do not add up to them.")
        return whole

    def _report_leftovers(self, dates: Sequence[date]) -> None:
        if len(dates) < 2:
            self._notes.warn(
                f"The readings from {span(self._first, self._last, self._zone)} make no whole calendar month, and "
                "are left over. To cut them at the account's own read dates, give --read-dates."
            )
            return
        opens, closes = self._midnight(dates[0]), self._midnight(dates[-1])
        ends = (
            ((self._first, min(opens, self._last)), f"before the first read date, {dates[0]}"),
            ((max(closes, self._first), self._last), f"after the last read date, {dates[-1]}"),
        )
        for (start, end), where in ends:
            if start < end:
                self._notes.warn(f"The readings from {span(start, end, self._zone)} are left over: they come {where}.")
        for side in self._sides:
            if len(side) and not side.seconds[-1] and side.start[-1] >= closes:
                when = self._day(int(side.start[-1]))
                self._notes.warn(f"The reading from {when} is left over: nothing says when it ends.")

    def _report_empty(self, dates: list[date]) -> None:
        if dates:
            self._notes.warn(f"No read is made from {dates[0]} to {dates[-1]}: no reading starts in those days.")
            dates.clear()

    def _day(self, moment: int) -> date:
        return local(moment, self._zone).date()

    def _midnight(self, day: date) -> int:
        return local_midnight(day, self._timezone)


def _between(side: Readings, opens: int, closes: int) -> Readings:
    return side[slice(*np.searchsorted(side.start, (opens, closes)))]


def _register(sides: Sequence[Readings], opens: int, closes: int) -> Register:
    delivered, received = (kwh(_between(side, opens, closes).energy) for side in sides)
    return Register(delivered, received)


def _intervals(sides: Sequence[Readings], both: Readings, opens: int, closes: int) -> Intervals | None:
    """At the finest length that every reading fits into, and the coarsest exponent that loses nothing."""
    begins, ends = both.start - opens, both.end - opens - 1
    for minutes in _MINUTES:
        step = 60 * minutes
        if (closes - opens) % step == 0 and (begins // step == ends // step).all():
            edges = np.arange(opens, closes, step)
            sums: list[Numbers] = [np.add.reduceat(side.energy, np.searchsorted(side.start, edges)) for side in sides]
            common = gcd(*(int(np.gcd.reduce(each)) for each in sums))
            places = next(places for places in range(WH_PLACES, -1, -1) if common % 10**places == 0)
            delivered, received = (Series((each // 10**places).tolist()) for each in sums)
            return Intervals(minutes, delivered, received, places - WH_PLACES)
    return None
