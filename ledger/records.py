"""An event at each stage of its way into and out of the log."""

from datetime import UTC, datetime, timedelta

import msgspec

from ledger.errors import damaged_at
from ledger.events import AnyEvent, Event

RATE_BOOK = "rate-book"
ACCOUNT_PREFIX = "account:"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Row(msgspec.Struct, frozen=True, gc=False):
    """One stored row. `state` is the event as JSON, and `recorded_at` is in microseconds since 1970."""

    position: int
    id: str
    stream: str
    version: int
    topic: str
    topic_version: int
    recorded_at: int
    recorded_by: str
    state: bytes
    hash: bytes


class Entry(msgspec.Struct, frozen=True, gc=False):
    """An encoded event, in the shape of eventsourcing's `StoredEvent` and with what ours adds."""

    originator_id: str
    originator_version: int
    topic: str
    state: bytes
    id: str
    topic_version: int
    position: int = 0
    recorded_at: int = 0
    recorded_by: str = ""


class Recorded(msgspec.Struct, frozen=True, gc=False):
    """A decoded event with its place in the log: the domain event that eventsourcing passes around."""

    originator_id: str
    originator_version: int
    event: AnyEvent
    position: int
    microseconds: int = 0
    recorded_by: str = ""

    @property
    def recorded_at(self) -> datetime:
        try:
            return _EPOCH + timedelta(microseconds=self.microseconds)
        except (TypeError, OverflowError):
            raise damaged_at(self.position, "has no valid time") from None


def to_microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1)


def account_stream(account: str) -> str:
    return ACCOUNT_PREFIX + account


def account_of(stream: str) -> str:
    return stream.removeprefix(ACCOUNT_PREFIX)


def stream_of(event: Event) -> str:
    account: str | None = getattr(event, "account", None)
    return RATE_BOOK if account is None else ACCOUNT_PREFIX + account
