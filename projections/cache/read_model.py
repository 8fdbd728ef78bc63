"""The table of account summaries. It is a cache: each row says which position it reflects."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import msgspec
from sqlalchemy import BigInteger, cast, delete, exists, inspect, select

from ledger.customer_generator import CustomerGenerator, meters_named
from ledger.errors import NewerLedger
from ledger.records import ACCOUNT_PREFIX, RATE_BOOK, account_of
from ledger.storage import search
from ledger.storage.application import Store
from ledger.storage.database import Database
from ledger.storage.log import chunked
from ledger.storage.tables import accounts, checkpoints, events
from projections.cache.summary import AccountSummary
from projections.fold.editions import current_edition
from tariffs.exact import CONTEXT, ZERO

_LARGEST = 2**63 - 1


def row_of(summary: AccountSummary, position: int) -> dict[str, Any]:
    carryover = summary.carryover
    return {
        "account": summary.account,
        "position": position,
        "folded": folded(summary.account),
        "program": summary.program,
        "status": summary.status,
        "hold": summary.hold.reason if summary.hold else None,
        "next_true_up": summary.next_true_up,
        "election_deadline": summary.election_deadline,
        "carryover_wh": whole(carryover.kwh if carryover else ZERO, 3),
        "carryover_cents": whole(carryover.money if carryover else ZERO, 2),
        "balance_cents": whole(summary.balance, 2),
        "refund_cents": whole(summary.refund_due, 2),
        "unbilled": summary.unbilled,
        "outdated": summary.outdated,
        # The name is the directory's alone.
        "summary": msgspec.json.encode(msgspec.structs.replace(summary, name=msgspec.UNSET)),
    }


def numbers_of(account: CustomerGenerator) -> set[str]:
    """What finds the account: its own number, and every meter that its events have named."""
    earlier = account.checkpoint.meters if account.checkpoint else ()
    return {account.account, *earlier, *meters_named([record.event for record in account.records])}


def save(database: Database, rows: Sequence[dict[str, Any]]) -> None:
    """A row never gives way to one from an earlier position. Its `numbers`, if it has any, go to the search."""
    if rows:
        search.add_numbers(database, {row["account"]: row["numbers"] for row in rows if "numbers" in row})
        statement = database.upsert(accounts)
        newer = {column.name: statement.excluded[column.name] for column in accounts.c if not column.primary_key}
        is_newer = accounts.c.position <= statement.excluded.position
        with database.reading() as connection:
            connection.execute(
                statement.on_conflict_do_update(index_elements=["account"], set_=newer, where=is_newer), rows
            )


def checkpoint(database: Database) -> int | None:
    """The position that every row has reached. None if the rows are of an older edition, or it cannot be told."""
    with database.reading() as connection:
        # SQLite lets a damaged column hold anything, and only a whole number equals its own cast.
        is_sound = [column == cast(column, BigInteger) for column in (checkpoints.c.position, checkpoints.c.edition)]
        found = connection.execute(select(checkpoints).where(checkpoints.c.name == accounts.name, *is_sound)).first()
    if found is None:
        return None
    if found.edition > current_edition():
        raise NewerLedger(f"{database.name} is kept under edition {found.edition} of the rules. Upgrade nemledger.")
    return found.position if found.edition == current_edition() else None


def advance(database: Database, position: int) -> None:
    with database.reading() as connection:
        is_behind = (checkpoints.c.name == accounts.name, checkpoints.c.position < position)
        connection.execute(checkpoints.update().where(*is_behind).values(position=position))


def reset(database: Database) -> None:
    """Empty the read model. The caller holds the write lock."""
    with database.reading() as connection:
        for table in (accounts, checkpoints):
            connection.execute(delete(table))
        connection.execute(checkpoints.insert().values(name=accounts.name, position=0, edition=current_edition()))


def prepare_rebuild(database: Database, position: int) -> None:
    """Drop what a rebuild's rows would not overwrite. The rest stay, so readers never see half a list.

    The caller holds the write lock, and the log ends at `position`.
    """
    with database.reading() as connection:
        was_whole = inspect(connection).has_table(accounts.name)
        for table in (accounts, checkpoints):
            table.create(connection, checkfirst=True)
        since = checkpoint(database)
        if not was_whole or since is None or since > position:
            reset(database)
        is_known = exists().where(events.c.stream == ACCOUNT_PREFIX + accounts.c.account, events.c.version == 1)
        connection.execute(delete(accounts).where((accounts.c.position > position) | ~is_known))


def stale_accounts(store: Store, since: int, through: int) -> set[str]:
    """Accounts with an event, or a change to their rate or program, that their row does not reflect."""
    if since >= through:
        return set()
    written = store.streams_written(since, through)
    book_changed = written.pop(RATE_BOOK, None)
    needed = {account_of(stream): position for stream, position in written.items()}
    if book_changed and since:
        for (kind, name), position in _changed_subjects(store, since, through).items():
            for account in store.users_of(kind, name):
                needed[account] = max(needed.get(account, 0), position)
    elif book_changed:
        needed = {account: max(position, book_changed) for account, position in needed.items()}
    with store.database.reading() as connection:
        for names in chunked(list(needed), 500):
            query = select(accounts.c.account, accounts.c.position).where(accounts.c.account.in_(names))
            for account, position in connection.execute(query):
                if position >= needed[account]:
                    del needed[account]
    return set(needed)


def awaiting_bills(database: Database) -> set[str]:
    """Accounts that a billing run has something to post for, or must report as held."""
    with database.reading() as connection:
        conditions = (accounts.c.unbilled > 0, accounts.c.status == "held")
        return {name for where in conditions for name in connection.scalars(select(accounts.c.account).where(where))}


def _changed_subjects(store: Store, since: int, through: int) -> dict[tuple[str, str], int]:
    book = store.rate_book().as_of(through)
    return {
        subject: record.position
        for record in book.records
        if record.position > since
        for subject in book.felt_through(book.subjects[record.event.id])
    }


def folded(text: str) -> str:
    """Without case. A Latin-1 database has the micro sign, but not the Greek letter that it folds to."""
    return text.casefold().replace("\N{GREEK SMALL LETTER MU}", "\N{MICRO SIGN}")


def whole(value: Decimal, places: int) -> int:
    """For filtering and sorting only. The exact figure is in the summary."""
    return max(-_LARGEST, min(_LARGEST, int(value.scaleb(places, CONTEXT))))
