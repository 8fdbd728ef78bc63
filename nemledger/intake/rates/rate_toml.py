"""A rate book that a person typed in TOML: rates, programs, amendments, prices and peaks."""

from collections.abc import Iterator
from datetime import date
from typing import Any, get_args

import msgspec

from ledger.admission.diagnosis import MAX_DEPTH
from ledger.errors import Problem, Refused, quoted, refusal, suggestion
from nemledger.common.sources import Source
from nemledger.intake.cells.times import whole_hour
from nemledger.intake.rates.publishing import Draft, Proposal, checked
from nemledger.intake.rates.toml_text import KeyLines, parse_toml
from nemledger.intake.rates.whole_text import whole_text
from tariffs.exact import exact
from tariffs.program import PRESETS, RuleOverrides
from tariffs.schedule import Schedule

MAX_TOML_BYTES = 2**20
MAX_ENTRIES = 2000

# Programs come first, as a person would read the log.
_TABLES = {
    "programs": "ProgramAdopted",
    "amendments": "ProgramAmended",
    "rates": "RatePublished",
    "prices": "ProgramPricesPublished",
    "peaks": "PeakDemandDeclared",
}
_SCHEDULE_KEYS = Schedule.__struct_fields__
_RATE_KEYS = ("rate", "effective", "schedule", *_SCHEDULE_KEYS)
_RULE_KEYS = RuleOverrides.__struct_fields__
_PROGRAM_KEYS = ("program", "based_on", "rules", *_RULE_KEYS)
_SIGNATURE = ("actor", "reason")
_LEDGERS_KEYS = ("id", "type", "replaces")
_RULES_WITH_AN_OFF = {
    field.name for field in msgspec.structs.fields(RuleOverrides) if type(None) in get_args(field.type)
}


@exact
def read_rate_toml(
    source: Source, rate: str | None = None, effective: date | None = None, encoding: str | None = None
) -> Proposal:
    text = whole_text(source, encoding, MAX_TOML_BYTES, "Split it into several files")
    reader = _Reader(text.file, KeyLines(text.text))
    entries = list(reader.entries(reader.folded(parse_toml(text))))
    rates = [fields for kind, _, fields in entries if kind == "RatePublished"]
    if not entries and not reader.problems:
        raise refusal(
            "it holds no rate, program or price",
            'Start a rate with [[seasons]], or a program with program = "NAME"',
            file=text.file,
        )
    if len(entries) > MAX_ENTRIES:
        raise refusal(f"it has over {MAX_ENTRIES:,} entries", "Split it into several files", file=text.file)
    if not rates and (rate is not None or effective) and not reader.problems:
        raise refusal("it holds no rate", "Leave out --rate and --effective", file=text.file)
    flags = {"rate": rate, "effective": effective}
    drafts = [draft for entry in entries if (draft := reader.draft(*entry, flags))]
    if reader.problems:
        raise Refused(reader.problems[:100], more=len(reader.problems) > 100)
    return Proposal(drafts, text.warnings)


