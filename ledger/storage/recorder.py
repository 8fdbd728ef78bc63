"""The log, as the `eventsourcing` library's recorder."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, cast
from uuid import UUID, uuid4

from eventsourcing.persistence import (
    ApplicationRecorder,
    IntegrityError,
    Notification,
    StoredEvent,
    Subscription,
)

from ledger.events import RESERVED_PREFIX
from ledger.records import Entry, Row
from ledger.storage.log import Log


class LogNotification(Notification):
    """A notification that keeps its whole row."""

    row: Row

    def __init__(self, row: Row) -> None:
        super().__init__(row.stream, row.version, row.topic, row.state, row.position)
        self.row = row


class LogRecorder(ApplicationRecorder):
    """Unlike the stock recorders it chains what it stores, and refuses a gap in a stream's versions."""

    def __init__(self, log: Log) -> None:
        self.log = log

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        entries = [_as_entry(stored) for stored in stored_events]
        if self.log.database.is_writing:
            return self._append(entries, **kwargs)
        with self.log.database.writing():
            return self._append(entries, **kwargs)

    def _append(self, entries: list[Entry], recorded_by: str = "") -> list[int]:
        versions = self.log.versions({entry.originator_id for entry in entries})
        for entry in entries:
            stream, version = entry.originator_id, entry.originator_version
            # The library lets a stream start at 0 or at 1. The ledger's start at 1.
            if version != versions.get(stream, -1 if version == 0 else 0) + 1:
                raise IntegrityError(f"{stream} is at version {versions.get(stream, 0)}, so {version} is not next")
            versions[stream] = version
        return list(self.log.append(entries, recorded_by))

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        entries = self.log.stream(str(originator_id))
        if gt is not None:
            entries = [entry for entry in entries if entry.originator_version > gt]
        if lte is not None:
            entries = [entry for entry in entries if entry.originator_version <= lte]
        return cast(list[StoredEvent], (entries[::-1] if desc else entries)[:limit])

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> list[LogNotification]:
        after = (start or 0) - inclusive_of_start
        rows = self.log.rows(after, stop, page=limit, topics=set(topics))
        return [LogNotification(row) for row in islice(rows, limit)]

    def max_notification_id(self) -> int | None:
        return self.log.head().position or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> Subscription[ApplicationRecorder]:
        raise NotImplementedError("SQLite cannot push. Poll the feed after a position instead.")


def _as_entry(stored: StoredEvent | Entry) -> Entry:
    if isinstance(stored, Entry):
        return stored
    id = f"{RESERVED_PREFIX}{uuid4()}"
    return Entry(str(stored.originator_id), stored.originator_version, stored.topic, stored.state, id, 1)
