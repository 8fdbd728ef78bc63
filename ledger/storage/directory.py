"""The directory and the utility's settings, as they are stored beside the log."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, TypeVar

import msgspec
from sqlalchemy import delete, insert, select

from ledger.directory import DirectoryEntry
from ledger.errors import Busy, Damaged, quoted
from ledger.storage import search
from ledger.storage.database import Database
from ledger.storage.log import chunked
from ledger.storage.tables import directory, search_texts, settings

T = TypeVar("T")

_ACCOUNTS_PER_QUERY = 500


class StoredDirectory:
    """The `Directory` of `ledger.ports`. It is empty in a ledger that could not be migrated."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def entries(self, accounts: Collection[str]) -> dict[str, DirectoryEntry]:
        return {
            account: _decoded(entry, DirectoryEntry, f"The directory's entry for {quoted(account)}")
            for account, entry in self._rows(accounts)
        }

    def store(self, entries: Mapping[str, DirectoryEntry | None]) -> None:
        with self._database.writing() as connection:
            replaced = 0
            for accounts in chunked(entries, _ACCOUNTS_PER_QUERY):
                replaced += connection.execute(delete(directory).where(directory.c.account.in_(accounts))).rowcount
                own = {account: entries[account] for account in accounts}
                if rows := [{"account": name, "entry": msgspec.json.encode(new)} for name, new in own.items() if new]:
                    connection.execute(insert(directory), rows)
                search.set_words(self._database, own)
            if replaced:
                self._database.wipe_traces(directory, search_texts)

    def erase(self, account: str) -> None:
        self.store({account: None})
        if not self._database.is_writing and not self._database.empty_write_ahead_log():
            raise Busy(
                f"The entry is out of the directory, but another program kept reading {self._database.name}, "
                "so its text may still be in the file. Run this again when that program has finished."
            )

    def index_again(self, accounts: Collection[str]) -> None:
        """Make the search anew, but for the meters. The caller holds the write lock."""
        search.reset(self._database)
        for chunk in chunked(accounts, _ACCOUNTS_PER_QUERY):
            search.add_numbers(self._database, {account: [account] for account in chunk})
            search.set_words(self._database, self.entries(chunk))

    def setting(self, name: str, kind: type[T]) -> T | None:
        if not self._database.has(settings):
            return None
        with self._database.reading() as connection:
            value = connection.scalar(select(settings.c.value).where(settings.c.name == name))
        return None if value is None else _decoded(value, kind, f"The setting {quoted(name)}")

    def store_setting(self, name: str, value: object) -> None:
        with self._database.writing() as connection:
            connection.execute(delete(settings).where(settings.c.name == name))
            if value is not None:
                connection.execute(insert(settings).values(name=name, value=msgspec.json.encode(value)))

    def _rows(self, accounts: Collection[str]) -> Iterator[Any]:
        if self._database.has(directory):
            with self._database.reading() as connection:
                for chunk in chunked(accounts, _ACCOUNTS_PER_QUERY):
                    yield from connection.execute(select(directory).where(directory.c.account.in_(chunk))).all()


def _decoded(stored: bytes, kind: type[T], what: str) -> T:
    try:
        return msgspec.json.decode(stored, type=kind)
    except (msgspec.MsgspecError, TypeError, ValueError):
        raise Damaged(f"{what} cannot be read. Store it anew, or restore the ledger from a backup.") from None
