"""What the ledger understands: the programs' rules with their clauses, and the schema of the events."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import msgspec

from ledger.errors import NotFound, quoted, suggestion
from ledger.events import SubmittedEvent
from ledger.ports import Reader
from ledger.rate_book import RateBook
from nemledger.rate_book.program_words import minimum_spends_credit, sentences
from tariffs.program import PRESETS, Rules, preset

_DECIMAL = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"
_NOT_RULES = ("title", "clauses")
_AMEND_THE_MINIMUM = (
    "Under this program a minimum charge uses up a customer's credit and is then charged as well. To keep the credit, "
    "amend {} with the rule minimum_uses_credit = false: append a ProgramAmended, or import a file with an "
    "[[amendments]] table. It applies from each account's next settlement period after its effective date."
)


class Rule(msgspec.Struct, frozen=True):
    """`clause` is None where the tariff is silent, and the rule is the ledger's own."""

    rule: str
    value: Any
    clause: str | None


class ProgramRules(msgspec.Struct, frozen=True):
    """`source` is the event that adopted or amended it, from `effective` on. A preset has neither.

    `sentences` say the rules in plain words, and `advice` what the utility should amend.
    """

    program: str
    title: str
    source: str | None
    effective: date | None
    rules: list[Rule]
    line_clauses: dict[str, str]
    sentences: tuple[str, ...] = ()
    advice: str | None = None


def presets(name: str | None = None) -> list[ProgramRules]:
    """The programs that come with this release."""
    return _chosen([_described(program, preset(program), None, None) for program in PRESETS], name)


def programs(ledger: Reader, name: str | None = None) -> list[ProgramRules]:
    """Each version of each adopted program, then the presets that have not been adopted."""
    book = ledger.rate_book()
    return _chosen([*adopted_programs(book), *(each for each in presets() if each.program not in book.programs)], name)


def adopted_programs(book: RateBook) -> Iterator[ProgramRules]:
    for versions in book.programs.values():
        for number, version in enumerate(versions):
            rules = version.rules
            described = _described(version.name, rules, version.source, version.effective if number else None)
            # With a clause, the utility chose the rule. Without, it is the first release's.
            is_outdated = minimum_spends_credit(rules) and "minimum_uses_credit" not in rules.clauses
            advice = (
                _AMEND_THE_MINIMUM.format(quoted(version.name)) if is_outdated and version is versions[-1] else None
            )
            yield msgspec.structs.replace(described, advice=advice)


def event_schema() -> dict[str, Any]:
    """The JSON Schema of one line that `append` takes."""
    schema = msgspec.json.schema(SubmittedEvent, schema_hook=series_schema)
    del schema["$defs"]["ProgramAdopted"]["properties"]["full_rules"], schema["$defs"]["Rules"]
    del schema["$defs"]["ProgramAmended"]["properties"]["reaches_open_periods"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **_with_numbers(schema)}


def series_schema(kind: type) -> dict[str, Any]:
    return {"type": "array", "items": {"type": "integer", "minimum": 0}}


def _with_numbers(schema: Any) -> Any:
    """A decimal is written as a string, and a JSON number is accepted too."""
    if isinstance(schema, list):
        return [_with_numbers(inner) for inner in schema]
    if not isinstance(schema, dict):
        return schema
    walked = {key: _with_numbers(inner) for key, inner in schema.items()}
    return walked | {"type": ["string", "number"], "pattern": _DECIMAL} if schema.get("format") == "decimal" else walked


def _described(name: str, rules: Rules, source: str | None, effective: date | None) -> ProgramRules:
    values = {rule: value for rule, value in msgspec.structs.asdict(rules).items() if rule not in _NOT_RULES}
    values |= {"netting": rules.netting_in_force, "exports": rules.exports_in_force}
    listed = [Rule(rule, value, rules.clauses.get(rule)) for rule, value in values.items()]
    lines = {kind: clause for kind, clause in rules.clauses.items() if kind not in values}
    return ProgramRules(name, rules.title, source, effective, listed, lines, tuple(sentences(rules)))


def _chosen(described: list[ProgramRules], name: str | None) -> list[ProgramRules]:
    chosen = [each for each in described if name in (None, each.program)]
    if not chosen:
        names = list(dict.fromkeys(each.program for each in described))
        raise NotFound(f"There is no program {quoted(name)}. {suggestion(str(name), names)}Try {', '.join(names)}.")
    return chosen
