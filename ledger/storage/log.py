"""Every query on the table of events."""

import time
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice, starmap
from typing import Any, TypeVar

import msgspec
from sqlalchemy import Connection, select

from ledger.errors import damaged_at
from ledger.records import ACCOUNT_PREFIX, RATE_BOOK, Entry, Row, account_of
from ledger.storage.chain import GENESIS, link
from ledger.storage.database import Database
from ledger.storage.tables import events

T = TypeVar("T")

# Well inside both databases' limits on the parameters of one statement.
_NAMES_PER_QUERY = 500
# Few enough that their years of 15-minute reads fit in memory together.
ACCOUNTS_PER_QUERY = 50
_ROWS_PER_PAGE = 2000
_COLUMNS = ", ".join(Row.__struct_fields__)
_ENTRY = "stream, version, topic, state, id, topic_version, position, recorded_at, recorded_by"


class Head(msgspec.Struct, frozen=True):
    """The end of the log."""

    position: int = 0
    recorded_at: int = 0
    hash: bytes = GENESIS


def chunked(items: Iterable[T], size: int) -> Iterator[list[T]]:
    iterator = iter(items)
    while chunk := list(islice(iterator, size)):
        yield chunk


class Log:
    """These few statements are the hot path, so they go to the driver's cursor as plain SQL."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def head(self) -> Head:
        found = self._query("SELECT position, recorded_at, hash FROM {events} ORDER BY position DESC LIMIT 1")
        return Head(*found[0]) if found else Head()

    def stream_head(self, stream: str) -> tuple[int, bytes]:
        """The stream's version, and the hash of its last row."""
        found = self._query("SELECT version, hash FROM {events} WHERE stream = ? ORDER BY version DESC LIMIT 1", stream)
        return (found[0][0], found[0][1]) if found else (0, GENESIS)

    def versions(self, streams: Collection[str]) -> dict[str, int]:
        """The version of each of these streams that exists."""
        sql = (
            "SELECT stream, (SELECT max(version) FROM {events} AS own WHERE own.stream = opening.stream) "
            "FROM {events} AS opening WHERE version = 1 AND stream IN ({names})"
        )
        return dict(self.query_names(sql, streams))

    def stream(self, stream: str) -> list[Entry]:
        found = self._query("SELECT {entry} FROM {events} WHERE stream = ? ORDER BY version", stream)
        return list(starmap(Entry, found))

    def streams(self, streams: Collection[str]) -> Iterator[Entry]:
        """Each stream's entries together, in order."""
        sql = "SELECT {entry} FROM {events} WHERE stream IN ({names}) ORDER BY stream, version"
        return starmap(Entry, self.query_names(sql, streams))

    def stretches(self, wanted: Iterable[tuple[str, int, int]]) -> Iterator[Entry]:
        """Of each stream, the entries from one version through another. They come in any order."""
        rows = "{events} WHERE stream = wanted.column1 AND version BETWEEN wanted.column2 AND wanted.column3"
        if not self.database.is_sqlite:
            # With a plain join, PostgreSQL may hash the whole table for each query.
            rows = f"LATERAL (SELECT * FROM {rows} OFFSET 0) AS found"
        for chunk in chunked(wanted, _NAMES_PER_QUERY // 3):
            sql = f"SELECT {{entry}} FROM (VALUES {','.join(['(?,?,?)'] * len(chunk))}) AS wanted CROSS JOIN {rows}"
            yield from starmap(Entry, self._query(sql, *chain.from_iterable(chunk)))

    def with_ids(self, ids: Collection[str]) -> list[Entry]:
        return list(starmap(Entry, self.query_names("SELECT {entry} FROM {events} WHERE id IN ({names})", ids)))

    def with_topics(self, topics: Collection[str]) -> Iterator[Entry]:
        """Every event of these types, stream by stream. The caller holds a connection open."""
        columns = (events.c[name] for name in _ENTRY.split(", "))
        query = select(*columns).where(events.c.topic.in_(topics)).order_by(events.c.stream, events.c.version)
        with self.database.reading() as connection:
            yield from starmap(Entry, connection.execute(query))

    def rows(
        self, after: int = 0, through: int | None = None, page: int = _ROWS_PER_PAGE, topics: Collection[str] = ()
    ) -> Iterator[Row]:
        """Whole rows in log order, a page at a time, so that memory stays flat."""
        last = self.head().position if through is None else through
        chosen = f"AND topic IN ({','.join('?' * len(topics))})" if topics else ""
        sql = f"SELECT {{row}} FROM {{events}} WHERE position > ? AND position <= ? {chosen} ORDER BY position LIMIT ?"
        while found := self._query(sql, after, last, *topics, page):
            yield from starmap(Row, found)
            after = found[-1][0]

    def stream_rows(self, stream: str) -> list[Row]:
        return list(starmap(Row, self._query("SELECT {row} FROM {events} WHERE stream = ? ORDER BY version", stream)))

    def row(self, position: int) -> Row | None:
        return next(self.rows(position - 1, position), None)

    def accounts(self, through: int) -> list[str]:
        """Every account that the log knew at a position, in order."""
        # Hopping along the index from one stream to the next costs the same however long the streams have grown.
        sql = (
            "WITH RECURSIVE hop (name) AS (SELECT min(stream) FROM {events} UNION ALL "
            "SELECT (SELECT min(stream) FROM {events} WHERE stream > name) FROM hop WHERE name IS NOT NULL) "
            "SELECT name FROM hop WHERE (SELECT position FROM {events} WHERE stream = name AND version = 1) <= ?"
        )
        found = self._query(sql, through)
        return sorted(account_of(stream) for (stream,) in found if stream.startswith(ACCOUNT_PREFIX))

    def accounts_near(self, name: str, count: int) -> list[str]:
        """As many as `count` on each side of a name."""
        sql = "SELECT stream FROM {events} WHERE version = 1 AND stream %s ? ORDER BY stream %s LIMIT ?"
        sides = (self._query(sql % side, ACCOUNT_PREFIX + name, count) for side in (("<", "DESC"), (">", "ASC")))
        return sorted(account_of(stream) for found in sides for (stream,) in found if stream != RATE_BOOK)

    def last_positions(self, after: int, through: int) -> dict[str, int]:
        """For each stream written to in a stretch of the log, its last position there."""
        # Grouping by an expression keeps the planner from walking the whole index of streams.
        sql = (
            "SELECT stream || '', max(position) FROM {events} "
            "WHERE position > ? AND position <= ? GROUP BY stream || ''"
        )
        return dict(self._query(sql, after, through))

    def position_at(self, microseconds: int) -> int:
        """The last position recorded at or before a time. Times never decrease, so bisect."""
        low, high = 0, self.head().position
        sql = "SELECT recorded_at FROM {events} WHERE position >= ? ORDER BY position LIMIT 1"
        while low < high:
            middle = (low + high + 1) // 2
            if type(recorded_at := self._query(sql, middle)[0][0]) is not int:
                raise damaged_at(middle, "has no valid time")
            low, high = (middle, high) if recorded_at <= microseconds else (low, middle - 1)
        return low

    def append(self, entries: Iterable[Entry], recorded_by: str) -> range:
        """Chain entries onto the end of the log. The caller holds the write lock."""
        assert self.database.is_writing
        head = self.head()
        position, digest = head.position, head.hash
        if type(digest) is not bytes or type(head.recorded_at) is not int:
            raise damaged_at(position, "has no valid hash or time to chain onto")
        now = max(time.time_ns() // 1000, head.recorded_at)
        rows = []
        for entry in entries:
            position += 1
            columns = (
                position, entry.id, entry.originator_id, entry.originator_version,
                entry.topic, entry.topic_version, now, recorded_by,
            )  # fmt: skip
            digest = link(digest, *columns, entry.state)
            # sqlite3 binds a bytearray at once, but first looks for an adapter for bytes.
            rows.append((*columns, bytearray(entry.state), bytearray(digest)))
        self.insert(rows)
        return range(head.position + 1, position + 1)

    def insert(self, rows: Sequence[tuple[Any, ...]]) -> None:
        """Store rows that are already chained, with their columns in the order of `Row`."""
        self.database.insert(events, rows)

    def query_names(self, sql: str, names: Collection[str]) -> Iterator[Any]:
        for chunk in chunked(names, _NAMES_PER_QUERY):
            yield from self._query(sql.replace("{names}", ",".join("?" * len(chunk))), *chunk)

    def _query(self, sql: str, *parameters: object) -> list[Any]:
        with self.database.reading() as connection:
            found: list[Any] = _cursor(connection).execute(self._sql(sql), parameters).fetchall()
            return found

    def _sql(self, template: str) -> str:
        return _spelled(template, "?" if self.database.is_sqlite else "%s")


@cache
def _spelled(template: str, mark: str) -> str:
    return template.format(events=events.name, row=_COLUMNS, entry=_ENTRY).replace("?", mark)


def _cursor(connection: Connection) -> Any:
    return connection.connection.cursor()
