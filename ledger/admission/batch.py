"""A batch of events on its way into the log: told from duplicates, staged, then judged whole."""

from array import array
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import chain, islice

import msgspec

from ledger.admission.filling import as_sent, filled_in
from ledger.admission.guard import Guard
from ledger.admission.neighbours import leaves_old_reads_alone, touches_nothing_before
from ledger.admission.parsed import MAX_PROBLEMS, Parsed, Step
from ledger.customer_generator import CustomerGenerator
from ledger.errors import IdConflict, Problem, Refused, VersionConflict, quoted
from ledger.events import AnyEvent, MeterRead, ProgramAdopted, ProgramAmended, SubmittedEvent
from ledger.ports import Reader, Writer
from ledger.rate_book import RateBook
from ledger.recent import from_checkpoints
from ledger.records import RATE_BOOK, Entry, Recorded, account_of, account_stream
from ledger.storage.codec import encode_state, to_entry
from ledger.storage.log import ACCOUNTS_PER_QUERY, chunked

_MAX_WARNINGS = 20


class Author(msgspec.Struct, frozen=True):
    """Who records a batch, and where. The caller holds the write lock."""

    ledger: Writer
    name: str


class Batch:
    """With an `author` it writes as it goes, inside the caller's transaction, so memory stays flat.

    Without, it is a rehearsal: the same checks, on events that are held in memory and never stored.
    """

    def __init__(self, store: Reader, parsed: Parsed, author: Author | None, today: date) -> None:
        self._parsed = parsed
        self._store = store
        self._author = author
        self._today = today
        self.start = self.position = store.last_position()
        self.book_before = store.rate_book().as_of(self.start)
        self.duplicates = 0
        self.warnings: list[str] = []
        self._problems = list(parsed.problems)
        self._has_conflict = False
        self._lines = array("q")
        self._versions_before: dict[str, int] = {}
        self._versions: dict[str, int] = {}
        # Staged and not yet written, by id, by stream, and encoded.
        self.staged: dict[str, Recorded] = {}
        self._unwritten: dict[str, list[Recorded]] = defaultdict(list)
        self._entries: list[Entry] = []
        self._book_records: list[Recorded] = []

    def submit(self, expected: Mapping[str, int] | None = None) -> None:
        """Take in the whole batch. Raises `Refused`, after which the caller rolls back."""
        steps = map(self._stage, self._parsed.steps())
        # Accounts are judged by the rate book as the batch leaves it, each as soon as its own last event is in.
        ready = list(chain.from_iterable(islice(steps, self._parsed.last_steps.get(RATE_BOOK, -1) + 1)))
        book = self.book
        guard = Guard(self._store, self.start, self.book_before, book, self._find, self._warn)
        accounts = (account for streams in chain([ready], steps) for account in self._accounts(streams, book))
        found = (each for each in guard.problems(accounts) if each[2] not in self._parsed.excused)
        findings = list(islice(found, max(0, MAX_PROBLEMS - len(self._problems))))
        # A clash of ids or of versions says more than any number of those.
        deque(steps, maxlen=0)
        self._check_versions(expected or {})
        for position, problem, _ in findings:
            self._refuse(self._lines[position - self.start - 1], problem)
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

    def _stage(self, step: Step) -> list[str]:
        """Gives the streams of the accounts that have something new, and nothing more to come."""
        self._write()
        store, staged, versions = self._store, self.staged, self._versions
        stored = {record.event.id: record for record in store.records_with_ids([event.id for event in step.events])}
        known = store.stream_versions(set(step.streams) - versions.keys())
        for line, stream, state, event in zip(step.lines, step.streams, step.states, step.events, strict=True):
            if earlier := staged.get(event.id) or stored.get(event.id):
                self._meet_again(line, event, earlier)
                continue
            if isinstance(event, MeterRead):
                if event.end > self._today:
                    self._warn(f"line {line}: the read is dated {event.end}, which is after today.")
            elif isinstance(event, (ProgramAdopted, ProgramAmended)):
                state = encode_state(event := filled_in(event, self._find))
            if stream not in versions:
                versions[stream] = self._versions_before[stream] = known.get(stream, 0)
            version = versions[stream] = versions[stream] + 1
            self.position += 1
            self._lines.append(line)
            record = staged[event.id] = Recorded(stream, version, event, self.position)
            self._unwritten[stream].append(record)
            self._entries.append(to_entry(record, state))
            if stream == RATE_BOOK:
                self._book_records.append(record)
        ended = (stream for stream in set(step.streams) if self._parsed.last_steps[stream] == step.number)
        return [stream for stream in ended if stream in versions and stream != RATE_BOOK]

    def _accounts(self, streams: list[str], book: RateBook) -> Iterator[CustomerGenerator]:
        """As they would be after the batch, with as much of their past as it takes to judge them."""
        # A rehearsal holds no lock, so others may have written since it began.
        at = self.position if self._author else self.start
        may_shorten = leaves_old_reads_alone(self.book_before, book)
        for chunk in chunked(sorted(streams), ACCOUNTS_PER_QUERY):
            unwritten = self._unwritten
            stored = [account_of(stream) for stream in chunk if len(unwritten[stream]) < self._versions[stream]]
            loaded = from_checkpoints(
                self._store,
                stored,
                at,
                serves=lambda checkpoint: may_shorten and checkpoint.position <= self.start,
                suffices=lambda account, checkpoint: touches_nothing_before(checkpoint.day, account, self.start),
                unstored=unwritten,
            )
            by_stream = {account.id: account for account in loaded}
            yield from (by_stream.get(stream) or CustomerGenerator(stream, unwritten[stream]) for stream in chunk)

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
        self._refuse(line, problem)

    def _write(self) -> None:
        if self._author and self.staged:
            self._author.ledger.record(self._entries, self._author.name)
            self.staged, self._unwritten, self._entries = {}, defaultdict(list), []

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

    def _refuse(self, line: int, problem: Problem) -> None:
        self._problems.append(msgspec.structs.replace(problem, line=line))

    def _warn(self, warning: str) -> None:
        if len(self.warnings) <= _MAX_WARNINGS and warning not in self.warnings:
            is_full = len(self.warnings) == _MAX_WARNINGS
            self.warnings.append("There are more warnings, which are left out." if is_full else warning)
