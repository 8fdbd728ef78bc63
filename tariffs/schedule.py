"""A rate schedule, as `RatePublished` carries it."""

from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Literal

import msgspec

Hours = tuple[tuple[int, int], ...]
Per = Literal["month", "day"]

DEMAND_WINDOWS = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60)


class Value(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """Defaults are left out of the stored bytes, so a default may never change."""


class Band(Value, frozen=True):
    amount: Decimal
    up_to: Decimal | None = None


class FixedCharge(Value, frozen=True):
    """Owed for the account, or with `per_kw` for each kW of generation that is installed."""

    label: str
    amount: Decimal | None = None
    per: Per = "month"
    by: Literal["service_amps", "daily_kwh"] | None = None
    bands: tuple[Band, ...] = ()
    per_kw: bool = False


class Tier(Value, frozen=True):
    price: Decimal
    up_to_kwh: Decimal | None = None


class Period(Value, frozen=True):
    name: str
    tiers: tuple[Tier, ...]
    weekday_hours: Hours = ()
    weekend_hours: Hours = ()


class DemandTier(Value, frozen=True):
    price: Decimal
    up_to_kw: Decimal | None = None


class DemandCharge(Value, frozen=True):
    """On the read's highest demand or, given hours, on the highest demand within them."""

    label: str
    price: Decimal | None = None
    tiers: tuple[DemandTier, ...] = ()
    weekday_hours: Hours = ()
    weekend_hours: Hours = ()
    # The time-of-use register whose `demand_kw` stands for those hours in a read without intervals.
    period: str | None = None
    # Shorter intervals are averaged over blocks of this length, counted from the hour.
    window_minutes: int | None = None

    @property
    def is_timed(self) -> bool:
        return bool(self.weekday_hours or self.weekend_hours)

    def continues_in(self, season: "Season") -> bool:
        """Whether the season has this charge too, at whatever price."""
        own = (self.label, self.weekday_hours, self.weekend_hours)
        return any((other.label, other.weekday_hours, other.weekend_hours) == own for other in season.demand)


class Season(Value, frozen=True):
    periods: tuple[Period, ...]
    name: str = ""
    starts: str = msgspec.field(default="01-01", name="from")
    demand: tuple[DemandCharge, ...] = ()
    # Tier limits count the kWh of all periods together, and each period gets its share of them.
    shared_tiers: bool = False


class Rider(Value, frozen=True):
    label: str
    per_kwh: Decimal | None = None
    percent: Decimal | None = None
    on: Literal["billed", "delivered", "charges", "all"] | None = None
    kind: Literal["public_benefits"] | None = None

    @property
    def base(self) -> str:
        return self.on or ("charges" if self.per_kwh is None else "billed")


class Schedule(Value, frozen=True):
    seasons: tuple[Season, ...]
    fixed: tuple[FixedCharge, ...] = ()
    tiers_per: Per = "month"
    holidays: tuple[date, ...] = ()
    minimum: Decimal | None = None
    minimum_per: Per = "month"
    annual_minimum: Decimal | None = None
    riders: tuple[Rider, ...] = ()


def hour_ranges(hours: set[int]) -> Hours:
    """Those of these hours that lie within a day, as the fewest ranges."""
    runs = (list(run) for is_in, run in groupby(range(24), hours.__contains__) if is_in)
    return tuple((run[0], run[-1] + 1) for run in runs)


def each_hour(hours: Hours) -> set[int]:
    return {hour for opens, closes in hours for hour in range(opens, closes)}


def hours_won(season: Season) -> list[tuple[set[int], set[int]]]:
    """Each period's weekday and weekend hours. The first to claim an hour has it, and the last has what is left."""
    weekday, weekend = set(range(24)), set(range(24))
    won = []
    for period in season.periods[:-1]:
        won.append((weekday & each_hour(period.weekday_hours), weekend & each_hour(period.weekend_hours)))
        weekday, weekend = weekday - won[-1][0], weekend - won[-1][1]
    return [*won, (weekday, weekend)]
