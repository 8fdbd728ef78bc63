"""Check that the tables, and what keeps the log append-only, are as the migrations made them."""

import re
from collections.abc import Iterator

from sqlalchemy import Table, inspect

from ledger.storage.database import Database
from ledger.storage.tables import events
from nemledger.evidence.findings import Failure
from nemledger.evidence.stored import query

_CURE = "`export log` and `import log` make a ledger that has it again."
_ABORT = r"BEGIN SELECT RAISE\(ABORT, '[^']*'\); END"
_SQLITE_TRIGGER = rf"CREATE TRIGGER \S+ BEFORE (\w+) ON {events.name} {_ABORT}"
_CLASHES = " OR ".join(
    rf"EXISTS \(SELECT 1 FROM {events.name} WHERE {clash}\)"
    for clash in ("position = NEW.position", "id = NEW.id", "stream = NEW.stream AND version = NEW.version")
)
_SQLITE_REPLACE_TRIGGER = rf"CREATE TRIGGER \S+ BEFORE INSERT ON {events.name} WHEN {_CLASHES} {_ABORT}"
# The bits of pg_trigger.tgtype.
_CHANGES = {"delete": 8, "update": 16, "truncate": 32}


def is_intact(database: Database, table: Table) -> bool:
    """Whether it exists with all its columns. SQLite's types bind nothing, so its rows speak for themselves."""
    with database.reading() as connection:
        inspector = inspect(connection)
        columns = inspector.get_columns(table.name) if inspector.has_table(table.name) else []
    found = {column["name"]: column["type"] for column in columns}
    return all(
        column.name in found and (database.is_sqlite or isinstance(found[column.name], type(column.type.as_generic())))
        for column in table.c
    )


def missing_guards(database: Database) -> Iterator[Failure]:
    for change in _unguarded_changes(database):
        yield Failure(kind="schema", detail=f"The trigger that refuses {change.upper()} on the log is gone. {_CURE}")
    with database.reading() as connection:
        unique = [each["column_names"] for each in inspect(connection).get_indexes(events.name) if each["unique"]]
    for index in sorted(events.indexes, key=lambda index: str(index.name)):
        if (names := [column.name for column in index.columns]) not in unique:
            yield Failure(kind="schema", detail=f"The log's unique index on {' and '.join(names)} is gone. {_CURE}")


def _unguarded_changes(database: Database) -> list[str]:
    if database.is_sqlite:
        found = query(database, "SELECT sql FROM sqlite_master WHERE type = 'trigger'")
        matches = (re.fullmatch(_SQLITE_TRIGGER, " ".join(sql.split()), re.IGNORECASE) for (sql,) in found)
        guarded = {match[1].lower() for match in matches if match}
        if database.format == "0001" or any(re.fullmatch(_SQLITE_REPLACE_TRIGGER, sql) for (sql,) in found):
            guarded.add("replace")
        return [change for change in ("delete", "update", "replace") if change not in guarded]
    sql = (
        "SELECT tgtype FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid WHERE tgrelid = to_regclass(?) "
        "AND tgenabled IN ('O', 'A') AND tgqual IS NULL AND tgattr::text = '' AND prosrc ~ '^\\s*BEGIN RAISE EXCEPTION'"
    )
    types = [bits for (bits,) in query(database, sql, events.name)]
    return [change for change, bit in _CHANGES.items() if not any(bits & bit for bits in types)]
