"""A batch of events on its way into the log: parsed, told from duplicates, staged, then judged whole."""

from array import array
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

import msgspec

from ledger.admission.diagnosis import names_in
from ledger.admission.filling import as_sent, filled_in
from ledger.admission.guard import Guard
from ledger.admission.parsing import MAX_LINE_BYTES, Submission, parse, to_line
from ledger.customer_generator import CustomerGenerator
from ledger.errors import IdConflict, Problem, Refused, VersionConflict, quoted
from ledger.events import AnyEvent, MeterRead, ProgramAdopted, ProgramAmended, SubmittedEvent
from ledger.ports import Reader, Writer
from ledger.rate_book import RateBook
from ledger.records import RATE_BOOK, Recorded, account_of, account_stream, stream_of
from ledger.storage.codec import to_entry
from ledger.storage.log import chunked

MAX_PROBLEMS = 100
_MAX_WARNINGS = 20
_EVENTS_PER_STEP = 5000
_BYTES_PER_STEP = 32 * 2**20


class Author(msgspec.Struct, frozen=True):
    """Who records a batch, and where. The caller holds the write lock."""

    ledger: Writer
    name: str


class Batch:
    """With an `author` it writes as it goes, inside the caller's transaction, so memory stays flat.

    Without, it is a rehearsal: the same checks, on events that are held in memory and never stored.
    """

    def __init__(self, store: Reader, author: Author | None, today: date) -> None:
        self._store = store
        self._author = author
        self._today = today
        self.start = self.position = store.last_position()
        self.book_before = store.rate_book().as_of(self.start)
        self.duplicates = 0
        self.warnings: list[str] = []
        self._problems: list[Problem] = []
        self._has_conflict = False
        self._excused: set[str] = set()
        self._lines = array("q")
        self._versions_before: dict[str, int] = {}
        self._versions: dict[str, int] = {}
        # Staged and not yet written, by id.
        self.staged: dict[str, Recorded] = {}
        self._book_records: list[Recorded] = []

    def submit(self, numbered: Iterable[tuple[int, Submission]], expected: Mapping[str, int] | None = None) -> None:
        """Take in the whole batch. Raises `Refused`, after which the caller rolls back."""
        for step in self._parsed(numbered):
            self._write()
            self._stage(step)
        guard = Guard(self._store, self.start, self.book_before, self.book, self._find, self._warn)
        if len(self._problems) < MAX_PROBLEMS:
            self._check_versions(expected or {})
            for position, problem, missing in guard.problems(self.accounts()):
                if missing not in self._excused and self._refuse(self._lines[position - self.start - 1], [problem]):
                    break
        if self._problems:
            problems = sorted(self._problems, key=lambda problem: problem.line or 0)
            kind = IdConflict if self._has_conflict else Refused
            raise kind(problems[:MAX_PROBLEMS], more=len(problems) >= MAX_PROBLEMS)
        if self._author:
            self._write()
            self._author.ledger.record_uses(guard.uses, guard.caps.changes)

    @property
    def book(self) -> RateBook:
        return self.book_before.extended(self._book_records) if self._book_records else self.book_before

    def accounts(self) -> Iterator[CustomerGenerator]:
        """Each account that the batch touches, as it would be afterwards."""
        staged: dict[str, list[Recorded]] = {}
        for record in self.staged.values():
            staged.setdefault(record.originator_id, []).append(record)
        for streams in chunked(sorted(self._versions.keys() - {RATE_BOOK}), 50):
            stored: dict[str, list[Recorded]] = {stream: [] for stream in streams}
            for record in self._store.records_of(streams):
                # A rehearsal holds no lock, so others may have written since it began.
                if self._author or record.position <= self.start:
                    stored[record.originator_id].append(record)
            for stream, records in stored.items():
                yield CustomerGenerator(stream, records + staged.get(stream, []))

    def _parsed(self, numbered: Iterable[tuple[int, Submission]]) -> Iterator[list[tuple[int, SubmittedEvent]]]:
        step, size = [], 0
        for line, submission in numbered:
            text = b""
            try:
                text = submission if type(submission) is bytes else to_line(submission)
                step.append((line, parse(text)))
            except Refused as refused:
                self._excused |= names_in(text) if len(text) <= MAX_LINE_BYTES else set()
                if self._refuse(line, refused.problems):
                    return
            size += len(text)
            if len(step) >= _EVENTS_PER_STEP or size >= _BYTES_PER_STEP:
                yield step
                step, size = [], 0
        yield step

    def _stage(self, step: list[tuple[int, SubmittedEvent]]) -> None:
        store, staged, versions = self._store, self.staged, self._versions
        stored = {record.event.id: record for record in store.records_with_ids({event.id for _, event in step})}
        streams = [stream_of(event) for _, event in step]
        known = store.stream_versions(set(streams) - versions.keys())
        for (line, event), stream in zip(step, streams, strict=True):
            if earlier := staged.get(event.id) or stored.get(event.id):
                self._meet_again(line, event, earlier)
                continue
            if isinstance(event, MeterRead) and event.end > self._today:
                self._warn(f"line {line}: the read is dated {event.end}, which is after today.")
            elif isinstance(event, (ProgramAdopted, ProgramAmended)):
                event = filled_in(event, self._find)
            if stream not in versions:
                versions[stream] = self._versions_before[stream] = known.get(stream, 0)
            versions[stream] += 1
            self.position += 1
            self._lines.append(line)
            record = staged[event.id] = Recorded(stream, versions[stream], event, self.position)
            if stream == RATE_BOOK:
                self._book_records.append(record)

    def _meet_again(self, line: int, event: SubmittedEvent, earlier: Recorded) -> None:
        first = as_sent(earlier.event)
        if first == as_sent(event):
            self.duplicates += 1
            return
        if len(self._problems) >= MAX_PROBLEMS:
            return
        is_ours = self.start < earlier.position <= self.position
        where = f"on line {self._lines[earlier.position - self.start - 1]}" if is_ours else "in the ledger"
        differing = [f for f in event.__struct_fields__ if getattr(first, f, None) != getattr(event, f)]
        what = ", ".join(differing) if type(first) is type(event) else "type"
        self._has_conflict = True
        problem = Problem(
            field="id",
            message=f"{quoted(event.id, 200)} is already used {where}, for an event that differs in {what}",
            cure="Give this event a new id. If it corrects that one, name that one in replaces",
        )
        self._refuse(line, [problem])

    def _write(self) -> None:
        if self._author and self.staged:
            self._author.ledger.record(map(to_entry, self.staged.values()), self._author.name)
            self.staged = {}

    def _check_versions(self, expected: Mapping[str, int]) -> None:
        # A retry of a batch that was stored adds nothing, and must not fail on its own success.
        if not expected or self.position == self.start or self._problems:
            return
        found = self._store.stream_versions([account_stream(name) for name in expected]) | self._versions_before
        problems = [
            Problem(
                field="expected_versions",
                message=f"account {quoted(account_of(stream))} is at version {found.get(stream, 0)}, not {version}",
                cure="Read the account again, and resend if the events still apply",
            )
            for name, version in expected.items()
            if found.get(stream := account_stream(name), 0) != version
        ]
        if problems:
            raise VersionConflict(problems)

    def _find(self, id: str) -> AnyEvent | None:
        if record := self.staged.get(id):
            return record.event
        found = [] if "\0" in id else self._store.records_with_ids([id])
        return found[0].event if found else None

    def _refuse(self, line: int, problems: Iterable[Problem]) -> bool:
        """Returns whether enough has been said."""
        self._problems += [msgspec.structs.replace(problem, line=line) for problem in problems]
        return len(self._problems) >= MAX_PROBLEMS

    def _warn(self, warning: str) -> None:
        if len(self.warnings) <= _MAX_WARNINGS and warning not in self.warnings:
            is_full = len(self.warnings) == _MAX_WARNINGS
            self.warnings.append("There are more warnings, which are left out." if is_full else warning)
