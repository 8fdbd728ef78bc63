"""Copy a SQLite ledger while it is in use, and audit the copy."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import msgspec

from ledger.errors import Damaged, refusal
from ledger.storage.application import Store, UntouchedStore
from ledger.storage.database import Database
from ledger.storage.faults import explain_fault
from nemledger.common.files import drafting, name_of
from nemledger.common.partitions import Progress
from nemledger.evidence.audit import Audit, audit


class Backup(msgspec.Struct, frozen=True):
    """`audit` is of the copy. One that fails is kept as evidence, but never in place of another file."""

    ok: bool
    file: str | None
    audit: Audit


def backup(
    ledger: Store,
    out: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Backup:
    """The copy is of one instant, with the tokens and the directory. Writers are not held up."""
    database = ledger.database
    if not database.is_sqlite:
        raise refusal("only a SQLite ledger is copied this way", "Use pg_dump, or `nemledger export log`", field="--db")
    with drafting(out, database, overwrite) as draft:
        _copy(database, draft, os.fspath(out))
        with closing(UntouchedStore(draft)) as copy:
            found = audit(copy, workers=workers, progress=progress)
        is_kept = found.ok or not os.path.exists(out)
        if not is_kept:
            draft.unlink()
    return Backup(found.ok, name_of(out) if is_kept else None, found)


def _copy(database: Database, draft: Path, name: str) -> None:
    with database.reading() as connection, closing(sqlite3.connect(draft)) as copy:
        source: Any = connection.connection.driver_connection
        if source.in_transaction:
            raise refusal("a transaction is open on this thread", "End it first")
        try:
            # In one step, which is one read transaction. In several, each write would start it over.
            source.backup(copy, pages=-1)
            (verdict,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
        except sqlite3.Error as error:
            is_source = error.sqlite_errorname.startswith(("SQLITE_CORRUPT", "SQLITE_BUSY"))
            raise explain_fault(error, database.name if is_source else name, database.wait) from None
    if verdict != "ok":
        raise Damaged(f"{database.name} is damaged ({verdict}), so no copy was kept. Run `nemledger audit`.")
    if database.file:
        # No more people may read the copy than the ledger.
        draft.chmod(database.file.stat().st_mode & 0o777 | 0o600)
