"""A ledger kept as text: each database's schema, every table's rows, and what commands printed."""

import hashlib
import sqlite3
from contextlib import closing

import msgspec
from sqlalchemy import inspect

from ledger.storage.application import UntouchedStore

# Kept as JSON, byte for byte. Other binary columns are kept in hexadecimal.
_JSON_COLUMNS = ("state", "summary")


def dump(path):
    """A line with each table's name and columns, then a line for each of its rows."""
    with closing(sqlite3.connect(path)) as connection:
        for (table,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
            rows = connection.execute(f"SELECT * FROM {table}")
            types = {column[1]: column[2] for column in connection.execute(f"PRAGMA table_info({table})")}
            yield msgspec.json.encode({"table": table, "columns": types})
            yield from (msgspec.json.encode(list(map(_as_text, types, row))) for row in rows)


def _as_text(column, value):
    if not isinstance(value, bytes):
        return value
    return msgspec.Raw(value) if column in _JSON_COLUMNS else value.hex()


def _tables(folder):
    tables = []
    for line in (folder / "rows.jsonl").read_bytes().splitlines():
        if line.startswith(b"{"):
            heading = msgspec.json.decode(line)
            tables.append((heading["table"], heading["columns"], []))
        else:
            _, types, rows = tables[-1]
            rows.append(list(map(_as_stored, types, types.values(), msgspec.json.decode(line, type=list[msgspec.Raw]))))
    return tables


def _as_stored(column, kind, raw):
    if column in _JSON_COLUMNS:
        return bytes(raw)
    value = msgspec.json.decode(raw)
    return bytes.fromhex(value) if kind == "BLOB" and value is not None else value


def restore(folder, db):
    """Put the ledger into an empty database as its release left it, with no help from today's code."""
    if str(db).startswith("postgresql:"):
        import psycopg

        connection, mark = psycopg.connect(db), "%s"
        connection.execute((folder / "postgresql.sql").read_text("utf-8"))
    else:
        connection, mark = sqlite3.connect(db), "?"
        connection.executescript("PRAGMA journal_mode = WAL;" + (folder / "sqlite.sql").read_text("utf-8"))
    with closing(connection):
        for table, columns, rows in _tables(folder):
            marks = ", ".join([mark] * len(columns))
            connection.cursor().executemany(f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({marks})", rows)
        connection.commit()
    return db


def format_and_tables(db):
    with closing(UntouchedStore(db)) as store, store.database.reading() as connection:
        return store.database.format, set(inspect(connection).get_table_names())


def condensed(printed):
    """A command's JSON lines. A statement may not change by a byte, so its digest stands for it."""
    return [_condensed(line.encode()) for line in printed.split("\n") if line]


def _condensed(raw):
    text = bytes(raw)
    if text.startswith(b"["):
        return [_condensed(item) for item in msgspec.json.decode(text, type=list[msgspec.Raw])]
    if not text.startswith(b"{"):
        return msgspec.json.decode(text)
    fields = msgspec.json.decode(text, type=dict[str, msgspec.Raw])
    if {"lines", "carryover", "payment_due", "delivered_kwh"} <= fields.keys():
        return f"statement {hashlib.sha256(text).hexdigest()[:16]}"
    return {name: _condensed(value) for name, value in fields.items()}
