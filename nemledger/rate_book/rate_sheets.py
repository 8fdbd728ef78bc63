"""Each rate's versions, and a schedule in the words of a rate sheet."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

import msgspec

from ledger.errors import NotFound, quoted, suggestion
from ledger.events import RatePublished
from ledger.ports import Reader
from ledger.records import Recorded
from nemledger.accounts.moments import When, position
from tariffs.exact import dollars, exact, figure
from tariffs.schedule import DemandCharge, FixedCharge, Rider, Schedule, Season, each_hour, hour_ranges, hours_won

_BASES = {
    "billed": "per billed kWh",
    "delivered": "per delivered kWh",
    "charges": "of the charges",
    "all": "of the charges, program charges and riders above",
}


class PublishedVersion(msgspec.Struct, frozen=True):
    """In force from `effective` up to, and not including, `until`."""

    id: str
    effective: date
    until: date | None
    position: int
    replaces: str | None
    reason: str | None
    schedule: Schedule


class RateSheet(msgspec.Struct, frozen=True):
    """The versions that were in force at position `as_of`, oldest first."""

    rate: str
    as_of: int
    versions: list[PublishedVersion]


# What is charged, when or on what, the price, and its unit.
SheetRow = tuple[str, str, str, str]


def rates(ledger: Reader, name: str | None = None, as_of: When = None) -> list[RateSheet]:
    """Every rate, by name, or just the one named."""
    at = position(ledger, as_of)
    book = ledger.rate_book().as_of(at)
    if name is not None and name not in book.rates:
        raise NotFound(
            f"There is no rate {quoted(name)} at position {at}. "
            f"{suggestion(name, book.rates)}`nemledger rates` lists them."
        )
    records = {record.event.id: record for record in book.records}
    sheets = []
    for each in sorted(book.rates) if name is None else [name]:
        versions = book.rates[each].versions
        ends = [*(version.effective for version in versions[1:]), None]
        sheets.append(
            RateSheet(each, at, [_version(records[v.id], end) for v, end in zip(versions, ends, strict=True)])
        )
    return sheets


def _version(record: Recorded, until: date | None) -> PublishedVersion:
    event = record.event
    assert isinstance(event, RatePublished)
    return PublishedVersion(
        event.id, event.effective, until, record.position, event.replaces, event.reason, event.schedule
    )


@exact
def sheet_sections(schedule: Schedule) -> list[tuple[str, list[SheetRow]]]:
    """Headings, each with its rows."""
    fixed = [row for charge in schedule.fixed for row in _fixed(charge)]
    minimums = [
        (label, "", dollars(amount), f"per {per}")
        for label, amount, per in (
            ("Minimum charge", schedule.minimum, schedule.minimum_per),
            ("Annual minimum", schedule.annual_minimum, "year"),
        )
        if amount is not None
    ]
    seasons = sorted(schedule.seasons, key=lambda season: season.starts)
    sections = [("Fixed and minimum charges", fixed + minimums)]
    for season, following in zip(seasons, [*seasons[1:], seasons[0]], strict=True):
        rows = [*_energy(season, schedule.tiers_per), *(row for charge in season.demand for row in _demand(charge))]
        sections.append((_season_title(season, following), rows))
    sections.append(("Riders", [_rider(rider) for rider in schedule.riders]))
    return [section for section in sections if section[1]]


def _season_title(season: Season, following: Season) -> str:
    title = "All year"
    if following is not season:
        first = date.fromisoformat(f"2001-{season.starts}")
        last = date.fromisoformat(f"2001-{following.starts}") - timedelta(1)
        until = "the end of February" if following.starts == "03-01" else f"{last.day} {last:%B}"
        title = f"{first.day} {first:%B} to {until}" + (f" ({season.name})" if season.name else "")
    return title + (". Tier limits count the kWh of all periods together" if season.shared_tiers else "")


def _fixed(charge: FixedCharge) -> Iterator[SheetRow]:
    per = f"per installed kW and {charge.per}" if charge.per_kw else f"per {charge.per}"
    if charge.amount is not None:
        yield charge.label, "", dollars(charge.amount), per
    unit = "amps of service" if charge.by == "service_amps" else "kWh a day"
    for band, extent in zip(charge.bands, _extents([band.up_to for band in charge.bands], unit), strict=True):
        yield charge.label, extent, dollars(band.amount), per


def _energy(season: Season, tiers_per: str) -> Iterator[SheetRow]:
    for period, won in zip(season.periods, hours_won(season), strict=True):
        label, rest = f"Energy, {period.name}", "all other hours" if len(season.periods) > 1 else ""
        hours = rest if period is season.periods[-1] else _week(*won)
        extents = _extents([tier.up_to_kwh for tier in period.tiers], f"kWh a {tiers_per}")
        for tier, extent in zip(period.tiers, extents, strict=True):
            yield label, "; ".join(filter(None, (hours, extent))), dollars(tier.price), "per kWh"


def _demand(charge: DemandCharge) -> Iterator[SheetRow]:
    hours = _week(each_hour(charge.weekday_hours), each_hour(charge.weekend_hours)) if charge.is_timed else "any hour"
    hours += f", averaged over {charge.window_minutes} minutes" if charge.window_minutes else ""
    if charge.price is not None:
        yield charge.label, hours, dollars(charge.price), "per kW"
    for tier, extent in zip(charge.tiers, _extents([tier.up_to_kw for tier in charge.tiers], "kW"), strict=True):
        yield charge.label, "; ".join(filter(None, (hours, extent))), dollars(tier.price), "per kW"


def _rider(rider: Rider) -> SheetRow:
    price = f"{figure(rider.percent or Decimal(0))}%" if rider.per_kwh is None else dollars(rider.per_kwh)
    return rider.label, "unless a non-bypassable charge replaces it" if rider.kind else "", price, _BASES[rider.base]


def _extents(limits: Sequence[Decimal | None], unit: str) -> Iterator[str]:
    for below, limit in zip([None, *limits], limits, strict=False):
        words = [f"{word} {figure(edge)}" for word, edge in (("over", below), ("up to", limit)) if edge is not None]
        yield f"{', '.join(words)} {unit}" if words else ""


def _week(weekday: set[int], weekend: set[int]) -> str:
    days = [("every day", weekday)] if weekday == weekend else [("weekdays", weekday), ("weekends", weekend)]
    said = [
        f"{name} " + ", ".join(f"{opens:02}:00-{closes:02}:00" for opens, closes in hour_ranges(hours))
        for name, hours in days
        if hours
    ]
    return "; ".join(said) or "no hours: registers only"
