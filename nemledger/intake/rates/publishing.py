"""Store what a file says about the rate book: once, and over what is stored only when told to."""

import hashlib
from collections.abc import Mapping
from contextlib import nullcontext
from datetime import date
from typing import Any

import msgspec
from msgspec.structs import replace

from ledger.admission.parsing import parse
from ledger.errors import Problem, Refused, quoted
from ledger.events import PeakDemandDeclared, ProgramAdopted, ProgramAmended, RateBookEvent, RatePublished
from ledger.ports import Writer
from ledger.rate_book import RateBook
from nemledger.accounts.appending import Receipt, append_numbered, rehearse
from nemledger.common.wording import counted
from nemledger.intake.rates.content import content_of, differences
from nemledger.rate_book.catalogue import ProgramRules, adopted_programs
from tariffs.exact import exact


class Draft(msgspec.Struct, frozen=True):
    """An event that has no id yet, and where it came from."""

    event: RateBookEvent
    file: str | None
    line: int | None = None
    needs_program: bool = False


class Proposal(msgspec.Struct, frozen=True):
    drafts: list[Draft]
    warnings: list[str]


class RateReceipt(Receipt, frozen=True):
    """`events` are those that were appended or, after a dry run, would be. `programs` are the rules they result in."""

    events: tuple[RateBookEvent, ...] = ()
    programs: tuple[ProgramRules, ...] = ()


def checked(fields: Mapping[str, Any]) -> RateBookEvent:
    event = parse({**fields, "id": "draft"})
    assert isinstance(event, RateBookEvent)
    return event


def export_prices_draft(
    program: str | None, effective: date, prices: Mapping[str, Any], file: str | None = None, reason: str | None = None
) -> Draft:
    """With no program, they are for the ledger's only one that has export prices."""
    fields = {"program": program or "?", "effective": effective, "export_prices": prices, "reason": reason}
    return Draft(checked({"type": "ProgramPricesPublished", **fields}), file, needs_program=program is None)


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
        ids = {event.id for event in events if isinstance(event, (ProgramAdopted, ProgramAmended))}
        book = rehearse(ledger, enumerate(events, 1)).book if dry_run and ids else ledger.rate_book()
    programs = tuple(each for each in adopted_programs(book) if each.source in ids)
    warnings = (*proposal.warnings, *plan.warnings, *stored.warnings)
    duplicates = len(proposal.drafts) - stored.appended
    return RateReceipt(stored.appended, duplicates, stored.position, warnings, events, programs)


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
        if draft.needs_program:
            self._add_to_the_only_program(draft)
            return
        event, about, content = draft.event, subject(draft.event), content_of(draft.event)
        seen = self._seen.setdefault(about, [])
        if twins := _rivals(event, seen):
            if content_of(twins[-1]) != content:
                self._refuse(draft, f"the file gives {about} twice, and differently", "Keep one, or change its date")
            return
        seen.append(event)
        rivals = _rivals(event, self._stored.get(about, []))
        live = next((rival for rival in reversed(rivals) if rival.id in self._book.live), None)
        if live is None:
            withdrawn = next((rival for rival in reversed(rivals) if content_of(rival) == content), None)
            if withdrawn and not self._correct:
                self.warnings.append(
                    f"{about} was stored as {withdrawn.id} and is no longer in force. "
                    "To put it back in force, add --correct."
                )
            else:
                self._append(draft, after=withdrawn)
        elif changes := differences(live, event):
            if self._correct:
                self.warnings.append(f"{about} replaces {live.id}: {changes}. The next billing run revises bills.")
                self._append(replace(draft, event=replace(event, replaces=live.id)), after=live)
            else:
                self._refuse(draft, f"{about} is already stored as {quoted(live.id, 200)}: {changes}", _cure(event))

    def _add_to_the_only_program(self, draft: Draft) -> None:
        programs = self._book.programs.items()
        names = [name for name, own in programs if any(each.rules.exports == "export_prices" for each in own)]
        if len(names) == 1:
            self.add(Draft(replace(draft.event, program=names[0]), draft.file, draft.line))
            return
        message = f"it has export prices, which belong to a program, and {counted(len(names), 'program')} can use them"
        cure = "Say whose they are with --program" if names else 'First import a program with exports = "export_prices"'
        is_of_a_rate = any(isinstance(event, RatePublished) for events in self._seen.values() for event in events)
        self._refuse(draft, message, cure + (". To take the rate alone, give --ignore sell" if is_of_a_rate else ""))

    def _append(self, draft: Draft, after: RateBookEvent | None) -> None:
        """The id covers what came before, so that going back to an earlier content is a new event."""
        event = draft.event
        hashed = msgspec.json.encode([content_of(event), after.id if after else None], order="sorted")
        name = event.rate if isinstance(event, RatePublished) else event.program
        parts = (_kind(event), name[:100], getattr(event, "effective", None), hashlib.sha256(hashed).hexdigest()[:12])
        self.new.append(replace(draft, event=replace(event, id="/".join(str(part) for part in parts if part))))

    def _refuse(self, draft: Draft, message: str, cure: str) -> None:
        self.problems.append(_placed(Problem(message=message, cure=cure), draft))


def _cure(event: RateBookEvent) -> str:
    later = "use [[amendments]]" if isinstance(event, ProgramAdopted) else "give a later effective date"
    cure = f"If what is stored is wrong, add --correct. For a change from a later day, {later}"
    if getattr(event, "export_prices", None):
        return f"{cure}. A program has one set of export prices at a time, so rates with two sets need two programs"
    return cure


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
    given = {path.partition(".")[0] for path in content_of(event)} - {"program", "effective"}
    return {"surplus" if name.startswith("surplus") else name for name in given}
