"""The table of checkpoints. Each row is tied by a digest to its account, and to the log as it stood."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from datetime import date
from hashlib import sha256
from typing import Any

import msgspec
from sqlalchemy import delete

from ledger.checkpoint import Checkpoint
from ledger.storage.fingerprint import CODE
from ledger.storage.log import Log
from ledger.storage.tables import account_checkpoints as table

# Half a year apart, these reach back more than a year. What reaches further is folded from the first read.
_KEPT_PER_ACCOUNT = 3

encode = msgspec.json.Encoder().encode
_decode = msgspec.json.Decoder(Checkpoint).decode

SELECT = (
    f"SELECT account, day, position, (SELECT hash FROM {{events}} WHERE position = own.position), state, digest "
    f"FROM {table.name} AS own"
)
_DROP_LATER = f"DELETE FROM {table.name} WHERE account = ? AND day > ?"
_DROP_OLDEST = (
    f"DELETE FROM {table.name} WHERE account = ? AND day NOT IN "
    f"(SELECT day FROM {table.name} WHERE account = ? ORDER BY day DESC LIMIT {_KEPT_PER_ACCOUNT})"
)


class Stored(msgspec.Struct, frozen=True, gc=False):
    """A row of `SELECT`, whose columns may hold anything. `anchor` is the log's hash at its position."""

    account: Any
    day: Any
    position: Any
    anchor: Any
    state: Any
    digest: Any

    @property
    def is_intact(self) -> bool:
        try:
            return bool(_digest(self.account, self.day, self.position, self.anchor, self.state) == self.digest)
        except (TypeError, ValueError):
            return False

    def opened(self) -> Checkpoint | None:
        """None if it is damaged, or from other code."""
        with suppress(msgspec.MsgspecError):
            if self.is_intact and (checkpoint := _decode(self.state)).code == CODE:
                return msgspec.structs.replace(checkpoint, position=self.position)
        return None


class Renewal(msgspec.Struct, frozen=True):
    """An account's encoded checkpoint. It takes the place of any after the day of the one that it `follows`."""

    follows: date
    day: date
    state: bytes


def find(log: Log, accounts: Collection[str]) -> dict[str, Iterator[Checkpoint]]:
    """The sound ones of each account that has any, newest first. Each is opened only when it is asked for."""
    rows: dict[str, list[Stored]] = {}
    if log.database.has(table):
        for columns in log.query_names(f"{SELECT} WHERE account IN ({{names}}) ORDER BY account, day", accounts):
            rows.setdefault(columns[0], []).append(Stored(*columns))
    return {account: filter(None, map(Stored.opened, reversed(own))) for account, own in rows.items()}


def save(log: Log, renewals: Mapping[str, Renewal], position: int) -> None:
    """The caller holds the write lock, and each is true of the log at `position`."""
    if not renewals or (row := log.row(position)) is None:
        return
    database = log.database
    database.execute_many(_DROP_LATER, [(account, str(renewal.follows)) for account, renewal in renewals.items()])
    database.insert(table, [_row(account, renewal, position, row.hash) for account, renewal in renewals.items()])
    database.execute_many(_DROP_OLDEST, [(account, account) for account in renewals])


def clear(log: Log) -> None:
    """The caller holds the write lock."""
    with log.database.reading() as connection:
        table.create(connection, checkfirst=True)
        connection.execute(delete(table))


def _row(account: str, renewal: Renewal, position: int, anchor: bytes) -> tuple[Any, ...]:
    day, state = str(renewal.day), renewal.state
    return account, day, position, state, _digest(account, day, position, anchor, state)


def _digest(account: str, day: str, position: int, anchor: bytes, state: bytes) -> bytes:
    return sha256(anchor + f"{account}\n{day}\n{position:d}\n".encode() + state).digest()
