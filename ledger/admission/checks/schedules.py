"""What a rate schedule must say about itself."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ledger.admission.checks.values import MAX_KWH, MAX_MONEY, MAX_PRICE, Faults
from ledger.errors import quoted
from tariffs.schedule import DEMAND_WINDOWS, DemandCharge, FixedCharge, Period, Rider, Schedule, Season

MAX_PARTS = 48
MAX_HOLIDAYS = 5000
_MAX_PERCENT = Decimal(1000)


def check_schedule(schedule: Schedule, faults: Faults) -> None:
    faults.number("schedule.minimum", schedule.minimum, MAX_MONEY)
    faults.number("schedule.annual_minimum", schedule.annual_minimum, MAX_MONEY)
    faults.items("schedule.holidays", len(schedule.holidays), most=MAX_HOLIDAYS)
    if faults.items("schedule.fixed", len(schedule.fixed), most=MAX_PARTS):
        for number, charge in enumerate(schedule.fixed):
            _check_fixed(f"schedule.fixed[{number}]", charge, faults)
    if faults.items("schedule.riders", len(schedule.riders), most=MAX_PARTS):
        for number, rider in enumerate(schedule.riders):
            _check_rider(f"schedule.riders[{number}]", rider, faults)
    if faults.items("schedule.seasons", len(schedule.seasons), 1, MAX_PARTS):
        _check_distinct("schedule.seasons", "from", [season.starts for season in schedule.seasons], faults)
        for number, season in enumerate(schedule.seasons):
            _check_season(f"schedule.seasons[{number}]", season, faults)


def _check_fixed(field: str, charge: FixedCharge, faults: Faults) -> None:
    faults.text(f"{field}.label", charge.label)
    faults.number(f"{field}.amount", charge.amount, MAX_MONEY)
    is_banded = charge.amount is None
    if (charge.by is not None, bool(charge.bands)) != (is_banded, is_banded):
        faults.add(field, "its amount is missing or given twice", "Give either amount, or both by and bands")
    elif is_banded:
        for number, band in enumerate(charge.bands[:MAX_PARTS]):
            faults.number(f"{field}.bands[{number}].amount", band.amount, MAX_MONEY)
        _check_limits(f"{field}.bands", "band", "up_to", [band.up_to for band in charge.bands], faults)


def _check_rider(field: str, rider: Rider, faults: Faults) -> None:
    faults.text(f"{field}.label", rider.label)
    faults.number(f"{field}.per_kwh", rider.per_kwh, MAX_PRICE, signed=True)
    faults.number(f"{field}.percent", rider.percent, _MAX_PERCENT, signed=True)
    bases = ("charges", "all") if rider.per_kwh is None else ("billed", "delivered")
    if (rider.per_kwh is None) == (rider.percent is None):
        faults.add(field, "its price is missing or given twice", "Give either per_kwh or percent")
    elif rider.base not in bases:
        faults.add(f"{field}.on", f"{quoted(rider.on)} does not fit this rider", f"Use {' or '.join(bases)}")


def _check_season(field: str, season: Season, faults: Faults) -> None:
    faults.name(f"{field}.name", season.name or None)
    if not _is_in_every_year(season.starts):
        faults.add(f"{field}.from", f"{quoted(season.starts)} is not a day of every year", "Write MM-DD, as in 06-01")
    if faults.items(f"{field}.periods", len(season.periods), 1, MAX_PARTS):
        _check_distinct(f"{field}.periods", "name", [period.name for period in season.periods], faults)
        for number, period in enumerate(season.periods):
            _check_period(f"{field}.periods[{number}]", period, faults)
    if faults.items(f"{field}.demand", len(season.demand), most=MAX_PARTS):
        for number, charge in enumerate(season.demand):
            _check_demand(f"{field}.demand[{number}]", charge, faults)


def _check_period(field: str, period: Period, faults: Faults) -> None:
    faults.name(f"{field}.name", period.name)
    _check_hours(field, period, faults)
    for number, tier in enumerate(period.tiers[:MAX_PARTS]):
        faults.number(f"{field}.tiers[{number}].price", tier.price, MAX_PRICE)
    _check_limits(f"{field}.tiers", "tier", "up_to_kwh", [tier.up_to_kwh for tier in period.tiers], faults)


def _check_demand(field: str, charge: DemandCharge, faults: Faults) -> None:
    faults.text(f"{field}.label", charge.label)
    faults.name(f"{field}.period", charge.period)
    faults.number(f"{field}.price", charge.price, MAX_PRICE)
    _check_hours(field, charge, faults)
    if charge.window_minutes not in (None, *DEMAND_WINDOWS):
        faults.add(f"{field}.window_minutes", f"{charge.window_minutes} does not divide an hour", "Use 15, 30 or 60")
    if charge.period and not charge.is_timed:
        faults.add(f"{field}.period", "the charge has no hours", "Give the period's weekday_hours or weekend_hours")
    if (charge.price is None) != bool(charge.tiers):
        faults.add(field, "its price is missing or given twice", "Give either price or tiers")
    elif charge.tiers:
        for number, tier in enumerate(charge.tiers[:MAX_PARTS]):
            faults.number(f"{field}.tiers[{number}].price", tier.price, MAX_PRICE)
        _check_limits(f"{field}.tiers", "tier", "up_to_kw", [tier.up_to_kw for tier in charge.tiers], faults)


def _check_hours(field: str, holder: Period | DemandCharge, faults: Faults) -> None:
    for name, hours in (("weekday_hours", holder.weekday_hours), ("weekend_hours", holder.weekend_hours)):
        if faults.items(f"{field}.{name}", len(hours), most=24):
            for opens, closes in hours:
                if not 0 <= opens < closes <= 24:
                    faults.add(
                        f"{field}.{name}",
                        f"[{opens}, {closes}] is not a range of hours",
                        "Write [from, to) within 0 to 24, and split one that passes midnight: [[21, 24], [0, 6]]",
                    )


def _check_limits(field: str, noun: str, name: str, limits: Sequence[Decimal | None], faults: Faults) -> None:
    if not faults.items(field, len(limits), 1, MAX_PARTS):
        return
    below = None
    for number, limit in enumerate(limits):
        place = f"{field}[{number}].{name}"
        if not faults.number(place, limit, MAX_KWH):
            continue
        if number == len(limits) - 1:
            if limit is not None:
                faults.add(
                    place,
                    f"the last {noun} has a limit, {limit:f}",
                    f"Leave it out, or add a {noun} above it",
                )
        elif limit is None:
            faults.add(place, f"only the last {noun} may be without a limit", "Give its limit")
        elif below is not None and limit <= below:
            faults.add(
                place,
                f"{noun}s are out of order: {limit:f} follows {below:f}",
                "List them from the lowest up",
            )
        below = limit


def _check_distinct(field: str, name: str, values: list[str], faults: Faults) -> None:
    for number, value in enumerate(values):
        if value in values[:number]:
            faults.add(f"{field}[{number}].{name}", f"{quoted(value)} is used twice", "Give each its own")


def _is_in_every_year(month_day: str) -> bool:
    try:
        date.fromisoformat(f"2001-{month_day}")
    except ValueError:
        return False
    return re.fullmatch(r"\d\d-\d\d", month_day) is not None
