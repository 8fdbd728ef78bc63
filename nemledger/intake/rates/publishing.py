"""Store what a file says about the rate book: once, and over what is stored only when told to."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from decimal import Decimal
from typing import Any

import msgspec
from msgspec.structs import replace

from ledger.admission.filling import FILLED_IN
from ledger.admission.parsing import parse
from ledger.errors import Problem, Refused, quoted
from ledger.events import PeakDemandDeclared, ProgramAdopted, ProgramAmended, RateBookEvent, RatePublished
from ledger.ports import Writer
from ledger.rate_book import RateBook
from nemledger.accounts.appending import Receipt, append_numbered
from tariffs.exact import exact, tidy

_NOT_CONTENT = ("type", "id", "actor", "reason", "replaces", *FILLED_IN)
_DIFFERENCES_SHOWN = 6


class Draft(msgspec.Struct, frozen=True):
    """An event that has no id yet, and where it came from."""

    event: RateBookEvent
    file: str | None
    line: int | None = None


class Proposal(msgspec.Struct, frozen=True):
    drafts: list[Draft]
    warnings: list[str]


class RateReceipt(Receipt, frozen=True):
    """`events` are those that were appended or, after a dry run, would be."""

    events: tuple[RateBookEvent, ...] = ()


def checked(fields: Mapping[str, Any]) -> RateBookEvent:
    event = parse({**fields, "id": "draft"})
    assert isinstance(event, RateBookEvent)
    return event


@exact
def publish(
    ledger: Writer, proposal: Proposal, *, correct: bool = False, dry_run: bool = False, recorded_by: str | None = None
) -> RateReceipt:
    with nullcontext() if dry_run else ledger.writing():
        plan = _Plan(ledger.rate_book(), correct)
        for draft in proposal.drafts:
            plan.add(draft)
        if plan.problems:
            raise Refused(plan.problems)
        events = tuple(draft.event for draft in plan.new)
        try:
            stored = append_numbered(ledger, enumerate(events, 1), recorded_by=recorded_by, dry_run=dry_run)
        except Refused as refused:
            problems = [_placed(each, plan.new[each.line - 1]) if each.line else each for each in refused.problems]
            raise type(refused)(problems, refused.more) from None
    warnings = (*proposal.warnings, *plan.warnings, *stored.warnings)
    return RateReceipt(stored.appended, len(proposal.drafts) - stored.appended, stored.position, warnings, events)


def subject(event: RateBookEvent) -> str:
    """What an event settles. Two events that could contradict each other have the same subject."""
    if isinstance(event, RatePublished):
        return f"rate {event.rate!r} from {event.effective}"
    if isinstance(event, ProgramAdopted):
        return f"the adoption of {event.program!r}"
    return f"the {_kind(event)} of {event.program!r} from {event.effective}"


class _Plan:
    def __init__(self, book: RateBook, correct: bool) -> None:
        self._book, self._correct = book, correct
        self._stored: dict[str, list[RateBookEvent]] = {}
        self._seen: dict[str, list[RateBookEvent]] = {}
        self.new: list[Draft] = []
        self.problems: list[Problem] = []
        self.warnings: list[str] = []
        for record in book.records:
            if isinstance(record.event, RateBookEvent):
                self._stored.setdefault(subject(record.event), []).append(record.event)

    def add(self, draft: Draft) -> None:
        event, about, content = draft.event, subject(draft.event), _content(draft.event)
        seen = self._seen.setdefault(about, [])
        if twins := _rivals(event, seen):
            if _content(twins[-1]) != content:
                self._refuse(draft, f"the file gives {about} twice, and differently", "Keep one, or change its date")
            return
        seen.append(event)
        rivals = _rivals(event, self._stored.get(about, []))
        live = next((rival for rival in reversed(rivals) if rival.id in self._book.live), None)
        if live is None:
            withdrawn = next((rival for rival in reversed(rivals) if _content(rival) == content), None)
            if withdrawn and not self._correct:
                self.warnings.append(
                    f"{about} was stored as {withdrawn.id} and is no longer in force. "
                    "To put it back in force, add --correct."
                )
            else:
                self._append(draft, after=withdrawn)
        elif (before := _content(live)) != content:
            differences = _differences(before, content)
            if self._correct:
                self.warnings.append(f"{about} replaces {live.id}: {differences}. The next billing run revises bills.")
                self._append(replace(draft, event=replace(event, replaces=live.id)), after=live)
            else:
                later = "use [[amendments]]" if isinstance(event, ProgramAdopted) else "give a later effective date"
                cure = f"If what is stored is wrong, add --correct. For a change from a later day, {later}"
                self._refuse(draft, f"{about} is already stored as {quoted(live.id, 200)}: {differences}", cure)

    def _append(self, draft: Draft, after: RateBookEvent | None) -> None:
        """The id covers what came before, so that going back to an earlier content is a new event."""
        event = draft.event
        hashed = msgspec.json.encode([_content(event), after.id if after else None], order="sorted")
        name = event.rate if isinstance(event, RatePublished) else event.program
        parts = (_kind(event), name[:100], getattr(event, "effective", None), hashlib.sha256(hashed).hexdigest()[:12])
        self.new.append(replace(draft, event=replace(event, id="/".join(str(part) for part in parts if part))))

    def _refuse(self, draft: Draft, message: str, cure: str) -> None:
        self.problems.append(_placed(Problem(message=message, cure=cure), draft))


def _placed(problem: Problem, draft: Draft) -> Problem:
    return replace(problem, file=draft.file, line=draft.line)


def _kind(event: RateBookEvent) -> str:
    kinds = {RatePublished: "rate", ProgramAdopted: "program", ProgramAmended: "amendment", PeakDemandDeclared: "peak"}
    return kinds.get(type(event), "prices")


def _rivals(event: RateBookEvent, others: list[RateBookEvent]) -> list[RateBookEvent]:
    """Prices and amendments of one date stand side by side, as long as they set different things."""
    return [other for other in others if _settings(other) & _settings(event)]


def _settings(event: RateBookEvent) -> set[str]:
    if isinstance(event, ProgramAmended):
        return set(event.rules.given())
    if _kind(event) != "prices":
        return {"everything"}
    given = {path.partition(".")[0] for path in _content(event)} - {"program", "effective"}
    return {"surplus" if name.startswith("surplus") else name for name in given}


def _content(event: RateBookEvent) -> dict[str, str]:
    """Every value by its path, in one spelling, so that 1.10 equals 1.1."""
    fields = msgspec.to_builtins(event, builtin_types=[Decimal])
    return {path: value for name in fields if name not in _NOT_CONTENT for path, value in _leaves(name, fields[name])}


def _leaves(path: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(f"{path}.{key}", inner)
    elif isinstance(value, (list, tuple)) and value and isinstance(value[0], dict):
        for number, inner in enumerate(value):
            yield from _leaves(f"{path}[{number}]", inner)
    else:
        yield path, f"{tidy(value):f}" if isinstance(value, Decimal) else msgspec.json.encode(value).decode()


def _differences(before: dict[str, str], after: dict[str, str]) -> str:
    said = [
        f"{path.removeprefix('schedule.')} was {before.get(path, 'not given')[:80]} "
        f"and is now {after.get(path, 'not given')[:80]}"
        for path in before | after
        if before.get(path) != after.get(path)
    ]
    more = len(said) - _DIFFERENCES_SHOWN
    return "; ".join(said[:_DIFFERENCES_SHOWN]) + (f"; and {more} more" if more > 0 else "")
