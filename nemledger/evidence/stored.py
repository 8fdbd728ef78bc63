"""Read the stored log without trusting it: a column may hold any type, and text any bytes."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from operator import itemgetter
from typing import Any

from ledger.records import ACCOUNT_PREFIX, RATE_BOOK, Row
from ledger.storage import chain
from ledger.storage.database import Database
from ledger.storage.tables import events
from nemledger.evidence.findings import Failure
from nemledger.evidence.streams import (
    COLUMN_TYPES,
    LAST_MOMENT,
    UNCHAINED,
    CheckedStream,
    check_stream,
    column_fault,
    hash_or_none,
)

# From one name up to, and not including, another. None leaves that end open.
Span = tuple[str | None, str | None]

_COLUMNS = ", ".join(f"own.{name}" for name in Row.__struct_fields__)
_SOUND_TYPES = (*COLUMN_TYPES, bytes, int, str)
# Left to itself, SQLite takes the stream and version from its index, and would miss a change to the row's own.
_SQLITE_TABLES = (
    f"{events.name} AS listed CROSS JOIN {events.name} AS own ON own.position = listed.position "
    f"LEFT JOIN {events.name} AS prior ON prior.position = own.position - 1"
)
# With a plain join, PostgreSQL may hash the whole table for each query.
_POSTGRES_TABLES = (
    f"{events.name} AS own LEFT JOIN LATERAL (SELECT hash, recorded_at FROM {events.name} "
    "WHERE position = greatest(own.position, 0) - 1 LIMIT 1) AS prior ON true"
)


def query(database: Database, sql: str, *parameters: object) -> list[Any]:
    with database.reading() as connection:
        driver: Any = connection.connection.driver_connection
        if not database.is_sqlite:
            return list(driver.execute(sql.replace("?", "%s"), parameters, binary=True).fetchall())
        try:
            return list(driver.execute(sql, parameters).fetchall())
        except (sqlite3.OperationalError, UnicodeError):
            # Some text may not be UTF-8. Decoding it leniently is too slow to do always.
            driver.text_factory = lambda text: text.decode(errors="surrogateescape")
            try:
                return list(driver.execute(sql, parameters).fetchall())
            finally:
                driver.text_factory = str


@contextmanager
def scanning(database: Database) -> Iterator[None]:
    """For reading each page once, where SQLite's large cache would only cost memory in every worker."""
    with database.reading():
        if not database.is_sqlite or database.is_writing:
            yield
            return
        ((usual,),) = query(database, "PRAGMA cache_size")
        query(database, "PRAGMA cache_size = -8192")
        try:
            yield
        finally:
            query(database, f"PRAGMA cache_size = {usual}")


def within(column: str, span: Span, prefix: str = "") -> tuple[str, list[str]]:
    """A condition and its parameters."""
    ends = {f"{column} {sign} ?": prefix + end for sign, end in zip((">=", "<"), span, strict=True) if end is not None}
    return " AND ".join(ends) or f"{column} IS NOT NULL", list(ends.values())


def last_position(database: Database) -> int:
    found = query(database, f"SELECT max(position) FROM {events.name} WHERE position BETWEEN 1 AND ?", 2**63 - 1)
    return int(found[0][0] or 0)


def hash_at(database: Database, position: int) -> bytes | None:
    if position == 0:
        return chain.GENESIS
    found = query(database, f"SELECT hash FROM {events.name} WHERE position = ?", position)
    return found[0][0] if found and isinstance(found[0][0], bytes) else None


class LogReader:
    """Reads streams up to a position, each row with the hash before it, so one pass checks the chain too.

    `positions` counts those that it has accounted for, as rows or as gaps.
    """

    def __init__(self, database: Database, through: int) -> None:
        self._database, self._through = database, through
        self._tables, self._listed = (_SQLITE_TABLES, "listed") if database.is_sqlite else (_POSTGRES_TABLES, "own")
        self.rows = self.positions = 0

    def stream(self, stream: str) -> CheckedStream:
        return next(self._streams(f"{self._listed}.stream = ?", stream), CheckedStream(stream, [], [], set(), []))

    def accounts(self, span: Span) -> Iterator[CheckedStream]:
        """An open end also takes in every stream beyond it, whatever its name has become, but not the rate book."""
        column = f"{self._listed}.stream"
        if span[0] is None:
            yield from self._streams(f"{column} IS NULL")
        condition, ends = within(column, span, ACCOUNT_PREFIX)
        yield from self._streams(f"{condition} AND {column} <> ?", *ends, RATE_BOOK)

    def _streams(self, condition: str, *parameters: str) -> Iterator[CheckedStream]:
        listed = self._listed
        # Adding 0 keeps the planner to the index of streams.
        sql = (
            f"SELECT {_COLUMNS}, prior.hash, prior.recorded_at, {listed}.stream FROM {self._tables} "
            f"WHERE {condition} AND {listed}.position + 0 <= ? ORDER BY {listed}.stream, {listed}.version"
        )
        for stream, found in groupby(query(self._database, sql, *parameters, self._through), itemgetter(-1)):
            yield self._checked(stream, sorted(found, key=itemgetter(0)))

    def _checked(self, stream: str, found: list[Any]) -> CheckedStream:
        rows, faults, gaps = [], {}, list[Failure]()
        for columns in found:
            row = Row(*columns[:10])
            rows.append(row)
            is_sound = (
                tuple(map(type, columns)) == _SOUND_TYPES
                and row.position > 1
                and 0 <= columns[11] <= row.recorded_at <= LAST_MOMENT
                and hash_or_none(row, columns[10]) == row.hash
            )
            if not is_sound and (fault := self._fault(row, gaps)):
                faults[row.position] = fault
        self.rows += len(rows)
        self.positions += len(rows)
        checked = check_stream(stream, rows, faults)
        checked.failures.extend(gaps)
        return checked

    def _fault(self, row: Row, gaps: list[Failure]) -> str | None:
        """The slow way, which does not blame a row for the damage to its neighbour."""
        if row.position < 1:
            self.positions -= 1
            return "The row is before the start of the log, which is position 1."
        if row.position == 1:
            return column_fault(row) or (None if hash_or_none(row, chain.GENESIS) == row.hash else UNCHAINED)
        sql = f"SELECT {_COLUMNS} FROM {events.name} AS own WHERE position >= 1 AND position < ? ORDER BY position DESC"
        earlier = [Row(*columns) for columns in query(self._database, f"{sql} LIMIT 2", row.position)]
        first, last = int(earlier[0].position) + 1 if earlier else 1, int(row.position) - 1
        if first <= last:
            which = f"Position {first} is" if first == last else f"Positions {first} to {last} are"
            gaps.append(Failure(kind="gap", position=first, detail=f"{which} missing from the log."))
            self.positions += last - first + 1
        if (fault := column_fault(row)) or first <= last or not earlier:
            return fault
        prior = earlier[0]
        recomputed = hash_or_none(prior, earlier[1].hash if earlier[1:] else chain.GENESIS)
        if row.hash not in (hash_or_none(row, prior.hash), hash_or_none(row, recomputed)):
            return UNCHAINED
        if recomputed == prior.hash and not column_fault(prior) and row.recorded_at < prior.recorded_at:
            return "The row was recorded earlier than the row before it."
        return None
