"""What an adoption or an amendment must say about itself."""

from decimal import Decimal
from functools import cache
from typing import get_args
from zoneinfo import available_timezones

from ledger.admission.checks.values import MAX_KW, Faults
from ledger.errors import quoted, suggestion
from ledger.events import ProgramAdopted, ProgramAmended
from tariffs.calendar import day_of_the_year
from tariffs.program import PRESETS, REQUIRED_RULES, SETTLEMENTS, RuleOverrides, Rules
from tariffs.statement import LineKind

_CLAUSE_NAMES = {
    *Rules.__struct_fields__,
    *get_args(LineKind),
    "public_benefits",
    "termination",
    "forfeiture",
}


def check_adoption(event: ProgramAdopted, faults: Faults) -> None:
    if event.full_rules is not None:
        faults.add("full_rules", "the ledger fills this in", "Leave it out, and give overrides as rules")
    if event.based_on is None and event.program not in PRESETS:
        _check_from_nothing(event, faults)
    elif event.based_on not in (None, *PRESETS):
        cure = f"{suggestion(event.based_on or '', PRESETS)}Use one of {', '.join(PRESETS)}, or leave it out"
        faults.add("based_on", f"{quoted(event.based_on)} is not a preset", cure)
    if event.rules:
        _check_overrides(event.rules, faults)


def _check_from_nothing(event: ProgramAdopted, faults: Faults) -> None:
    given = event.rules.given() if event.rules else {}
    required = (*REQUIRED_RULES, "leftover_kwh") if given.get("carry") == "kwh" else REQUIRED_RULES
    if missing := [name for name in required if name not in given]:
        faults.add(
            f"rules.{missing[0]}" if given else "program",
            f"{quoted(event.program)} is not a preset, and its rules do not give {', '.join(missing)}",
            f"{suggestion(event.program, PRESETS)}Add what is missing, or give based_on, one of {', '.join(PRESETS)}",
        )


def check_amendment(event: ProgramAmended, faults: Faults) -> None:
    given = event.rules.given()
    if not given:
        faults.add("rules", "it changes nothing", "Name at least one rule")
    if "timezone" in given:
        faults.add("rules.timezone", "stored intervals depend on it", "Replace the ProgramAdopted to correct it")
    _check_overrides(event.rules, faults)


def _check_overrides(overrides: RuleOverrides, faults: Faults) -> None:
    given = overrides.given()
    faults.text("rules.title", given.get("title"))
    faults.name("rules.successor", given.get("successor"))
    faults.count("rules.notice_days", given.get("notice_days"), 0, 366)
    faults.count("rules.surplus_rate_months", given.get("surplus_rate_months"), 1, 1200)
    faults.count("rules.back_billing_limit", given.get("back_billing_limit"), 0, 1200)
    faults.count("rules.term_years", given.get("term_years"), 1, 100)
    _check_settlement(given.get("settlement", "none"), faults)
    if given.get("surplus_options") == ():
        faults.add("rules.surplus_options", "it offers nothing", "List what a customer may elect, or leave it out")
    faults.number("rules.cap_kw", given.get("cap_kw"), MAX_KW)
    faults.number("rules.cap_percent", given.get("cap_percent"), Decimal(100))
    for name in ("expires", "interconnected_before", "agreement_before"):
        faults.day(f"rules.{name}", given.get(name))
    limits = given.get("max_kw")
    for limit in limits.values() if isinstance(limits, dict) else [limits]:
        faults.number("rules.max_kw", limit, MAX_KW)
    for name, clause in given.get("clauses", {}).items():
        if name in _CLAUSE_NAMES:
            faults.text(f"rules.clauses.{name}", clause)
        else:
            cure = f"{suggestion(name, _CLAUSE_NAMES)}Key each clause by a rule or a kind of line"
            faults.add("rules.clauses", f"nothing cites {quoted(name)}", cure)
    if (zone := given.get("timezone")) is not None:
        check_timezone("rules.timezone", zone, faults)


def _check_settlement(settlement: str, faults: Faults) -> None:
    if settlement in SETTLEMENTS:
        return
    try:
        day_of_the_year(settlement)
    except ValueError:
        cure = f"{suggestion(settlement, SETTLEMENTS)}Write MM-DD, as in 03-31, or use one of {', '.join(SETTLEMENTS)}"
        faults.add("rules.settlement", f"{quoted(settlement)} is not a day of the year", cure)


def check_timezone(field: str, zone: str, faults: Faults) -> None:
    if zone not in _timezones():
        cure = f"{suggestion(zone, _timezones())}Give an IANA name such as America/Los_Angeles"
        faults.add(field, f"{quoted(zone)} is not a time zone", cure)


@cache
def _timezones() -> set[str]:
    # "localtime" would make a bill depend on the machine.
    return available_timezones() - {"localtime"}
