"""Which stored format a database is in, and whether this user could bring it up to date."""

from pathlib import Path

from sqlalchemy import Connection, inspect

from ledger.errors import NewerLedger, ReadOnly, quoted
from ledger.storage import migrations, sqlite_files
from ledger.storage.faults import not_a_ledger
from ledger.storage.tables import SCHEMA_VERSION, VERSION_TABLE


def format_of(connection: Connection, name: str) -> str | None:
    """None if there is no ledger yet."""
    names = inspect(connection).get_table_names()
    if VERSION_TABLE not in names:
        # A PostgreSQL database is often shared with other tables. A SQLite file is somebody's own.
        if names and connection.dialect.name == "sqlite":
            raise not_a_ledger(name)
        return None
    version = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()
    if version != SCHEMA_VERSION and version not in migrations.known_versions():
        raise NewerLedger(
            f"{name} is in stored format {quoted(version)}, from a newer release: this one reads up "
            f"to {SCHEMA_VERSION}. It was left untouched. Upgrade nemledger."
        )
    return str(version)


def may_migrate(connection: Connection, file: Path | None) -> bool:
    """On PostgreSQL it takes the tables' owner, in a session that may write."""
    if file:
        return sqlite_files.may_write(file)
    sql = (
        "SELECT pg_has_role(relowner, 'USAGE') AND current_setting('transaction_read_only') = 'off' "
        f"FROM pg_class WHERE oid = to_regclass('{VERSION_TABLE}')"
    )
    return bool(connection.exec_driver_sql(sql).scalar())


def not_migrated(name: str, version: str | None) -> ReadOnly:
    return ReadOnly(
        f"{name} is read-only for this user, who may not bring it from stored format {version} to {SCHEMA_VERSION}. "
        "Nothing was written. Have its owner run any command on it, such as `nemledger accounts`."
    )
