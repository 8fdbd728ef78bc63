"""A program as a commented TOML file, which `import program` takes back under this name or another."""

import textwrap
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import msgspec

from ledger.events import ProgramAmended
from ledger.ports import Reader
from nemledger.rate_book.catalogue import programs
from nemledger.rate_book.rule_notes import EXAMPLES, NOTES
from tariffs.deriving import adopted_by, from_nothing
from tariffs.exact import exact, tidy
from tariffs.program import PRESETS, REQUIRED_RULES, RuleOverrides, Rules, preset

_OPENING = """\
# A net metering program. Check it with `nemledger import program FILE --dry-run`, and store it without --dry-run.
# To make it your own, change its name, its title and its clauses.
# A rule that is commented out shows its default or, for a limit, an example. Write false to switch a limit off.
"""
_CLAUSES = '# What statements cite, for each rule and each kind of line, as in clauses.carry = "Schedule N, 4(b)".\n'
_CLOSING = """\
# Prices and later changes can go in this file too. These figures are illustrative.
# [[prices]]
# effective = 2025-01-01
# surplus_rate = 0.04
# export_prices = { price = 0.05, by_period = { peak = 0.08 } }
#
# [[amendments]]
# effective = 2026-01-01
# rules.minimum_uses_credit = false
"""


def program_toml(ledger: Reader, name: str) -> str:
    """An adopted program with its amendments, or else a preset. Raises `NotFound`."""
    _, *amended = programs(ledger, name)
    book = ledger.rate_book()
    if name not in book.programs:
        return _file(name, preset(name), [])
    events = (book.live[each.source or ""] for each in amended)
    return _file(name, book.programs[name][0].rules, [each for each in events if isinstance(each, ProgramAmended)])


@exact
def _file(name: str, rules: Rules, amendments: list[ProgramAmended]) -> str:
    parts = [f"{_OPENING}program = {_spelled(name)}\n", *_rules(name, rules)]
    cited = (f"clauses.{key} = {_spelled(text)}\n" for key, text in rules.clauses.items() if text != adopted_by(name))
    parts.append(_CLAUSES + "".join(cited))
    for each in amendments:
        changes = "".join(f"rules.{rule} = {_spelled(value)}\n" for rule, value in each.rules.given().items())
        parts.append(f"[[amendments]]\neffective = {each.effective}\n{changes}")
    return "\n".join([*parts, _CLOSING])


def _rules(name: str, rules: Rules) -> Iterator[str]:
    """A rule is stated wherever leaving it out could change it, under this name or a new one."""
    values = msgspec.structs.asdict(rules)
    required = {*REQUIRED_RULES, *(["leftover_kwh"] if rules.carry == "kwh" else [])}
    bare = from_nothing(RuleOverrides(**{rule: values[rule] for rule in REQUIRED_RULES}), "")
    bases = [bare, preset(name)] if name in PRESETS else [bare]
    shown = EXAMPLES | {"netting": rules.netting_in_force, "exports": rules.exports_in_force}
    for rule, note in NOTES.items():
        value = values[rule]
        comment = textwrap.fill(note, 118, initial_indent="# ", subsequent_indent="# ")
        if rule in required or rule in rules.clauses or any(value != getattr(base, rule) for base in bases):
            yield f"{comment}\n{rule} = {_spelled(value)}\n"
        else:
            yield f"{comment}\n# {rule} = {_spelled(shown.get(rule, value))}\n"


def _spelled(value: object) -> str:
    match value:
        case str():
            return '"' + "".join(map(_escaped, value)) + '"'
        case bool():
            return str(value).lower()
        case int() | date():
            return str(value)
        case Decimal():
            return f"{tidy(value):f}"
        case tuple():
            return f"[{', '.join(map(_spelled, value))}]"
        case dict() if value:
            return f"{{ {', '.join(f'{key} = {_spelled(inner)}' for key, inner in value.items())} }}"
    return "false"


def _escaped(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    return character if character.isprintable() else f"\\U{ord(character):08X}"
