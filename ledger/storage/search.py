"""Find accounts by any part of a number, meter, name or address, without reading them all."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Select, and_, delete, func, or_, select

from ledger.directory import DirectoryEntry
from ledger.storage.database import Database
from ledger.storage.log import chunked
from ledger.storage.search_terms import SHORTEST, Texts, keys_from, keys_of, ways_to_match, with_entry, with_numbers
from ledger.storage.tables import search_keys, search_texts

T = TypeVar("T")

# How far each word's places are counted, to choose the rarest word. Only the longest few are tried.
_COUNTED, _WORDS_TRIED = 2000, 4


def matching(database: Database, words: list[str]) -> Select[Any]:
    """A query for the accounts that these words find. Words of one or two characters alone must read every row."""
    ways = (and_(*(_contains(database, field, part) for field, part in way)) for way in ways_to_match(words))
    query = select(search_texts.c.account).where(or_(*ways))
    indexed = sorted({word for word in words if len(word) >= SHORTEST}, key=lambda word: (-len(word), word))
    if not indexed:
        return query
    rarest = min(indexed[:_WORDS_TRIED], key=partial(_count_places, database)) if len(indexed) > 1 else indexed[0]
    return query.where(search_texts.c.account.in_(_places(rarest)))


def add_numbers(database: Database, numbers: Mapping[str, Collection[str]]) -> None:
    """For each account, its own number and its meters'. An old meter goes on finding its account."""
    _change(database, numbers, with_numbers)


def set_words(database: Database, entries: Mapping[str, DirectoryEntry | None]) -> None:
    _change(database, entries, with_entry)


def reset(database: Database) -> None:
    """The caller holds the write lock."""
    with database.reading() as connection:
        for table in (search_texts, search_keys):
            table.create(connection, checkfirst=True)
            connection.execute(delete(table))


def _contains(database: Database, field: str, part: str) -> ColumnElement[bool]:
    """The texts are stored as bytes, because a PostgreSQL database's own encoding may lack some letters."""
    place = func.instr if database.is_sqlite else func.pg_catalog.position
    return place(search_texts.c[field], part.encode()) > 0


def _places(word: str) -> Select[Any]:
    keys = keys_from(word)
    return select(search_keys.c.account).where(search_keys.c.key.between(keys[0], keys[-1]))


def _count_places(database: Database, word: str) -> int:
    with database.reading() as connection:
        return connection.scalar(select(func.count()).select_from(_places(word).limit(_COUNTED).subquery())) or 0


def _change(database: Database, news: Mapping[str, T], applied: Callable[[Texts, T], Texts]) -> None:
    with database.reading() as connection:
        for accounts in chunked(news, 500):
            found = connection.execute(select(search_texts).where(search_texts.c.account.in_(accounts)))
            stored = {account: Texts(numbers.decode(), words.decode()) for account, numbers, words in found}
            rows, added, dropped = [], list[tuple[int, str]](), list[tuple[int, str]]()
            for account in accounts:
                old = stored.get(account, Texts())
                if (new := applied(old, news[account])) != old:
                    rows.append((account, new.numbers.encode(), new.words.encode()))
                    old_keys, new_keys = keys_of(old), keys_of(new)
                    added += ((key, account) for key in new_keys - old_keys)
                    dropped += ((key, account) for key in old_keys - new_keys)
            outdated = [row[:1] for row in rows if row[0] in stored]
            database.execute_many(f"DELETE FROM {search_texts.name} WHERE account = ?", outdated)
            database.execute_many(f"DELETE FROM {search_keys.name} WHERE key = ? AND account = ?", dropped)
            database.insert(search_texts, rows)
            database.insert(search_keys, sorted(added))
