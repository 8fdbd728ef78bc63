"""Connections and transactions. One writer at a time keeps positions free of gaps and in order."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from typing import Any

from sqlalchemy import Connection, Table
from sqlalchemy.exc import SQLAlchemyError

from ledger.errors import LedgerError, ReadOnly
from ledger.storage import faults, formats, locks, migrations, sqlite_files
from ledger.storage.engines import display_name, locate, make_engine, sqlite_file
from ledger.storage.locks import driver_of
from ledger.storage.tables import FIRST_FORMAT, SCHEMA_VERSION

DEFAULT_WAIT = 60.0
# SQLite stores rows a quarter faster when one statement brings many.
_ROWS_PER_INSERT = 50
# Other writers wait while the write-ahead log is emptied, so readers are not waited for long.
_SECONDS_FOR_READERS = 5


class _Current(threading.local):
    connection: Connection | None = None
    is_writing = False
    has_wiped = False
    wait: float | None = None


class Database:
    """A ledger of an older format is migrated, unless `migrate` is off or this user may not. It is then only read."""

    def __init__(
        self, db: str | os.PathLike[str], *, create: bool = False, wait: float = DEFAULT_WAIT, migrate: bool = True
    ) -> None:
        self.url = locate(db)
        self.name = display_name(self.url)
        self.file = sqlite_file(self.url)
        self.wait = wait
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        if self.file:
            sqlite_files.check(self.file, self.name, create)
        self.engine = make_engine(self.url, create=create, wait=wait)
        self._driver_error: type[Exception] = self.engine.dialect.loaded_dbapi.Error
        self._current = _Current()
        try:
            self._open(create, migrate)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.engine.dispose()

    @property
    def address(self) -> str | None:
        """How another process opens this database, password and all. None if it is in memory."""
        if self.is_sqlite:
            return str(self.file) if self.file else None
        return self.url.render_as_string(hide_password=False)

    @property
    def is_writing(self) -> bool:
        return self._current.is_writing

    def has(self, table: Table) -> bool:
        """Whether its stored format has this table. Only readers need ask: an older format is never written."""
        return self.format == SCHEMA_VERSION or table in FIRST_FORMAT

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """This thread's connection. The log only grows, so a position does the work of a snapshot."""
        current = self._current
        try:
            if current.connection is not None:
                yield current.connection
                return
            try:
                with self.engine.connect() as current.connection:
                    driver = driver_of(current.connection)
                    try:
                        yield current.connection
                    finally:
                        # Whatever came of a torn read, an answer or an error, is not to be believed.
                        if self.is_sqlite and driver.was_overtaken:
                            raise faults.overtaken(self.name) from None
            finally:
                current.connection = None
        except (SQLAlchemyError, self._driver_error) as error:
            raise self._explained(error) from None

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that holds the write lock. Inside another, it is a savepoint."""
        with self.reading() as connection:
            if self._current.is_writing:
                with locks.savepoint(connection):
                    yield connection
                return
            self._require_current_format(connection)
            with self._transaction(connection):
                yield connection
            if self._current.has_wiped:
                self.empty_write_ahead_log()

    @contextmanager
    def joining(self, connection: Connection) -> Iterator[None]:
        """Work inside the caller's transaction, which holds the write lock until the caller ends it."""
        with self.reading() as own:
            locks.check_joinable(connection, own, self.name)
            self._require_current_format(own)
        current = self._current
        outer = current.connection, current.is_writing
        current.connection, current.is_writing = connection, True
        try:
            with self.reading():
                if not connection.in_transaction():
                    connection.begin()
                locks.lock_for_caller(connection, self.wait)
                yield
        finally:
            current.connection, current.is_writing = outer

    @contextmanager
    def impatient(self, seconds: float) -> Iterator[None]:
        """For a write that is only worth a short wait."""
        self._current.wait = min(seconds, self.wait)
        try:
            with self.reading() as connection:
                self._set_busy_timeout(connection, self._current.wait)
                try:
                    yield
                finally:
                    self._set_busy_timeout(connection, self.wait)
        finally:
            self._current.wait = None

    def upsert(self, table: Table) -> Any:
        """An INSERT with the ON CONFLICT clauses that both databases share."""
        if self.is_sqlite:
            from sqlalchemy.dialects import sqlite

            return sqlite.insert(table)
        from sqlalchemy.dialects import postgresql

        return postgresql.insert(table)

    def insert(self, table: Table, rows: Sequence[tuple[Any, ...]]) -> None:
        """The quickest way in, for plain values in the order of the table's columns."""
        target = f"{table.name} ({', '.join(table.c.keys())})"
        if self.is_sqlite or len(rows) <= 1:
            marks, spare = f"({', '.join('?' * len(table.c))})", len(rows) % _ROWS_PER_INSERT
            groups = (rows[first : first + _ROWS_PER_INSERT] for first in range(spare, len(rows), _ROWS_PER_INSERT))
            self.execute_many(f"INSERT INTO {target} VALUES {marks}", rows[:spare])
            self.execute_many(
                f"INSERT INTO {target} VALUES {', '.join([marks] * _ROWS_PER_INSERT)}",
                [tuple(chain.from_iterable(group)) for group in groups],
            )
            return
        with self.reading() as connection, driver_of(connection).cursor().copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)

    def execute_many(self, sql: str, rows: Sequence[tuple[Any, ...]]) -> None:
        if rows:
            with self.reading() as connection:
                driver_of(connection).cursor().executemany(sql if self.is_sqlite else sql.replace("?", "%s"), rows)

    def wipe_traces(self, *tables: Table) -> None:
        """Leave nothing in a SQLite file of the rows that this transaction has deleted from these tables."""
        if self.file:
            with self.reading() as connection:
                sqlite_files.rewrite(driver_of(connection), [table.name for table in tables])
            self._current.has_wiped = True

    def empty_write_ahead_log(self) -> bool:
        """Whether it could be done. Until then, older copies of pages stay in both of SQLite's files."""
        self._current.has_wiped = False
        if not self.file:
            return True
        with self.impatient(_SECONDS_FOR_READERS), self.reading() as connection:
            return not driver_of(connection).execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]

    @contextmanager
    def _transaction(self, connection: Connection) -> Iterator[None]:
        self._current.is_writing, self._current.has_wiped = True, False
        try:
            with locks.transaction(connection, self._current.wait or self.wait):
                yield
        finally:
            self._current.is_writing = False

    def _set_busy_timeout(self, connection: Connection, seconds: float) -> None:
        if self.is_sqlite:
            driver_of(connection).execute(f"PRAGMA busy_timeout = {int(seconds * 1000)}")

    def _explained(self, error: Exception) -> LedgerError:
        fault = faults.explain_fault(error, self.name, self.wait)
        strays = sqlite_files.foreign_companions(self.file) if self.file and isinstance(fault, ReadOnly) else []
        return faults.locked_out(self.name, strays) if strays else fault

    def _open(self, create: bool, migrate: bool) -> None:
        with self.reading() as connection:
            self.format = formats.format_of(connection, self.name)
            if self.format is None:
                if not create:
                    raise faults.absent(self.name)
                self._migrate(connection)
            elif self.format != SCHEMA_VERSION and migrate and formats.may_migrate(connection, self.file):
                with suppress(ReadOnly):
                    self._migrate(connection)

    def _migrate(self, connection: Connection) -> None:
        with self.reading():
            if self.file:
                sqlite_files.use_write_ahead_log(driver_of(connection), self.wait)
            with self._transaction(connection):
                migrations.upgrade(connection)
        self.format = SCHEMA_VERSION

    def _require_current_format(self, connection: Connection) -> None:
        if self.format != SCHEMA_VERSION:
            # Its owner may have migrated it since.
            self.format = formats.format_of(connection, self.name)
        if self.format != SCHEMA_VERSION:
            raise formats.not_migrated(self.name, self.format)
