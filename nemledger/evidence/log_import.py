"""Take an exported log into a ledger, with the same positions, times and seal: all of it, or none."""

from collections import Counter

import msgspec

from ledger.errors import Refused, quoted, refusal
from ledger.records import Row
from ledger.storage import chain
from ledger.storage.application import Store
from ledger.storage.log import chunked
from nemledger.accounts.listing import rebuild
from nemledger.common.files import File, name_of, reading
from nemledger.common.logs import log
from nemledger.common.partitions import Progress

_ROWS_PER_STEP = 1000


class ImportedLog(msgspec.Struct, frozen=True):
    """`duplicates` are the rows that the ledger had already. `seal` is the file's, and `position` the log's end."""

    appended: int
    duplicates: int
    position: int
    seal: str


def import_log(ledger: Store, file: File, *, progress: Progress | None = None) -> ImportedLog:
    """Into an empty ledger, or one that holds the same log as far as both go. Raises `Refused`, with nothing stored."""
    from nemledger.evidence.log_file import LogFile

    name, stored = name_of(file), ledger.event_log
    with reading(file) as stream:
        source = LogFile(stream, name)
        with ledger.writing():
            start = stored.head().position
            for rows in chunked(source, _ROWS_PER_STEP):
                if shared := [row for row in rows if row.position <= start]:
                    _require_same(ledger, shared, name)
                if new := rows[len(shared) :]:
                    _require_unused_ids(ledger, new, name)
                    stored.insert([msgspec.structs.astuple(row) for row in new])
                if progress:
                    progress(rows[-1].position, source.end)
            if source.end > start:
                _rebuild(ledger, name, progress)
    appended, end = max(0, source.end - start), max(source.end, start)
    log("imported", appended=appended, position=end)
    return ImportedLog(appended, source.end - appended, end, chain.seal(source.end, source.digest))


def check_log_file(file: File) -> None:
    """Raises `Refused` if the file is altered or cut short. It needs no ledger, so none is created in vain."""
    from nemledger.evidence.log_file import LogFile

    with reading(file) as stream:
        for _ in LogFile(stream, name_of(file)):
            pass


def _require_same(ledger: Store, rows: list[Row], name: str | None) -> None:
    own = {row.position: row for row in ledger.event_log.rows(rows[0].position - 1, rows[-1].position)}
    for row in rows:
        if own.get(row.position) != row:
            message = f"{ledger.database.name} holds another log: the two differ at position {row.position}"
            raise refusal(message, "Import into a new ledger, named with --db", file=name)


def _require_unused_ids(ledger: Store, rows: list[Row], name: str | None) -> None:
    uses = Counter(row.id for row in rows)
    uses.update(entry.id for entry in ledger.event_log.with_ids(uses))
    id, count = uses.most_common(1)[0]
    if count > 1:
        raise _not_ours(f"the id {quoted(id)} is used twice", name)


def _rebuild(ledger: Store, name: str | None, progress: Progress | None) -> None:
    try:
        rebuild(ledger, progress=progress)
    except (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError) as error:
        # The fold trusts what `append` checked, and anyone can put a fresh chain on anything.
        raise _not_ours(f"its events cannot be replayed ({type(error).__name__})", name) from None


def _not_ours(message: str, name: str | None) -> Refused:
    return refusal(message, "No sound ledger wrote this file. Audit the one that it came from", file=name)
