"""What an adoption or an amendment must say about itself."""

from decimal import Decimal
from functools import cache
from typing import get_args
from zoneinfo import available_timezones

from ledger.admission.checks.values import MAX_KW, Faults
from ledger.errors import quoted, suggestion
from ledger.events import ProgramAdopted, ProgramAmended
from tariffs.program import PRESETS, RuleOverrides, Rules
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
    field, name = ("program", event.program) if event.based_on is None else ("based_on", event.based_on)
    if name not in PRESETS:
        faults.add(
            field,
            f"{quoted(name)} is not a preset",
            f"{suggestion(name, PRESETS)}A program of your own needs based_on, one of {', '.join(PRESETS)}",
        )
    if event.rules:
        _check_overrides(event.rules, faults)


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


def check_timezone(field: str, zone: str, faults: Faults) -> None:
    if zone not in _timezones():
        cure = f"{suggestion(zone, _timezones())}Give an IANA name such as America/Los_Angeles"
        faults.add(field, f"{quoted(zone)} is not a time zone", cure)


@cache
def _timezones() -> set[str]:
    # "localtime" would make a bill depend on the machine.
    return available_timezones() - {"localtime"}
