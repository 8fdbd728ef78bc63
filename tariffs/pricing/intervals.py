"""Sort intervals into cells by their local start time. Loaded only when a read has intervals."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from math import gcd, lcm
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tariffs.calendar import local_midnight
from tariffs.exact import ZERO
from tariffs.pricing.segments import Segment, Span
from tariffs.schedule import DemandCharge, Period
from tariffs.statement import Unknown
from tariffs.usage import Intervals, Series

Indexes = NDArray[np.intp]

_HOURS = 24
_DTYPES: dict[int, np.dtype[np.integer]] = {
    1: np.dtype("<u1"),
    2: np.dtype("<u2"),
    4: np.dtype("<u4"),
    8: np.dtype("<i8"),
}


def kwh_by_cell(intervals: Intervals, span: Span, timezone: str) -> tuple[list[Decimal], list[Decimal]]:
    """Delivered and received kWh for each of the span's cells."""
    order, starts, empty = _grouping(span, timezone, intervals.minutes)
    unit = intervals.kwh(1)
    directions = []
    for series in (intervals.delivered_wh, intervals.received_wh):
        sums = np.add.reduceat(_values(series, len(order), timezone).take(order).astype(np.int64), starts)
        kwh = [unit * units for units in sums.tolist()]
        for cell in empty:
            kwh.insert(cell, ZERO)
        directions.append(kwh)
    return directions[0], directions[1]


def highest_kw(meters: Sequence[Intervals], span: Span, timezone: str, charge: DemandCharge) -> Decimal:
    """The highest interval of the meters added together, as a single meter would have seen it."""
    windows = [lcm(charge.window_minutes or 1, meter.minutes) for meter in meters]
    minutes, finest = gcd(*windows), min(meter.exponent for meter in meters)
    slots = [_slots(segment, timezone, minutes) for segment in span.segments]
    elapsed = minutes * sum(map(len, slots))
    load: NDArray[np.generic] | int = 0
    for meter, window in zip(meters, windows, strict=True):
        values = _values(meter.delivered_wh, elapsed // meter.minutes, timezone)
        energy = values.reshape(-1, window // meter.minutes).sum(axis=1, dtype=np.int64)
        # A meter with longer intervals counts at its average throughout each.
        power = (energy * (60 // window)).repeat(window // minutes)
        # Python's own integers, where 64 bits could overflow.
        load = power if len(meters) == 1 else load + power.astype(object) * 10 ** (meter.exponent - finest)
    counted = np.asarray(load)
    if charge.is_timed:
        counted = counted[np.concatenate([
            _claimed(charge)[slot] & charge.continues_in(segment.season)
            for segment, slot in zip(span.segments, slots, strict=True)
        ])]  # fmt: skip
    return Decimal(int(counted.max(initial=0))).scaleb(finest - 3)


def _values(series: Series, expected: int, timezone: str) -> NDArray[np.integer]:
    values: NDArray[np.integer] = np.frombuffer(series.raw(), _DTYPES[series.width])
    if len(values) != expected:
        raise Unknown(
            "missing_tou",
            f"The read has {len(values)} intervals, and its days in {timezone} have {expected}. Replace the read.",
        )
    return values


@lru_cache(maxsize=1024)
def _grouping(span: Span, timezone: str, minutes: int) -> tuple[Indexes, Indexes, list[int]]:
    """An order that puts each cell's intervals together, where each group starts, and the cells with none."""
    parts, first_cell = [], 0
    for segment in span.segments:
        periods = segment.season.periods
        owner = np.full(2 * _HOURS, len(periods) - 1)
        for number in reversed(range(len(periods))):
            owner[_claimed(periods[number])] = number
        parts.append(first_cell + owner[_slots(segment, timezone, minutes)])
        first_cell += len(periods)
    cells = np.concatenate(parts)
    order = np.argsort(cells, kind="stable")
    occupied, starts = np.unique(cells[order], return_index=True)
    return order, starts, sorted(set(range(first_cell)) - set(occupied.tolist()))


def _claimed(holder: Period | DemandCharge) -> NDArray[np.bool_]:
    claimed = np.zeros(2 * _HOURS, dtype=np.bool_)
    for offset, hours in ((0, holder.weekday_hours), (_HOURS, holder.weekend_hours)):
        for opens, closes in hours:
            claimed[offset + opens : offset + closes] = True
    return claimed


def _slots(segment: Segment, timezone: str, minutes: int) -> Indexes:
    """Each interval's local hour, plus 24 on a weekend or holiday."""
    holidays = frozenset(segment.version.schedule.holidays)
    days = (segment.start + timedelta(number) for number in range(segment.days))
    return np.concatenate(
        [_hours(day, timezone, minutes) + _HOURS * (day.weekday() >= 5 or day in holidays) for day in days]
    )


@lru_cache(maxsize=4096)
def _hours(day: date, timezone: str, minutes: int) -> Indexes:
    opens, closes = local_midnight(day, timezone), local_midnight(day + timedelta(1), timezone)
    if closes - opens == _HOURS * 3600:
        return np.arange(_HOURS, dtype=np.intp).repeat(60 // minutes)
    zone = ZoneInfo(timezone)
    moments = range(opens, closes, 60 * minutes)
    return np.array([datetime.fromtimestamp(moment, zone).hour for moment in moments], dtype=np.intp)
