"""How each database gives its write lock: to our own transaction, or to the caller's."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from sqlalchemy import Connection

from ledger.errors import refusal
from ledger.storage.tables import VERSION_TABLE

# "nemledge" in ASCII: the key of PostgreSQL's advisory write lock.
_WRITE_LOCK = 0x6E656D6C65646765
_POSTGRES_IDENTITY = (
    f"SELECT current_database(), extract(epoch FROM pg_postmaster_start_time()), to_regclass('{VERSION_TABLE}')::oid"
)


def driver_of(connection: Connection) -> Any:
    return connection.connection.driver_connection


@contextmanager
def transaction(connection: Connection, seconds: float) -> Iterator[None]:
    is_sqlite = connection.dialect.name == "sqlite"
    begin = "BEGIN IMMEDIATE" if is_sqlite else "BEGIN ISOLATION LEVEL READ COMMITTED"
    with _bracket(connection, begin, "COMMIT", ("ROLLBACK",)):
        if not is_sqlite:
            _lock_postgres(connection, seconds)
        yield


def savepoint(connection: Connection) -> AbstractContextManager[None]:
    release = "RELEASE nemledger"
    return _bracket(connection, "SAVEPOINT nemledger", release, ("ROLLBACK TO nemledger", release))


def lock_for_caller(connection: Connection, seconds: float) -> None:
    """Its settings stay as they were, and a wait in vain does not spoil its transaction."""
    driver = driver_of(connection)
    if connection.dialect.name != "sqlite":
        (usual,) = driver.execute("SHOW lock_timeout").fetchone()
        with driver.transaction():
            _lock_postgres(connection, seconds)
            driver.execute("SELECT set_config('lock_timeout', %s, true)", [usual])
    elif driver.in_transaction:
        # A write that changes nothing takes the lock for a transaction that has only read.
        connection.exec_driver_sql(f"DELETE FROM {VERSION_TABLE} WHERE 0")
    else:
        connection.exec_driver_sql("BEGIN IMMEDIATE")


def check_joinable(theirs: Connection, ours: Connection, name: str) -> None:
    """Refuses a caller's connection on which events would go astray."""
    if theirs.closed or theirs.invalidated:
        raise refusal("it is closed", "Give an open one", field="connection")
    if theirs.dialect.name == ours.dialect.name and theirs.dialect.driver != ours.dialect.driver:
        cure = f"Connect with {ours.dialect.name}+{ours.dialect.driver}://"
        raise refusal(f"its driver is {theirs.dialect.driver}", cure, field="connection")
    if theirs.dialect.name != ours.dialect.name or _identity(theirs) != _identity(ours):
        raise refusal(f"it does not lead to the ledger at {name}", "Connect to that database", field="connection")
    if theirs.dialect.name != "sqlite" and driver_of(theirs).autocommit:
        cure = "Give one that is in a transaction, or leave it out"
        raise refusal("it commits each statement by itself", cure, field="connection")


def _lock_postgres(connection: Connection, seconds: float) -> None:
    driver_of(connection).execute(
        f"SET LOCAL lock_timeout = {max(1, int(seconds * 1000))}; SELECT pg_advisory_xact_lock({_WRITE_LOCK})"
    )


@contextmanager
def _bracket(connection: Connection, begin: str, end: str, undo: tuple[str, ...]) -> Iterator[None]:
    driver = driver_of(connection)
    driver.execute(begin)
    try:
        yield
        driver.execute(end)
    except BaseException:
        # A full disk or a lost server has ended the transaction already.
        with suppress(connection.dialect.loaded_dbapi.Error):
            for statement in undo:
                driver.execute(statement)
        raise


def _identity(connection: Connection) -> object:
    if connection.dialect.name != "sqlite":
        return tuple(connection.exec_driver_sql(_POSTGRES_IDENTITY).one())
    driver = driver_of(connection)
    file = driver.execute("PRAGMA database_list").fetchall()[0][2]
    return os.path.normcase(os.path.realpath(file)) if file else id(driver)
