"""From a path or URL to a configured SQLAlchemy engine."""

import os
import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, QueuePool, StaticPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from ledger.errors import refusal

IN_MEMORY = ":memory:"
_URL_CURE = "Give the path of a SQLite file, or postgresql://USER@HOST/DATABASE"


def locate(db: str | os.PathLike[str]) -> URL:
    text = os.fspath(db)
    if not text or "\0" in text:
        raise refusal("the database has no usable name", _URL_CURE, field="--db")
    if "://" not in text:
        return URL.create("sqlite", database=text)
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        # The text is not repeated, because it may hold a password.
        raise refusal("this is not a database URL", _URL_CURE, field="--db") from None
    if url.get_backend_name() == "sqlite":
        return URL.create("sqlite", database=url.database or IN_MEMORY)
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    raise refusal(f"{url.get_backend_name()} databases are not supported", _URL_CURE, field="--db")


def display_name(url: URL) -> str:
    """Safe for logs and messages: no password, in either place that a URL can hold one."""
    if url.get_backend_name() == "sqlite":
        return str(url.database)
    # A password with a bare @ spills into the host.
    host = url.host and url.host.rpartition("@")[2]
    return URL.create("postgresql", url.username, None, host, url.port, url.database).render_as_string()


def sqlite_file(url: URL) -> Path | None:
    is_file = url.get_backend_name() == "sqlite" and url.database != IN_MEMORY
    return Path(str(url.database)).absolute() if is_file else None


def make_engine(url: URL, *, create: bool, wait: float) -> Engine:
    if url.get_backend_name() == "sqlite":
        return _sqlite_engine(sqlite_file(url), create, wait)
    try:
        return create_engine(
            url,
            isolation_level="AUTOCOMMIT",
            pool_pre_ping=True,
            max_overflow=40,
            hide_parameters=True,
            connect_args={} if "connect_timeout" in url.query else {"connect_timeout": 10},
        )
    except ImportError:
        raise refusal(
            "the PostgreSQL driver is not installed",
            'Run pip install ".[postgres]" in the nemledger checkout',
            field="--db",
        ) from None


def _sqlite_engine(path: Path | None, create: bool, wait: float) -> Engine:
    uri = f"{path.as_uri()}?{_sqlite_mode(path, create)}" if path else "file::memory:"

    def connect() -> Any:
        # With no isolation level the driver starts no transaction of its own, and we say BEGIN IMMEDIATE.
        connection = sqlite3.connect(uri, uri=True, timeout=wait, isolation_level=None, check_same_thread=False)
        try:
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA cache_size = -65536")
            connection.execute("PRAGMA journal_size_limit = 67108864")
        except BaseException:
            connection.close()
            raise
        return connection

    pool: dict[str, Any] = {"poolclass": QueuePool, "max_overflow": -1} if path else {"poolclass": StaticPool}
    return create_engine("sqlite://", creator=connect, hide_parameters=True, **pool)


def _sqlite_mode(path: Path, create: bool) -> str:
    # An archived ledger on read-only media has nowhere to put the write-ahead log's index.
    if path.exists() and not os.access(path.parent, os.W_OK) and not Path(f"{path}-wal").exists():
        return "mode=ro&immutable=1"
    return "mode=rwc" if create else "mode=rw"
