"""A stored row as a line of JSON, for bundles and exported logs. The event's bytes are carried verbatim."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from typing import IO, Annotated, TypeVar

import msgspec

from ledger.records import Row, to_microseconds
from nemledger.common.files import MAX_LINE_BYTES
from nemledger.intake.grid.encoding import as_utf8, evident_encoding

T = TypeVar("T")

FORMAT_VERSION = 1

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_Count = Annotated[int, msgspec.Meta(ge=1, lt=2**31)]
_Name = Annotated[str, msgspec.Meta(pattern=r"\A[^\x00\n]+\Z")]


class Header(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """The first line. `seal` stands for the whole log when the file was written."""

    format: str
    format_version: int
    account: str | None = None
    seal: str


class RowLine(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """`previous` is the hash of the row before in the log. Only a bundle, which skips rows, needs it."""

    position: Annotated[int, msgspec.Meta(ge=1, le=2**63 - 1)]
    id: _Name
    stream: _Name
    version: _Count
    topic: _Name
    topic_version: _Count
    recorded_at: Annotated[datetime, msgspec.Meta(tz=True)]
    recorded_by: Annotated[str, msgspec.Meta(pattern=r"\A[^\x00\n]*\Z")]
    event: msgspec.Raw
    previous: str | None = None
    hash: str


_decode_row = msgspec.json.Decoder(RowLine).decode


def encoded(value: object) -> bytes:
    return msgspec.json.encode(value) + b"\n"


def decoded(line: bytes, kind: type[T]) -> T | None:
    try:
        return msgspec.json.decode(line, type=kind)
    except (msgspec.MsgspecError, ValueError, RecursionError):
        return None


def line_of(row: Row, previous: bytes | None = None) -> bytes:
    return encoded(
        RowLine(
            position=row.position,
            id=row.id,
            stream=row.stream,
            version=row.version,
            topic=row.topic,
            topic_version=row.topic_version,
            recorded_at=_EPOCH + timedelta(microseconds=row.recorded_at),
            recorded_by=row.recorded_by,
            event=msgspec.Raw(row.state),
            previous=None if previous is None else previous.hex(),
            hash=row.hash.hex(),
        )
    )


def row_of(line: bytes) -> tuple[Row, bytes] | None:
    """The row and the hash before it, which is empty if not given. None if the line is no row."""
    try:
        found = _decode_row(line)
        row = Row(
            found.position, found.id, found.stream, found.version, found.topic, found.topic_version,
            to_microseconds(found.recorded_at), found.recorded_by, bytes(found.event), bytes.fromhex(found.hash),
        )  # fmt: skip
        return row, bytes.fromhex(found.previous or "")
    except (msgspec.MsgspecError, ValueError, OverflowError, RecursionError):
        return None


def lines_in(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """Numbered, and ending as we write them, whatever an editor or a mail program did to the ends.

    A line that is too long comes in pieces, none of which is a row.
    """
    with ExitStack() as stack:
        # Windows PowerShell saves what it redirects as UTF-16.
        if (encoding := evident_encoding(stream)) != "utf-8":
            stream = as_utf8(stream, encoding, stack.enter_context(tempfile.TemporaryFile()))
        for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE_BYTES), b""), 1):
            if text := line.strip():
                yield number, text + b"\n"
