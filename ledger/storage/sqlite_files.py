"""Open a SQLite file for its owner, or for a reader who may not write it and must leave nothing beside it."""

import os
import sqlite3
import time
from pathlib import Path, PurePath

from ledger.storage import faults

COMPANIONS = ("-wal", "-shm", "-journal")
_SMALLEST_PAGE = 512
_SETTINGS = ("synchronous = FULL", "cache_size = -65536", "journal_size_limit = 67108864", "secure_delete = ON")


class Connection(sqlite3.Connection):
    """One that reads without locks knows how its file stood when it was opened."""

    unlocked: tuple[Path, object] | None = None

    @property
    def was_overtaken(self) -> bool:
        """Whether a writer changed the file under it, so that what it read may be torn."""
        return self.unlocked is not None and _stamp(self.unlocked[0]) != self.unlocked[1]

    @property
    def is_behind(self) -> bool:
        return self.unlocked is not None and (_is_live(self.unlocked[0]) or self.was_overtaken)


def check(path: Path, name: str, create: bool) -> None:
    """The file is never opened here: closing it would drop the locks that SQLite holds for this process."""
    if not os.path.exists(path):
        if not create:
            raise faults.absent(name)
    # SQLite takes a file of one byte for an empty database, and would write over it.
    elif not path.is_file() or 0 < path.stat().st_size < _SMALLEST_PAGE:
        raise faults.not_a_ledger(name)


def connect(path: Path | None, create: bool, wait: float) -> Connection:
    """With no path, a database in memory."""
    uri, unlocked = "file::memory:", None
    if path:
        mode = "rwc" if create else "rw"
        if not may_write(path):
            # Locks need a -shm file. A reader either cannot make one, or would make one that the owner cannot use.
            stamp = _stamp(path)
            mode, unlocked = ("ro", None) if _is_live(path) else ("ro&immutable=1", (path, stamp))
        uri = f"{uri_of(path)}?mode={mode}"
    # With no isolation level the driver starts no transaction of its own, and we say BEGIN IMMEDIATE.
    connection = sqlite3.connect(uri, wait, isolation_level=None, check_same_thread=False, factory=Connection, uri=True)
    connection.unlocked = unlocked
    try:
        for setting in _SETTINGS:
            connection.execute(f"PRAGMA {setting}")
    except BaseException:
        connection.close()
        raise
    return connection


def use_write_ahead_log(connection: Connection, wait: float) -> None:
    # SQLite does not wait for this lock, and several writers may be creating the ledger at once.
    deadline = time.monotonic() + wait
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL").fetchall()
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def rewrite(connection: Connection, tables: list[str]) -> None:
    """SQLite zeroes a deleted row, but not the copies that it left behind in moving the row between pages."""
    for table in tables:
        rows = connection.execute(f"SELECT * FROM {table}").fetchall()
        connection.execute(f"DELETE FROM {table}")
        if rows:
            connection.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(rows[0]))})", rows)


def may_write(path: Path) -> bool:
    """A file that is absent may be tried."""
    if not os.path.exists(path):
        return True
    return os.access(path, os.W_OK) and (os.access(path.parent, os.W_OK) or _is_live(path))


def foreign_companions(path: Path) -> list[str]:
    """Files beside a ledger that stop a user who may write the ledger itself."""
    beside = (f"{path}{end}" for end in COMPANIONS) if os.access(path, os.W_OK) else ()
    return [each for each in beside if os.path.exists(each) and not os.access(each, os.W_OK)]


def uri_of(path: PurePath) -> str:
    """SQLite takes no host, so the server of a Windows share goes into the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _is_live(path: Path) -> bool:
    return os.path.exists(f"{path}-wal")


def _stamp(path: Path) -> object:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns
