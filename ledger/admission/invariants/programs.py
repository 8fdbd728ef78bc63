"""Rules of one program that cannot stand together: they would pay twice, or mean nothing."""

from collections.abc import Collection, Iterator
from itertools import pairwise

from ledger.admission.invariants.violation import Violation, named
from ledger.events import ProgramAdopted, ProgramAmended
from ledger.rate_book import Program, RateBook
from tariffs.deriving import carries_export_credit, strands
from tariffs.program import Rules

_NET_METERING = {"netting": "read", "exports": "retail"}


def violations(book: RateBook) -> Iterator[Violation]:
    for versions in book.programs.values():
        # Of several amendments with one date, only what they come to together is ever in force.
        in_force = list({version.effective: version for version in versions}.values())
        for version in in_force:
            yield from _conflicts(version, book)
        yield from _stranding(in_force, book)
        yield from _hourly_prices_without_hours(in_force, book)


def _conflicts(version: Program, book: RateBook) -> Iterator[Violation]:
    event, rules = book.live[version.source], version.rules
    assert isinstance(event, (ProgramAdopted, ProgramAmended))
    values = {"netting": rules.netting_in_force, "exports": rules.exports_in_force}
    for choice, needs in _needs(rules, event.rules.given() if event.rules else ()):
        for rule, needed in needs.items():
            if (value := values.get(rule) or getattr(rules, rule)) != needed:
                default = f", which follows from carry = {rules.carry}" if getattr(rules, rule) is None else ""
                message = f"{choice} needs {rule} = {needed}, and the program has {rule} = {value}{default}"
                yield Violation(event, f"rules.{rule}", message, "Change one of the two")


def _needs(rules: Rules, given: Collection[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each choice that the program makes, and the rules that it cannot do without."""
    exports = rules.exports_in_force
    if rules.carry == "kwh":
        yield "carry = kwh", _NET_METERING
    # Classes that were only inherited do nothing where no money is carried.
    if rules.annual_billing_classes and (rules.carry == "money" or "annual_billing_classes" in given):
        yield "annual_billing_classes", _NET_METERING | {"credit_pays": "energy", "leftover_money": "forfeit"}
    if rules.may_roll_over:
        yield "surplus = rollover" if rules.surplus == "rollover" else "rollover in surplus_options", _NET_METERING
    if exports == "surplus_rate":
        yield f"exports = surplus_rate{'' if rules.exports else ', the default,'}", {"carry": "none", "netting": "none"}
    elif exports == "export_prices":
        yield "exports = export_prices", {"surplus": "none"}
    elif rules.carry == "none":
        yield "exports = retail under carry = none", {"surplus": "none"}
    if rules.leftover_money == "pay":
        yield "leftover_money = pay", {"surplus": "none", "carry": "money"}
    if rules.credit_pays == "charges":
        yield "credit_pays = charges", {"surplus": "none", "carry": "money"}


def _stranding(versions: list[Program], book: RateBook) -> Iterator[Violation]:
    # Credit from export prices outlasts the rules that it was earned under, for as long as nothing settles.
    may_hold_credit = False
    for before, after in pairwise(versions):
        is_open = before.rules.settlement == "none"
        may_hold_credit = is_open and (may_hold_credit or carries_export_credit(before.rules))
        pays_again = "surplus" if may_hold_credit and after.rules.surplus != "none" else None
        if is_open and (rule := strands(before.rules, after.rules) or pays_again):
            message = f"under settlement = none no period closes, so this change of {rule} would strand what is carried"
            cure = "Adopt the new rules as another program, and amend this one with expires and that successor"
            yield Violation(book.live[after.source], f"rules.{rule}", message, cure)


def _hourly_prices_without_hours(versions: list[Program], book: RateBook) -> Iterator[Violation]:
    name = versions[0].name
    prices = book.export_prices[name]
    for day in sorted({each.effective for each in versions} | {each.effective for each in prices.sets}):
        published, version = prices.on(day), book.program(name, day)
        if published and version and published.prices.by_hour and version.rules.netting_in_force == "read":
            event = book.live[published.id]
            message = (
                f"the by_hour prices of {named(event)} need netting = none or gross, "
                f"and on {day} the program has netting = read, which keeps no hours"
            )
            cure = "Publish price or by_period for those days, or change the netting"
            yield Violation(event, "export_prices", message, cure, book.live[version.source])
