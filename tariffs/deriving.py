"""One program's rules from another's: written from nothing, borrowed, overridden or amended."""

from decimal import Decimal
from typing import get_args

import msgspec

from tariffs.program import CLASSES, REQUIRED_RULES, CustomerClass, RuleOverrides, Rules, Technology

# Left uncited, these lines would tell a customer that the tariff has no clause for them.
_KINDS_OF_LINE = ("fixed", "demand", "energy", "minimum", "rider", "true_up")


def adopted_by(program: str) -> str:
    """What a rule cites when the utility gave it no clause."""
    return f"{program} as adopted by the utility"


def from_nothing(overrides: RuleOverrides, authority: str) -> Rules:
    """The required rules alone, with no limit, cap or clause of anyone else's."""
    given = overrides.given()
    return Rules(
        **{name: given[name] for name in REQUIRED_RULES},
        minimum_uses_credit=False,
        max_kw={},
        technologies=get_args(Technology),
        clauses={name: authority for name in (*given, *_KINDS_OF_LINE) if name not in ("title", "clauses")},
    )


def borrowed(rules: Rules, program: str) -> Rules:
    """A preset under another utility's name. Its citations say whose they are."""
    clauses = {name: f"{program}, borrowing {clause}" for name, clause in rules.clauses.items()}
    return msgspec.structs.replace(rules, title=f"{program}, based on {rules.title}", clauses=clauses)


def overridden(rules: Rules, overrides: RuleOverrides, authority: str) -> Rules:
    """A changed rule no longer comes from the tariff, so it cites `authority` unless given a clause."""
    changes = overrides.given()
    cited = changes.pop("clauses", {})
    if changes.get("annual_billing_classes") == "all":
        changes["annual_billing_classes"] = CLASSES
    if "max_kw" in changes:
        changes["max_kw"] = _limits_by_class(changes["max_kw"], rules.max_kw)
    changed = {name: authority for name, value in changes.items() if value != getattr(rules, name)}
    return msgspec.structs.replace(rules, **changes, clauses=rules.clauses | changed | cited)


def strands(before: Rules, after: Rules) -> str | None:
    """The rule, if any, whose change inside a period would leave what is carried with no way to be used or billed."""
    if before.carry not in ("none", after.carry):
        return "carry"
    if before.carry == "money" and set(before.annual_billing_classes) - set(after.annual_billing_classes):
        return "annual_billing_classes"
    # A true-up would forfeit the credit that those exports earned, and pay for the same kWh as surplus.
    return "surplus" if carries_export_credit(before) and after.surplus != "none" else None


def carries_export_credit(rules: Rules) -> bool:
    return rules.carry == "money" and rules.exports_in_force == "export_prices"


def _limits_by_class(
    given: dict[str, Decimal] | Decimal | None, inherited: dict[CustomerClass, Decimal]
) -> dict[CustomerClass, Decimal]:
    if given is None:
        return {}
    named = given if isinstance(given, dict) else {"default": given}
    limits = {name: named.get(name, named.get("default", inherited.get(name))) for name in CLASSES}
    return {name: limit for name, limit in limits.items() if limit is not None}