class _Reader:
    def __init__(self, file: str | None, lines: KeyLines) -> None:
        self._file, self._lines = file, lines
        self.problems: list[Problem] = []

    def _add(self, path: str, message: str, cure: str) -> None:
        path = path.strip(".")[:300]
        self.problems.append(
            Problem(file=self._file, line=self._lines.of(path), field=path, message=message, cure=cure)
        )

    def folded(self, value: Any, path: str = "", depth: int = 0) -> Any:
        """Keys in lower case, but for the names that a utility gives its own prices."""
        if depth > MAX_DEPTH:
            raise refusal(f"it is nested over {MAX_DEPTH} deep", "Check the brackets", file=self._file)
        if isinstance(value, list):
            return [self.folded(inner, f"{path}[{number}]", depth + 1) for number, inner in enumerate(value)]
        if not isinstance(value, dict) or path.endswith((".surplus_candidates", ".by_period")):
            return value
        table = {}
        for key, inner in value.items():
            if (name := key.lower()) in table:
                self._add(f"{path}.{name}", "it is given twice, in different letter case", "Spell it one way")
            table[name] = self.folded(inner, f"{path}.{name}", depth + 1)
            if name.endswith("_hours") and isinstance(inner, list):
                table[name] = list(map(_in_hours, table[name]))
        return table

    def entries(self, document: dict[str, Any]) -> Iterator[tuple[str, str, dict[str, Any]]]:
        """Each event's type, path and fields. A program and a rate may stand at the top, outside any table."""
        signature = {key: document[key] for key in _SIGNATURE if key in document}
        program = {key: value for key, value in document.items() if key in _PROGRAM_KEYS}
        named = {"program": program["program"]} if "program" in program else {}
        # A name with no rules adopts a preset. Any other says only whose amendments and prices follow.
        if program != named or str(program.get("program")) in PRESETS or (named and len(document) == 1):
            yield "ProgramAdopted", "", signature | program
        for name, kind in _TABLES.items():
            found, inherited = document.get(name, []), {} if name in ("programs", "rates") else named
            if isinstance(found, dict):
                yield kind, name, inherited | found
            elif isinstance(found, list) and all(isinstance(entry, dict) for entry in found):
                yield from ((kind, f"{name}[{number}]", inherited | entry) for number, entry in enumerate(found))
            else:
                self._add(name, "this is not a table", f"Start each entry with [[{name}]]")
        known = [*_TABLES, *_RATE_KEYS, *_SIGNATURE, *(_PROGRAM_KEYS if program else ["program"])]
        for key in [key for key in document if key not in known][:100]:
            self._add(key, "there is no such key", f"{suggestion(key, known)}The keys here are {', '.join(known)}")
        if own := {key: value for key, value in document.items() if key in _RATE_KEYS}:
            yield "RatePublished", "", signature | own

    def draft(self, kind: str, path: str, given: dict[str, Any], flags: dict[str, Any]) -> Draft | None:
        before = len(self.problems)
        fields = dict(given)
        for key in [key for key in _LEDGERS_KEYS if key in fields]:
            self._add(f"{path}.{key}", "the import sets this", "Leave it out. To replace what is stored, use --correct")
        beside = [key for key in given if key in _RULE_KEYS] if kind in ("ProgramAdopted", "ProgramAmended") else []
        if beside and "rules" not in given:
            fields["rules"] = {key: fields.pop(key) for key in beside}
        if isinstance(rules := fields.get("rules"), dict):
            # TOML has no null.
            fields["rules"] = {k: None if v is False and k in _RULES_WITH_AN_OFF else v for k, v in rules.items()}
        if kind == "RatePublished":
            self._take_flags(path, fields, flags)
            if "schedule" not in fields:
                own = {
                    key: fields.pop(key) for key in given if key in _SCHEDULE_KEYS or key not in _RATE_KEYS + _SIGNATURE
                }
                fields["schedule"] = own
        if len(self.problems) > before:
            return None
        try:
            return Draft(checked({**fields, "type": kind}), self._file, self._lines.of(path))
        except Refused as refused:
            for problem in refused.problems:
                field = problem.field or ""
                holder, _, inner = field.partition(".")
                if inner and holder in ("schedule", "rules") and holder not in given:
                    field = inner
                self._add(f"{path}.{field}", problem.message, _cure_in_toml(problem, path))
        return None

    def _take_flags(self, path: str, fields: dict[str, Any], flags: dict[str, Any]) -> None:
        for key, flag in flags.items():
            if flag is not None and str(fields.setdefault(key, flag)) != str(flag):
                message = f"the file says {quoted(fields[key])}, and --{key} says {quoted(flag)}"
                self._add(f"{path}.{key}", message, "Give it in one place")
            elif key not in fields:
                where = "under [[rates]]" if path else "above the file's first table"
                self._add(f"{path}.{key}", "it is missing", f"Pass --{key}, or write {key} = … {where}")


def _in_hours(ends: Any) -> Any:
    """["16:00", "9 PM"] is [16, 21]. Anything else is left for the event's own checks."""
    if not isinstance(ends, list) or len(ends) != 2:
        return ends
    opens, closes = (end if isinstance(end, int) or (hour := whole_hour(str(end))) is None else hour for end in ends)
    return [opens, 24 if closes == 0 and ends[1] != 0 else closes]


def _cure_in_toml(problem: Problem, path: str) -> str:
    key = (problem.field or "").rpartition(".")[2]
    if problem.message == "there is no such field" and key in _SCHEDULE_KEYS:
        where = "straight under [[rates]]" if path else "above the file's first table"
        return f"A key belongs to the table above it, and this one is the whole rate's. Move it {where}"
    if problem.message == "there is no such field" and key in _RULE_KEYS:
        return "A key belongs to the table above it, and this one is a rule. Move it up beside the program's name"
    if problem.cure.startswith("Expected `array`, got `object`"):
        return "This is a list. Give its heading double brackets, or put its value in [ ]"
    return problem.cure.replace("type, ", "").replace("id, actor, reason, replaces, ", "actor, reason, ")
