"""The table of account summaries. It is a cache: each row says which position it reflects."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any, Literal

import msgspec
from sqlalchemy import BigInteger, ColumnElement, cast, delete, exists, func, inspect, select

from ledger.errors import Damaged, NewerLedger
from ledger.records import ACCOUNT_PREFIX, RATE_BOOK, account_of
from ledger.storage.application import Store
from ledger.storage.database import Database
from ledger.storage.log import chunked
from ledger.storage.tables import accounts, checkpoints, events
from projections.cache.summary import AccountSummary, Status
from projections.fold.editions import current_edition
from tariffs.exact import CONTEXT, ZERO

Order = Literal["account", "balance", "next_true_up", "election_deadline", "refund_due"]

_LARGEST = 2**63 - 1
_decode = msgspec.json.Decoder(AccountSummary).decode
_ORDERS: dict[str, tuple[Any, ...]] = {
    "account": (),
    "balance": (accounts.c.balance_cents.desc(),),
    "refund_due": (accounts.c.refund_cents.desc(),),
    "next_true_up": (accounts.c.next_true_up.nulls_last(),),
    "election_deadline": (accounts.c.election_deadline.nulls_last(),),
}


class AccountFilter(msgspec.Struct, frozen=True, kw_only=True):
    """Every condition that is given must hold. `search` is any part of the name, in any case."""

    search: str | None = None
    program: str | None = None
    status: Status | None = None
    hold: str | None = None
    has_carryover: bool | None = None
    min_balance: Decimal | None = None
    max_balance: Decimal | None = None
    true_up_by: date | None = None
    deadline_by: date | None = None
    refund_due: bool | None = None
    outdated: bool | None = None
    unbilled: bool | None = None


def row_of(summary: AccountSummary, position: int) -> dict[str, Any]:
    carryover = summary.carryover
    return {
        "account": summary.account,
        "position": position,
        "folded": summary.account.casefold(),
        "program": summary.program,
        "status": summary.status,
        "hold": summary.hold.reason if summary.hold else None,
        "next_true_up": summary.next_true_up,
        "election_deadline": summary.election_deadline,
        "carryover_wh": _whole(carryover.kwh if carryover else ZERO, 3),
        "carryover_cents": _whole(carryover.money if carryover else ZERO, 2),
        "balance_cents": _whole(summary.balance, 2),
        "refund_cents": _whole(summary.refund_due, 2),
        "unbilled": summary.unbilled,
        "outdated": summary.outdated,
        "summary": msgspec.json.encode(summary),
    }


def save(database: Database, rows: Sequence[dict[str, Any]]) -> None:
    """A row never gives way to one from an earlier position."""
    if rows:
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


@contextmanager
def private_copy(database: Database) -> Iterator[int]:
    """For a reader who cannot write, a temporary table hides the stored one. Gives its checkpoint."""
    since = checkpoint(database)
    temporary = "temp" if database.is_sqlite else "pg_temp"
    with database.reading() as connection:
        rows = f"SELECT * FROM {accounts.name}{' LIMIT 0' if since is None else ''}"
        connection.exec_driver_sql(f"CREATE TEMPORARY TABLE {accounts.name} AS {rows}")
        try:
            connection.exec_driver_sql(f"CREATE UNIQUE INDEX nemledger_private_key ON {accounts.name} (account)")
            yield since or 0
        finally:
            connection.exec_driver_sql(f"DROP TABLE {temporary}.{accounts.name}")
            connection.commit()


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


def find(
    database: Database, where: AccountFilter, order: Order, limit: int | None, offset: int
) -> tuple[list[AccountSummary], int]:
    """A page of summaries, and how many match in all."""
    conditions = list(_conditions(where))
    page = select(accounts.c.summary).where(*conditions).order_by(*_ORDERS[order], accounts.c.account)
    with database.reading() as connection:
        found = connection.scalars(page.limit(limit).offset(offset)).all()
        total = connection.scalar(select(func.count()).select_from(accounts).where(*conditions))
    try:
        return [_decode(summary) for summary in found], total or 0
    except (msgspec.MsgspecError, TypeError, ValueError):
        raise Damaged("The list of accounts cannot be read. Run `nemledger rebuild`.") from None


def _changed_subjects(store: Store, since: int, through: int) -> dict[tuple[str, str], int]:
    book = store.rate_book().as_of(through)
    return {
        subject: record.position
        for record in book.records
        if record.position > since
        for subject in book.felt_through(book.subjects[record.event.id])
    }


def _conditions(where: AccountFilter) -> Iterable[ColumnElement[bool]]:
    c = accounts.c
    if where.search:
        yield c.folded.contains(where.search.casefold(), autoescape=True)
    for column, value in ((c.program, where.program), (c.status, where.status), (c.hold, where.hold)):
        if value is not None:
            yield column == value
    for condition, wanted in (
        ((c.carryover_wh != 0) | (c.carryover_cents != 0), where.has_carryover),
        (c.refund_cents > 0, where.refund_due),
        (c.outdated > 0, where.outdated),
        (c.unbilled > 0, where.unbilled),
    ):
        if wanted is not None:
            yield condition if wanted else ~condition
    if where.min_balance is not None:
        yield c.balance_cents >= _whole(where.min_balance, 2)
    if where.max_balance is not None:
        yield c.balance_cents <= _whole(where.max_balance, 2)
    if where.true_up_by:
        yield c.next_true_up <= where.true_up_by
    if where.deadline_by:
        yield c.election_deadline <= where.deadline_by


def _whole(value: Decimal, places: int) -> int:
    """For filtering and sorting only. The exact figure is in the summary."""
    return max(-_LARGEST, min(_LARGEST, int(value.scaleb(places, CONTEXT))))
