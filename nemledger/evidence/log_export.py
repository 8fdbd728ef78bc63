"""The whole log as JSON Lines: a first line that holds its seal, then every row."""

import msgspec

from ledger.errors import Damaged
from ledger.records import Row
from ledger.storage import chain
from ledger.storage.application import Store
from ledger.storage.tables import events
from nemledger.common.files import File, name_of, writing
from nemledger.common.partitions import Progress

LOG_FORMAT = "nemledger-log"
_ROWS_PER_PAGE = 1000


class ExportedLog(msgspec.Struct, frozen=True):
    events: int
    seal: str
    file: str | None


def export_log(ledger: Store, out: File, *, overwrite: bool = False, progress: Progress | None = None) -> ExportedLog:
    """`out` is a path or a binary stream. Raises `Damaged` at a break in the chain, which no import would take."""
    from nemledger.evidence.lines import FORMAT_VERSION, Header, encoded, line_of
    from nemledger.evidence.stored import hash_at, last_position, query
    from nemledger.evidence.streams import column_fault, hash_or_none

    database = ledger.database
    end = last_position(database)
    seal = chain.seal(end, hash_at(database, end) or b"")
    sql = f"SELECT {', '.join(Row.__struct_fields__)} FROM {events.name} WHERE position BETWEEN ? AND ? ORDER BY 1"
    done, previous = 0, chain.GENESIS
    with writing(out, database, overwrite) as stream:
        stream.write(encoded(Header(format=LOG_FORMAT, format_version=FORMAT_VERSION, seal=seal)))
        while done < end:
            last = min(end, done + _ROWS_PER_PAGE)
            for columns in query(database, sql, done + 1, last):
                row = Row(*columns)
                if row.position != done + 1 or column_fault(row) or hash_or_none(row, previous) != row.hash:
                    break
                stream.write(line_of(row))
                done, previous = row.position, row.hash
            if done != last:
                raise Damaged(f"The log is damaged at position {done + 1}. Run `nemledger audit`.")
            if progress:
                progress(done, end)
    return ExportedLog(end, seal, name_of(out))
