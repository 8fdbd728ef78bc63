"""Events as they were recorded: one account's, the rate book's, or the whole log's after a position."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import msgspec

from ledger.errors import quoted, refusal, suggestion
from ledger.events import AnyEvent
from ledger.ports import Reader
from ledger.records import Recorded
from ledger.storage.codec import TOPIC_VERSIONS, encode_public
from ledger.stream import Stream
from nemledger.accounts.moments import When, position
from nemledger.accounts.replaying import load

MAX_FEED_PAGE = 1000


class LoggedEvent(msgspec.Struct, frozen=True):
    """`retired_by` is the id of the event that replaced or voided it. The feed leaves that out."""

    event: AnyEvent
    position: int
    version: int
    recorded_at: datetime
    recorded_by: str
    retired_by: str | None = None

    def fields(self) -> dict[str, Any]:
        """The event's own fields and the ledger's, side by side, as JSON has them."""
        flat: dict[str, Any] = msgspec.json.decode(encode_public(self.event))
        added = msgspec.structs.asdict(self)
        del added["event"]
        flat.update(msgspec.to_builtins({name: value for name, value in added.items() if value is not None}))
        return flat


def history(ledger: Reader, account: str, as_of: When = None) -> list[LoggedEvent]:
    """Every event and bill of an account, in log order."""
    return _logged_stream(load(ledger, account, as_of)[0])


def rate_book_history(ledger: Reader, as_of: When = None) -> list[LoggedEvent]:
    at = position(ledger, as_of)
    return _logged_stream(ledger.rate_book().as_of(at))


def feed(ledger: Reader, after: int = 0, limit: int = 100, types: Sequence[str] = ()) -> list[LoggedEvent]:
    """The next events after a position. A reader that resumes from the last one misses nothing."""
    if not 1 <= limit <= MAX_FEED_PAGE:
        raise refusal(f"{limit} is out of range", f"Ask for 1 to {MAX_FEED_PAGE} events", field="limit")
    types = [types] if isinstance(types, str) else types
    for name in types:
        if name not in TOPIC_VERSIONS:
            cure = f"{suggestion(name, TOPIC_VERSIONS)}Use any of {', '.join(TOPIC_VERSIONS)}"
            raise refusal(f"{quoted(name)} is not a type of event", cure, field="type")
    return [_logged(record, None) for record in ledger.records_after(position(ledger, after), limit, types)]


def _logged_stream(stream: Stream) -> list[LoggedEvent]:
    return [_logged(record, stream.retired_by.get(record.event.id)) for record in stream.records]


def _logged(record: Recorded, retirer: AnyEvent | None) -> LoggedEvent:
    return LoggedEvent(
        record.event, record.position, record.originator_version,
        record.recorded_at, record.recorded_by, retirer.id if retirer else None,
    )  # fmt: skip
