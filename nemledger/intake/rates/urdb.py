"""A rate from OpenEI's Utility Rate Database (URDB), as a `RatePublished` and any export prices."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import ROUND_UP, Decimal

import msgspec

from ledger.errors import Refused, quoted, refusal
from nemledger.common.sources import Source
from nemledger.intake.rates.publishing import Draft, Proposal, checked, export_prices_draft
from nemledger.intake.rates.urdb_file import chosen_rate
from nemledger.intake.rates.urdb_record import Record, folded
from nemledger.intake.rates.urdb_screening import screen
from nemledger.intake.rates.urdb_seasons import Tiers, Year, seasons
from nemledger.intake.rates.urdb_selling import sell_rates
from nemledger.intake.rates.urdb_structures import MONTHS, Structure, check_demand_unit, read_structure
from nemledger.intake.rates.whole_text import whole_text
from tariffs.exact import ZERO, dollars, exact, tidy
from tariffs.schedule import DEMAND_WINDOWS, FixedCharge, Schedule

MAX_URDB_BYTES = 256 * 2**20
_UNITS = {"$/day": "day", "$/month": "month", "$/year": "year"}
_TWELFTH = Decimal("1e-8")


@exact
def read_urdb(
    source: Source,
    rate: str,
    effective: date,
    *,
    label: str | None = None,
    ignore: Collection[str] = (),
    tiers: Tiers | None = None,
    period_names: Sequence[str] = (),
    holidays: Sequence[date] = (),
    encoding: str | None = None,
    program: str | None = None,
) -> Proposal:
    if tiers not in (None, "shared", "separate"):
        raise refusal(f"{quoted(tiers)} is not valid here", "Use shared or separate", field="--tiers")
    text = whole_text(source, encoding, MAX_URDB_BYTES, "Save the one rate that you need in a file of its own")
    record = Record(chosen_rate(text, label), text.file, ignore)
    if "energyratestructure" not in record.fields:
        cure = "Check that this is a URDB rate, and that the API was asked for detail=full"
        raise refusal("the rate has no energy prices", cure, field="energyratestructure", file=text.file)
    screen(record, effective)
    fixed, minimums, year = _fixed(record), _minimums(record), _year(record, sells_are_wanted=program is not None)
    in_seasons = seasons(record, year, tiers, period_names) if year else []
    if record.problems or year is None:
        raise Refused(record.problems)
    schedule = Schedule(
        seasons=tuple(season for season, _ in in_seasons),
        fixed=fixed,
        tiers_per=year.energy.limits_per,
        holidays=tuple(sorted(set(holidays))),
        minimum=minimums.get("day") or minimums.get("month"),
        minimum_per="day" if "day" in minimums else "month",
        annual_minimum=minimums.get("year"),
    )
    fields = {"rate": rate, "effective": effective, "schedule": schedule, "reason": _provenance(record)}
    try:
        drafts = [Draft(checked({"type": "RatePublished", **fields}), text.file)]
        # A rate with one season gives it no name.
        prices = {f"{each.name}/{name}".lstrip("/"): sold[name] for each, sold in in_seasons for name in sold}
        if prices:
            drafts.append(
                export_prices_draft(program, effective, {"by_period": prices}, text.file, _provenance(record))
            )
            record.warn("sell", f"from {effective} these are the program's only export prices, on every rate")
    except Refused as refused:
        raise Refused(msgspec.structs.replace(problem, file=text.file) for problem in refused.problems) from None
    return Proposal(drafts, text.warnings + record.warnings)


def _provenance(record: Record) -> str:
    """Kept in the log, so that an auditor can find the source and see what a person chose to leave out."""
    names = ", ".join(filter(None, (record.text(name)[:200] for name in ("label", "utility", "name"))))
    ignored = f". Ignored on request: {', '.join(record.ignored)[:1000]}" if record.ignored else ""
    return f"From the Utility Rate Database{': ' if names else ''}{names}{ignored}"


def _year(record: Record, sells_are_wanted: bool) -> Year | None:
    energy = read_structure(record, "energyratestructure", "energyweekdayschedule", "energyweekendschedule")
    flat = _demand(record, "flatdemandunit", "flatdemandstructure", "flatdemandmonths")
    timed = _demand(record, "demandrateunit", "demandratestructure", "demandweekdayschedule", "demandweekendschedule")
    window, fuel = _window(record) if flat or timed else None, _fuel(record)
    return Year(energy, flat, timed, fuel, window, sell_rates(record, energy, sells_are_wanted)) if energy else None


def _demand(record: Record, unit: str, name: str, *schedules: str) -> Structure | None:
    structure = read_structure(record, name, *schedules)
    if structure is None or not any(price for ladder in structure.ladders.values() for price, _ in ladder):
        return None
    check_demand_unit(record, unit, record.fields.get(unit, "kW"))
    return structure


def _window(record: Record) -> int | None:
    minutes = record.amount("demandwindow")
    if minutes in DEMAND_WINDOWS:
        record.warn("demandwindow", f"a read with intervals longer than {minutes} minutes should state its demand_kw")
        return int(minutes)
    if minutes:
        what = f"demand is averaged over {quoted(minutes)} minutes"
        record.cannot_price("demandwindow", what, "each read states its demand_kw")
    return None


def _fuel(record: Record) -> list[Decimal]:
    name = "fueladjustmentsmonthly"
    given = record.fields.get(name, [ZERO] * MONTHS)
    if not isinstance(given, list) or len(given) != MONTHS or None in given:
        record.refuse(name, "it is not twelve figures", "Give each month's, with 0 where there is none")
        return [ZERO] * MONTHS
    fuel = [record.number(f"{name}[{month}]", each) or ZERO for month, each in enumerate(given)]
    if any(fuel):
        record.warn(name, "each month's figure is added to its energy prices, in every year until the next version")
    return fuel


def _fixed(record: Record) -> tuple[FixedCharge, ...]:
    stated = _stated(record, "fixedchargefirstmeter", "fixedchargeunits", month="fixedmonthlycharge")
    if len(stated) > 1:
        record.refuse("fixedmonthlycharge", "the rate has a fixed charge in another unit too", "Keep one of the two")
    if yearly := stated.get("year"):
        # Rounded up, so that a part month which comes to exactly half a cent still rounds as it should.
        monthly = tidy((yearly / MONTHS).quantize(_TWELFTH, ROUND_UP))
        return (FixedCharge(f"Fixed charge, {dollars(yearly)} a year", monthly),)
    return tuple(
        FixedCharge("Fixed charge", amount, "day" if per == "day" else "month") for per, amount in stated.items()
    )


def _minimums(record: Record) -> dict[str, Decimal]:
    stated = _stated(record, "mincharge", "minchargeunits", month="minmonthlycharge", year="annualmincharge")
    if {"day", "month"} <= stated.keys():
        record.refuse("minmonthlycharge", "the rate has a daily minimum too", "Keep one of the two")
    return stated


def _stated(record: Record, name: str, units: str, **older_names: str) -> dict[str, Decimal]:
    """Amounts by day, month or year. Older versions of the API have a key for each unit."""
    stated = {per: amount for per, older in older_names.items() if (amount := record.amount(older))}
    if amount := record.amount(name):
        per = _UNITS.get(folded(record.text(units)))
        if per is None:
            said = f"{quoted(record.text(units))} is not a unit" if units in record.fields else "it is missing"
            record.refuse(units, f"{said}, and {record.spelled(name)} needs one", f"Give one of {', '.join(_UNITS)}")
        elif stated.setdefault(per, amount) != amount:
            record.refuse(name, f"it contradicts {record.spelled(older_names[per])}", "Keep one of the two")
    return stated
