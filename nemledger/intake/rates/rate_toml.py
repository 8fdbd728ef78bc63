"""A rate book that a person typed in TOML: rates, programs, amendments, prices and peaks."""

from collections.abc import Iterator
from datetime import date
from typing import Any, get_args

import msgspec

from ledger.admission.diagnosis import MAX_DEPTH
from ledger.errors import Problem, Refused, quoted, refusal, suggestion
from ledger.events import RateBookEvent, RatePublished
from nemledger.common.sources import Source
from nemledger.intake.cells.times import whole_hour
from nemledger.intake.rates.publishing import Draft, Proposal, checked, subject
from nemledger.intake.rates.toml_text import KeyLines, parse_toml
from nemledger.intake.rates.whole_text import whole_text
from tariffs.exact import dollars, exact
from tariffs.program import RuleOverrides
from tariffs.schedule import Schedule

MAX_TOML_BYTES = 2**20
MAX_ENTRIES = 2000
_DEAREST_LIKELY_KWH = 3

# Programs come first, as a person would read the log.
_TABLES = {
    "programs": "ProgramAdopted",
    "amendments": "ProgramAmended",
    "rates": "RatePublished",
    "prices": "ProgramPricesPublished",
    "peaks": "PeakDemandDeclared",
}
_SCHEDULE_KEYS = Schedule.__struct_fields__
_RATE_KEYS = ("rate", "effective", "schedule", "actor", "reason", *_SCHEDULE_KEYS)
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
        raise refusal("it holds no rate, program or price", "Start a rate with [[seasons]]", file=text.file)
    if len(entries) > MAX_ENTRIES:
        raise refusal(f"it has over {MAX_ENTRIES:,} entries", "Split it into several files", file=text.file)
    if not rates and (rate is not None or effective) and not reader.problems:
        raise refusal("it holds no rate", "Leave out --rate and --effective", file=text.file)
    flags = {"rate": rate, "effective": effective}
    drafts = [draft for entry in entries if (draft := reader.draft(*entry, flags))]
    if reader.problems:
        raise Refused(reader.problems[:100], more=len(reader.problems) > 100)
    return Proposal(drafts, text.warnings + [doubt for draft in drafts for doubt in _doubts(draft.event)][:100])


def _doubts(event: RateBookEvent) -> Iterator[str]:
    """Slips that make a valid schedule and a wrong bill."""
    for season in event.schedule.seasons if isinstance(event, RatePublished) else ():
        last = season.periods[-1]
        for period in season.periods:
            place = f"{subject(event)}, period {quoted(period.name)}"
            if (last.weekday_hours or last.weekend_hours) and not (period.weekday_hours or period.weekend_hours):
                yield (
                    f"{place}: it has no hours, and those that no period claims go to the last, {quoted(last.name)}. "
                    "If they are this period's, list it last."
                )
            if (price := max(tier.price for tier in period.tiers)) > _DEAREST_LIKELY_KWH:
                yield f"{place}: {dollars(price)} a kWh is very high. Prices are in dollars, so 15 cents is 0.15."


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
        """Keys in lower case, but for the names that a utility gives its own surplus prices."""
        if depth > MAX_DEPTH:
            raise refusal(f"it is nested over {MAX_DEPTH} deep", "Check the brackets", file=self._file)
        if isinstance(value, list):
            return [self.folded(inner, f"{path}[{number}]", depth + 1) for number, inner in enumerate(value)]
        if not isinstance(value, dict) or path.endswith(".surplus_candidates"):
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
        """Each event's type, path and fields. A rate may stand at the top, outside any table."""
        for name, kind in _TABLES.items():
            found = document.get(name, [])
            if isinstance(found, dict):
                yield kind, name, found
            elif isinstance(found, list) and all(isinstance(entry, dict) for entry in found):
                yield from ((kind, f"{name}[{number}]", entry) for number, entry in enumerate(found))
            else:
                self._add(name, "this is not a table", f"Start each entry with [[{name}]]")
        known = [*_TABLES, *_RATE_KEYS]
        for key in [key for key in document if key not in known][:100]:
            self._add(key, "there is no such key", f"{suggestion(key, known)}The keys here are {', '.join(known)}")
        if own := {key: value for key, value in document.items() if key in _RATE_KEYS}:
            yield "RatePublished", "", own

    def draft(self, kind: str, path: str, given: dict[str, Any], flags: dict[str, Any]) -> Draft | None:
        before = len(self.problems)
        fields = dict(given)
        for key in [key for key in _LEDGERS_KEYS if key in fields]:
            self._add(f"{path}.{key}", "the import sets this", "Leave it out. To replace what is stored, use --correct")
        if isinstance(rules := fields.get("rules"), dict):
            # TOML has no null.
            fields["rules"] = {k: None if v is False and k in _RULES_WITH_AN_OFF else v for k, v in rules.items()}
        if kind == "RatePublished":
            self._take_flags(path, fields, flags)
            if "schedule" not in fields:
                own = {key: fields.pop(key) for key in given if key in _SCHEDULE_KEYS or key not in _RATE_KEYS}
                fields["schedule"] = own
        if len(self.problems) > before:
            return None
        try:
            return Draft(checked({**fields, "type": kind}), self._file, self._lines.of(path))
        except Refused as refused:
            for problem in refused.problems:
                field = problem.field or ""
                if "schedule" not in given:
                    field = field.removeprefix("schedule.")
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
    if problem.cure.startswith("Expected `array`, got `object`"):
        return "This is a list. Give its heading double brackets, or put its value in [ ]"
    return problem.cure.replace("type, ", "").replace("id, actor, reason, replaces, ", "actor, reason, ")
