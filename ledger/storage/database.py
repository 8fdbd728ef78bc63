"""Connections and transactions. One writer at a time keeps positions free of gaps and in order."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Table, inspect
from sqlalchemy.exc import SQLAlchemyError

from ledger.errors import NewerLedger, NotFound, quoted
from ledger.storage import migrations
from ledger.storage.engines import display_name, locate, make_engine, sqlite_file
from ledger.storage.faults import explain_fault, not_a_ledger
from ledger.storage.tables import SCHEMA_VERSION, VERSION_TABLE

DEFAULT_WAIT = 60.0
# "nemledge" in ASCII: the key of PostgreSQL's advisory write lock.
_WRITE_LOCK = 0x6E656D6C65646765
_UNDO_SAVEPOINT = ("ROLLBACK TO nemledger", "RELEASE nemledger")
_SMALLEST_PAGE = 512


class _Current(threading.local):
    connection: Connection | None = None
    is_writing = False
    wait: float | None = None


class Database:
    def __init__(self, db: str | os.PathLike[str], *, create: bool = False, wait: float = DEFAULT_WAIT) -> None:
        self.url = locate(db)
        self.name = display_name(self.url)
        self.file = sqlite_file(self.url)
        self.wait = wait
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        if self.file:
            self._check_file(self.file, create)
        self.engine = make_engine(self.url, create=create, wait=wait)
        self._driver_error: type[Exception] = self.engine.dialect.loaded_dbapi.Error
        self._current = _Current()
        try:
            self._check_schema(create)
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
                    yield current.connection
            finally:
                current.connection = None
        except (SQLAlchemyError, self._driver_error) as error:
            raise explain_fault(error, self.name, self.wait) from None

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that holds the write lock. Inside another, it is a savepoint."""
        current = self._current
        with self.reading() as connection:
            if current.is_writing:
                with self._bracket(connection, "SAVEPOINT nemledger", "RELEASE nemledger", _UNDO_SAVEPOINT):
                    yield connection
                return
            begin = "BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN ISOLATION LEVEL READ COMMITTED"
            current.is_writing = True
            try:
                with self._bracket(connection, begin, "COMMIT", ("ROLLBACK",)):
                    self._lock(connection)
                    yield connection
            finally:
                current.is_writing = False

    @contextmanager
    def joining(self, connection: Connection) -> Iterator[None]:
        """Work inside the caller's transaction, which holds the write lock until the caller ends it."""
        current = self._current
        outer = current.connection, current.is_writing
        current.connection, current.is_writing = connection, True
        try:
            with self.reading():
                if not connection.in_transaction():
                    connection.begin()
                if not self.is_sqlite:
                    self._lock(connection)
                elif _driver(connection).in_transaction:
                    # A write that changes nothing takes the lock for a transaction that has only read.
                    connection.exec_driver_sql(f"DELETE FROM {VERSION_TABLE} WHERE 0")
                else:
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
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

    @contextmanager
    def _bracket(self, connection: Connection, begin: str, end: str, undo: tuple[str, ...]) -> Iterator[None]:
        driver = _driver(connection)
        driver.execute(begin)
        try:
            yield
            driver.execute(end)
        except BaseException:
            # A full disk or a lost server has ended the transaction already.
            with suppress(self._driver_error):
                for statement in undo:
                    driver.execute(statement)
            raise

    def _set_busy_timeout(self, connection: Connection, seconds: float) -> None:
        if self.is_sqlite:
            _driver(connection).execute(f"PRAGMA busy_timeout = {int(seconds * 1000)}")

    def _lock(self, connection: Connection) -> None:
        if not self.is_sqlite:
            seconds = self._current.wait or self.wait
            _driver(connection).execute(
                f"SET LOCAL lock_timeout = {max(1, int(seconds * 1000))}; SELECT pg_advisory_xact_lock({_WRITE_LOCK})"
            )

    def _check_file(self, file: Path, create: bool) -> None:
        # The file is never opened here: closing it would drop the locks that SQLite holds for this process.
        if not os.path.exists(file):
            if not create:
                raise self._absent()
        # SQLite takes a file of one byte for an empty database, and would write over it.
        elif not file.is_file() or 0 < file.stat().st_size < _SMALLEST_PAGE:
            raise not_a_ledger(self.name)

    def _check_schema(self, create: bool) -> None:
        with self.reading() as connection:
            version = self._schema_version(connection)
            if version == SCHEMA_VERSION:
                return
            if version is None and not create:
                raise self._absent()
            if self.file:
                self._use_write_ahead_log(connection)
            with self.writing():
                migrations.upgrade(connection)

    def _schema_version(self, connection: Connection) -> str | None:
        names = inspect(connection).get_table_names()
        if VERSION_TABLE not in names:
            # A PostgreSQL database is often shared with other tables. A SQLite file is somebody's own.
            if names and self.is_sqlite:
                raise not_a_ledger(self.name)
            return None
        version = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()
        if version != SCHEMA_VERSION and version not in migrations.known_versions():
            raise NewerLedger(
                f"{self.name} is in stored format {quoted(version)}, from a newer release: this one reads up "
                f"to {SCHEMA_VERSION}. It was left untouched. Upgrade nemledger."
            )
        return str(version)

    def _use_write_ahead_log(self, connection: Connection) -> None:
        # SQLite does not wait for this lock, and several writers may be creating the ledger at once.
        deadline = time.monotonic() + self.wait
        while True:
            try:
                _driver(connection).execute("PRAGMA journal_mode = WAL").fetchall()
                return
            except sqlite3.OperationalError as error:
                if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def _absent(self) -> NotFound:
        return NotFound(
            f"There is no ledger at {self.name}. Name one with --db or NEMLEDGER_DB, "
            "or start one with `nemledger append` or `nemledger demo` (in Python, create=True)."
        )


def _driver(connection: Connection) -> Any:
    return connection.connection.driver_connection
