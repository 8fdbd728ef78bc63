"""From a path or URL to a configured SQLAlchemy engine."""

import os
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, QueuePool, StaticPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DisconnectionError

from ledger.errors import refusal
from ledger.storage import sqlite_files

IN_MEMORY = ":memory:"
_URL_CURE = "Give the path of a SQLite file, or postgresql://USER@HOST/DATABASE"
# A pooler such as PgBouncer may give each transaction another session, which lacks our prepared statements.
_POSTGRES: dict[str, Any] = {"prepare_threshold": None, "client_encoding": "utf8"}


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
    # The write-ahead log lies beside the file itself, and not beside a link to it.
    return Path(os.path.realpath(str(url.database))) if is_file else None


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
            connect_args=_POSTGRES | ({} if "connect_timeout" in url.query else {"connect_timeout": 10}),
        )
    except ImportError:
        raise refusal(
            "the PostgreSQL driver is not installed",
            'Run pip install ".[postgres]" in the nemledger checkout',
            field="--db",
        ) from None


def _sqlite_engine(path: Path | None, create: bool, wait: float) -> Engine:
    pool: dict[str, Any] = {"poolclass": QueuePool, "max_overflow": -1} if path else {"poolclass": StaticPool}
    engine = create_engine(
        "sqlite://", creator=lambda: sqlite_files.connect(path, create, wait), hide_parameters=True, **pool
    )
    event.listen(engine, "checkout", _renew_if_behind)
    return engine


def _renew_if_behind(connection: sqlite_files.Connection, *_: object) -> None:
    if connection.is_behind:
        raise DisconnectionError
