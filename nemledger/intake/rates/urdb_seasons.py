"""Turn URDB's twelve months into as few seasons as give the same prices, because a read is cut at each."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Literal

import msgspec
from msgspec.structs import replace

from ledger.errors import quoted
from nemledger.common.wording import SHORT_MONTHS
from nemledger.intake.rates.urdb_record import Record
from nemledger.intake.rates.urdb_structures import HOURS, MONTHS, Ladder, Structure
from tariffs.exact import ZERO
from tariffs.schedule import DemandCharge, DemandTier, Hours, Period, Season, Tier, hour_ranges

Tiers = Literal["shared", "separate"]


class Year(msgspec.Struct, frozen=True):
    energy: Structure
    flat_demand: Structure | None
    timed_demand: Structure | None
    fuel: Sequence[Decimal]
    window_minutes: int | None
    sells: dict[int, Decimal]


def seasons(
    record: Record, year: Year, tiers: Tiers | None, period_names: Sequence[str]
) -> list[tuple[Season, dict[str, Decimal]]]:
    """Each with its periods' sell rates."""
    names = _given_names(record, year.energy, period_names) if period_names else _names_by_price(year.energy)
    months = [_month(record, year, month, names[month], tiers) for month in range(MONTHS)]
    sold = [{name: year.sells[period] for period, name in own.items() if period in year.sells} for own in names]
    starts = [month for month in range(MONTHS) if (months[month], sold[month]) != (months[month - 1], sold[month - 1])]
    if not starts:
        return [(months[0], sold[0])]
    return [
        (replace(months[first], starts=f"{first + 1:02}-01", name=_season_name(first, following - 1)), sold[first])
        for first, following in zip(starts, [*starts[1:], starts[0]], strict=True)
    ]


def _season_name(first: int, last: int) -> str:
    return "-".join(dict.fromkeys((SHORT_MONTHS[first], SHORT_MONTHS[last])))


def _names_by_price(energy: Structure) -> list[dict[int, str]]:
    """For each month, its periods' names, dearest first.

    The kWh bank is kept by name, so summer's peak and winter's must share one, though URDB numbers them apart.
    """
    known: dict[int, str] = {}
    months: list[dict[int, str]] = [{} for _ in energy.months]
    # A period keeps the name that it has in the month with the most periods.
    for month in sorted(range(MONTHS), key=lambda month: -len(set(energy.months[month]))):
        ranked = sorted(set(energy.months[month]), key=partial(_rank, energy, month))
        between = ["mid-peak" if rank == 1 else f"mid-peak {rank}" for rank in range(1, len(ranked) - 1)]
        kept = {known[period] for period in ranked if period in known}
        for period, by_rank in zip(ranked, ["peak", *between, "off-peak"] if ranked[1:] else ["all"], strict=True):
            name = known.setdefault(period, f"period {period}" if by_rank in kept else by_rank)
            months[month][period] = f"period {period}" if name in months[month].values() else name
    return months


def _rank(energy: Structure, month: int, period: int) -> tuple[Decimal, Decimal, int]:
    """Of two periods with one price, the first is the one whose hours cost more over the year."""
    slots = [slot for slot, owner in enumerate(energy.months[month]) if owner == period]
    yearly = sum((energy.ladders[other[slot]][0][0] for other in energy.months for slot in slots), ZERO)
    return -energy.ladders[period][0][0], -yearly / len(slots), period


def _given_names(record: Record, energy: Structure, given: Sequence[str]) -> list[dict[int, str]]:
    ranked, count = _names_by_price(energy), len(record.fields["energyratestructure"])
    if len(given) != count:
        cure = "Give one name for each, in the file's order"
        record.refuse("--period-names", f"it has {len(given)} names, and the rate has {count} periods", cure)
        return ranked
    months = [{period: given[period] for period in month} for month in ranked]
    for month in months:
        if twice := [name for name in month.values() if list(month.values()).count(name) > 1]:
            message = f"{quoted(twice[0])} names two periods of one month"
            record.refuse("--period-names", message, "Use a name again only in another season")
    return months


def _month(record: Record, year: Year, month: int, names: dict[int, str], tiers: Tiers | None) -> Season:
    hours = {period: _hours(year.energy.months[month], period) for period in names}
    periods = []
    for period, name in names.items():
        ladder = tuple(Tier(price + year.fuel[month], limit) for price, limit in year.energy.ladders[period])
        periods.append(Period(name, ladder, *hours[period]) if len(names) > 1 else Period(name, ladder))
    limits = {tuple(tier.up_to_kwh for tier in period.tiers) for period in periods}
    if len(limits) > 1 and tiers is None:
        record.refuse(
            "energyratestructure",
            f"periods {', '.join(map(str, sorted(names)))} apply in the same month with different tier limits, "
            "and the file does not say whose kWh a limit counts",
            "Pass --tiers shared if it counts all periods together, or --tiers separate if each period its own",
        )
    is_shared = len(periods) > 1 and limits != {(None,)} and tiers != "separate"
    registers = {hours[period]: name for period, name in names.items()}
    return Season(tuple(periods), demand=_demand(year, month, registers), shared_tiers=is_shared)


def _demand(year: Year, month: int, registers: dict[tuple[Hours, Hours], str]) -> tuple[DemandCharge, ...]:
    charges = []
    if flat := year.flat_demand:
        charges.append(_charge("Demand", flat.ladders[flat.months[month][0]], year))
    if timed := year.timed_demand:
        periods = sorted(set(timed.months[month]))
        for period in periods:
            weekday, weekend = _hours(timed.months[month], period)
            register = registers.get((weekday, weekend)) if len(periods) > 1 else None
            charge = _charge(f"Demand, {register or f'period {period}'}", timed.ladders[period], year)
            if len(periods) > 1:
                charge = replace(charge, weekday_hours=weekday, weekend_hours=weekend, period=register)
            charges.append(charge)
    # A free charge would still hold every read that has no demand.
    return tuple(charge for charge in charges if charge.price or any(tier.price for tier in charge.tiers))


def _charge(label: str, ladder: Ladder, year: Year) -> DemandCharge:
    if len(ladder) == 1:
        return DemandCharge(label, ladder[0][0], window_minutes=year.window_minutes)
    return DemandCharge(label, tiers=tuple(DemandTier(*tier) for tier in ladder), window_minutes=year.window_minutes)


def _hours(month: list[int], period: int) -> tuple[Hours, Hours]:
    slots = [slot for slot, owner in enumerate(month) if owner == period]
    return hour_ranges(set(slots)), hour_ranges({slot - HOURS for slot in slots})
