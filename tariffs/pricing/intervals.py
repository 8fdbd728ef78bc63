"""The local hour of each interval, its cell, and the highest demand. Loaded only when a read has intervals."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from math import gcd, lcm
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tariffs.calendar import local_midnight
from tariffs.pricing.grouping import Indexes, values_of
from tariffs.pricing.segments import Segment, Span
from tariffs.schedule import DemandCharge, Period
from tariffs.usage import Intervals

HOURS = 24


def highest_kw(meters: Sequence[Intervals], span: Span, timezone: str, charge: DemandCharge) -> Decimal:
    """The highest interval of the meters added together, as a single meter would have seen it."""
    windows = [lcm(charge.window_minutes or 1, meter.minutes) for meter in meters]
    minutes, finest = gcd(*windows), min(meter.exponent for meter in meters)
    slots = [slots_in(segment, timezone, minutes) for segment in span.segments]
    elapsed = minutes * sum(map(len, slots))
    load: NDArray[np.generic] | int = 0
    for meter, window in zip(meters, windows, strict=True):
        values = values_of(meter.delivered_wh, elapsed // meter.minutes, timezone)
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


def cells_by_slot(span: Span) -> Iterator[Indexes]:
    """For each segment, the number of the cell that takes each slot."""
    first_cell = 0
    for segment in span.segments:
        periods = segment.season.periods
        owner = np.full(2 * HOURS, len(periods) - 1)
        for number in reversed(range(len(periods))):
            owner[_claimed(periods[number])] = number
        yield first_cell + owner
        first_cell += len(periods)


def _claimed(holder: Period | DemandCharge) -> NDArray[np.bool_]:
    claimed = np.zeros(2 * HOURS, dtype=np.bool_)
    for offset, hours in ((0, holder.weekday_hours), (HOURS, holder.weekend_hours)):
        for opens, closes in hours:
            claimed[offset + opens : offset + closes] = True
    return claimed


def slots_in(segment: Segment, timezone: str, minutes: int) -> Indexes:
    return np.concatenate([slots_of(segment, day, timezone, minutes) for day in segment.dates()])


def slots_of(segment: Segment, day: date, timezone: str, minutes: int) -> Indexes:
    """Each interval's local hour, plus 24 on a weekend or holiday."""
    is_weekend = day.weekday() >= 5 or day in segment.version.schedule.holidays
    return _hours(day, timezone, minutes) + HOURS * is_weekend


@lru_cache(maxsize=4096)
def _hours(day: date, timezone: str, minutes: int) -> Indexes:
    opens, closes = local_midnight(day, timezone), local_midnight(day + timedelta(1), timezone)
    if closes - opens == HOURS * 3600:
        return np.arange(HOURS, dtype=np.intp).repeat(60 // minutes)
    zone = ZoneInfo(timezone)
    moments = range(opens, closes, 60 * minutes)
    return np.array([datetime.fromtimestamp(moment, zone).hour for moment in moments], dtype=np.intp)
