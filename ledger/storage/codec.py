"""Events to and from their stored bytes."""

from collections.abc import Callable
from typing import Any, get_args

import msgspec

from ledger.errors import NewerLedger, damaged_at
from ledger.events import AnyEvent
from ledger.records import Entry, Recorded, Row
from tariffs.usage import Series

# The version in which each topic is written. To change a topic's stored shape, raise its number and
# add the function that turns the bytes of the version before into it. Old rows are never rewritten.
TOPIC_VERSIONS: dict[str, int] = {kind.__name__: 1 for kind in get_args(AnyEvent)}
UPCASTERS: dict[tuple[str, int], Callable[[bytes], bytes]] = {}


def _unpack(kind: type, stored: Any) -> Series:
    if not isinstance(stored, str) or stored[:2] not in ("1:", "2:", "4:", "8:"):
        raise TypeError("Expected packed intervals")
    return Series.from_packed(stored)


def _spell_out(value: Any) -> list[int]:
    if not isinstance(value, Series):
        raise TypeError(f"{type(value).__name__} cannot be written as JSON")
    return list(value)


encode_state = msgspec.json.Encoder(enc_hook=lambda series: series.packed).encode
# As senders and readers see things: intervals are lists.
encode_public = msgspec.json.Encoder(enc_hook=_spell_out).encode
decode_state = msgspec.json.Decoder(AnyEvent, dec_hook=_unpack).decode


def to_entry(record: Recorded, state: bytes | None = None) -> Entry:
    """`state` is the event's encoding, if it is at hand."""
    event = record.event
    topic, state = type(event).__name__, state or encode_state(event)
    return Entry(record.originator_id, record.originator_version, topic, state, event.id, TOPIC_VERSIONS[topic])


def from_entry(entry: Entry) -> Recorded:
    stream, version = entry.originator_id, entry.originator_version
    return Recorded(stream, version, _event_in(entry), entry.position, entry.recorded_at, entry.recorded_by)


def from_row(row: Row) -> Recorded:
    return Recorded(row.stream, row.version, _event_in(row), row.position, row.recorded_at, row.recorded_by)


def _event_in(stored: Entry | Row) -> AnyEvent:
    state = stored.state if stored.topic_version == TOPIC_VERSIONS.get(stored.topic) else _upcast(stored)
    try:
        event: AnyEvent = decode_state(state)
    except (msgspec.MsgspecError, TypeError, ValueError, RecursionError) as error:
        raise damaged_at(stored.position, f"cannot be read ({error})") from None
    return event


def _upcast(entry: Entry | Row) -> bytes:
    state, version = entry.state, entry.topic_version
    while version != TOPIC_VERSIONS.get(entry.topic):
        upcaster = UPCASTERS.get((entry.topic, version))
        if upcaster is None:
            raise NewerLedger(
                f"Position {entry.position} holds {entry.topic!r} version {version!r}, which this release "
                "does not know. Upgrade nemledger. If it is up to date, run `nemledger audit`."
            )
        state, version = upcaster(state), version + 1
    return state
