"""The `eventsourcing` application: our mapper and recorder, and the aggregates loaded through them."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from operator import attrgetter
from typing import Any, TypeVar, cast

from eventsourcing.application import Application
from eventsourcing.persistence import Mapper
from eventsourcing.utils import Environment

from ledger.capacity import Timeline
from ledger.checkpoint import Checkpoint, Stretch
from ledger.customer_generator import CustomerGenerator, customer_generators_from
from ledger.ports import Use
from ledger.rate_book import RateBook
from ledger.records import RATE_BOOK, Entry, Recorded, account_of, account_stream
from ledger.storage import checkpoints, codec, index
from ledger.storage.database import DEFAULT_WAIT, Database
from ledger.storage.directory import StoredDirectory
from ledger.storage.log import ACCOUNTS_PER_QUERY, Log, chunked
from ledger.storage.recorder import LogNotification, LogRecorder
from ledger.stream import Stream

S = TypeVar("S", bound=Stream)

_LAST_VERSION = 2**31 - 1
_version = attrgetter("originator_version")


class EventMapper(Mapper[str]):
    """Topics are stable names, never module paths, and states are msgspec's JSON."""

    def __init__(self) -> None:
        pass

    to_stored_event: Any = staticmethod(codec.to_entry)
    to_domain_event: Any = staticmethod(codec.from_entry)


class Store(Application[str]):
    """An open ledger: the `Reader` and `Writer` of `ledger.ports`. It is safe to share between threads."""

    name = "nemledger"
    log_section_size = 10_000
    _migrates = True

    def __init__(self, db: str | os.PathLike[str], *, create: bool = False, wait: float = DEFAULT_WAIT) -> None:
        self.database = Database(db, create=create, wait=wait, migrate=self._migrates)
        self.event_log = Log(self.database)
        self.directory = StoredDirectory(self.database)
        self._book: tuple[object, RateBook] = (None, RateBook())
        super().__init__()

    def construct_env(self, name: str, env: Any = None) -> Environment:
        # The library would read the process's variables, which may belong to the caller's own application.
        return Environment(name, {})

    def construct_mapper(self) -> EventMapper:
        return EventMapper()

    def construct_recorder(self) -> LogRecorder:
        return LogRecorder(self.event_log)

    def close(self) -> None:
        self.database.close()
        super().close()

    def reading(self) -> AbstractContextManager[object]:
        return self.database.reading()

    def writing(self) -> AbstractContextManager[object]:
        return self.database.writing()

    def record(self, entries: Iterable[Entry], recorded_by: str) -> None:
        """Straight to the recorder: `save` would also build two objects for each event, which nobody reads."""
        self.recorder.insert_events(cast(Any, list(entries)), recorded_by=recorded_by)

    def record_uses(self, uses: Iterable[Use], capacity: Mapping[str, Timeline]) -> None:
        index.record(self.database, uses, capacity)

    def last_position(self) -> int:
        return self.event_log.head().position

    def position_at(self, microseconds: int) -> int:
        return self.event_log.position_at(microseconds)

    def record_at(self, position: int) -> Recorded | None:
        row = self.event_log.row(position)
        return codec.from_row(row) if row else None

    def records_with_ids(self, ids: Collection[str]) -> list[Recorded]:
        return list(map(codec.from_entry, self.event_log.with_ids(ids)))

    def records_after(self, position: int, limit: int, topics: Collection[str] = ()) -> list[Recorded]:
        found = self.notification_log.select(position, limit, topics=list(topics), inclusive_of_start=False)
        return [codec.from_row(each.row) for each in found if isinstance(each, LogNotification)]

    def records_of(self, streams: Collection[str]) -> Iterator[Recorded]:
        return map(codec.from_entry, self.event_log.streams(streams))

    def account_names(self, through: int) -> list[str]:
        return self.event_log.accounts(through)

    def accounts_near(self, name: str, count: int) -> list[str]:
        return self.event_log.accounts_near(name, count)

    def stream_versions(self, streams: Collection[str]) -> dict[str, int]:
        return self.event_log.versions(streams)

    def streams_written(self, after: int, through: int) -> dict[str, int]:
        return self.event_log.last_positions(after, through)

    def users_of(self, kind: str, name: str) -> list[str]:
        return index.users_of(self.database, kind, name)

    def capacity_of(self, program: str) -> Timeline:
        return index.timeline_of(self.database, program)

    def rate_book(self) -> RateBook:
        """Loaded again only when its last row differs, so a rollback cannot leave it stale."""
        head = self.event_log.stream_head(RATE_BOOK)
        loaded_at, book = self._book
        if head != loaded_at:
            book = self._load(RateBook, RATE_BOOK)
            self._book = (head if book.version == head[0] else None, book)
        return book

    def customer_generator(self, account: str) -> CustomerGenerator:
        return self._load(CustomerGenerator, account_stream(account))

    def customer_generators(self, accounts: Collection[str]) -> Iterator[CustomerGenerator]:
        for streams in chunked(map(account_stream, accounts), ACCOUNTS_PER_QUERY):
            yield from customer_generators_from(self.records_of(streams))

    def checkpoints_of(self, accounts: Collection[str]) -> Mapping[str, Iterator[Checkpoint]]:
        return checkpoints.find(self.event_log, accounts)

    def records_from(self, starts: Mapping[str, Checkpoint | None], at: int) -> dict[str, list[Recorded]]:
        wanted = ((account_stream(name), *stretch) for name, start in starts.items() for stretch in _to_read(start))
        records: dict[str, list[Recorded]] = {account_stream(name): [] for name in starts}
        for entry in self.event_log.stretches(wanted):
            if entry.position <= at:
                records[entry.originator_id].append(codec.from_entry(entry))
        return {account_of(stream): sorted(own, key=_version) for stream, own in records.items()}

    def _load(self, kind: type[S], stream: str) -> S:
        def project(_: object, records: Iterable[Any]) -> Any:
            return kind(stream, records)

        loaded: S = self.repository.get(stream, projector_func=project)
        return loaded


class UntouchedStore(Store):
    """A ledger that stays in its stored format: a backup, or one that a worker reads."""

    _migrates = False


def _to_read(checkpoint: Checkpoint | None) -> list[Stretch]:
    return [*checkpoint.kept, (checkpoint.version + 1, _LAST_VERSION)] if checkpoint else [(1, _LAST_VERSION)]
