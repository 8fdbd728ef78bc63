"""The hash chain. It covers the stored bytes and every stored column, never a re-encoding."""

import re
from hashlib import sha256

from ledger.errors import quoted, refusal
from ledger.records import Row

GENESIS = bytes(32)
# A position, and that row's hash.
Seal = tuple[int, bytes]
_SEAL = re.compile(r"([0-9]{1,18}):([0-9a-f]{64})")


def link(
    previous: bytes,
    position: int,
    id: str,
    stream: str,
    version: int,
    topic: str,
    topic_version: int,
    recorded_at: int,
    recorded_by: str,
    state: bytes,
) -> bytes:
    # No column may hold a line break, so the joined text can be split in one way only.
    columns = f"{position}\n{id}\n{stream}\n{version}\n{topic}\n{topic_version}\n{recorded_at}\n{recorded_by}\n"
    return sha256(previous + columns.encode() + state).digest()


def hash_of(row: Row, previous: bytes) -> bytes:
    """What the row's hash should be, given the hash of the row before it."""
    return link(
        previous, row.position, row.id, row.stream, row.version,
        row.topic, row.topic_version, row.recorded_at, row.recorded_by, row.state,
    )  # fmt: skip


def seal(position: int, digest: bytes) -> str:
    return f"{position}:{digest.hex()}"


def parse_seal(text: str, field: str = "seal") -> Seal:
    match = _SEAL.fullmatch(text.strip().lower())
    if not match:
        raise refusal(
            f"{quoted(text)} is not a seal",
            "Give one that an audit printed: a position, a colon and 64 hexadecimal digits",
            field=field,
        )
    return int(match[1]), bytes.fromhex(match[2])
