"""Filter, search and order the table of account summaries."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from datetime import date
from decimal import Decimal
from typing import Any, Literal

import msgspec
from sqlalchemy import ColumnElement, func, select

from ledger.errors import Damaged
from ledger.storage import search
from ledger.storage.application import Store
from ledger.storage.database import Database
from ledger.storage.engines import IN_MEMORY
from ledger.storage.search_terms import words_of
from ledger.storage.tables import accounts, search_texts
from projections.cache import read_model
from projections.cache.read_model import folded, whole
from projections.cache.summary import AccountSummary, Status

Order = Literal["account", "balance", "next_true_up", "election_deadline", "refund_due"]

_decode = msgspec.json.Decoder(AccountSummary).decode
_ORDERS: dict[str, tuple[Any, ...]] = {
    "account": (),
    "balance": (accounts.c.balance_cents.desc(),),
    "refund_due": (accounts.c.refund_cents.desc(),),
    "next_true_up": (accounts.c.next_true_up.nulls_last(),),
    "election_deadline": (accounts.c.election_deadline.nulls_last(),),
}


class AccountFilter(msgspec.Struct, frozen=True, kw_only=True):
    """Every condition that is given must hold. `search` is part of a number, meter, name or address, in any case."""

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
    deadline_from: date | None = None


def find(
    store: Store, where: AccountFilter, order: Order, limit: int | None, offset: int
) -> tuple[list[AccountSummary], int]:
    """A page of summaries, each with its name from the directory, and how many match in all."""
    found, total = _page(store.database, where, order, limit, offset)
    return _named(store, found), total


def find_unsaved(
    store: Store,
    fresh: Iterable[Sequence[dict[str, Any]]],
    where: AccountFilter,
    order: Order,
    limit: int | None,
    offset: int,
) -> tuple[list[AccountSummary], int]:
    """For a reader who may write nothing, not even a temporary table: `fresh` rows meet the stored ones in memory."""
    with closing(Store(IN_MEMORY, create=True)) as scratch, scratch.writing():
        replayed = set[str]()
        for rows in fresh:
            read_model.save(scratch.database, rows)
            replayed.update(names := [row["account"] for row in rows])
            if where.search:
                search.set_words(scratch.database, dict(store.directory.entries(names)))
        kept = _matches(scratch.database, where)
        if read_model.checkpoint(store.database) is not None:
            kept += (row for row in _matches(store.database, where) if row["account"] not in replayed)
        read_model.reset(scratch.database)
        read_model.save(scratch.database, kept)
        found, total = _page(scratch.database, AccountFilter(), order, limit, offset)
    return _named(store, found), total


def _matches(database: Database, where: AccountFilter) -> list[dict[str, Any]]:
    query = select(accounts).where(*_conditions(database, where))
    with database.reading() as connection:
        return [dict(row) for row in connection.execute(query).mappings()]


def _page(
    database: Database, where: AccountFilter, order: Order, limit: int | None, offset: int
) -> tuple[list[AccountSummary], int]:
    conditions = list(_conditions(database, where))
    counted = select(func.count()).select_from(accounts).where(*conditions)
    page = select(accounts.c.summary).where(*conditions).order_by(*_ORDERS[order], accounts.c.account)
    with database.reading() as connection:
        found = connection.scalars(page.limit(limit).offset(offset)).all()
        is_last_page = (found or not offset) and (limit is None or len(found) < limit)
        total = offset + len(found) if is_last_page else connection.scalar(counted)
    try:
        return [_decode(summary) for summary in found], total or 0
    except (msgspec.MsgspecError, TypeError, ValueError):
        raise Damaged("The list of accounts cannot be read. Run `nemledger rebuild`.") from None


def _named(store: Store, found: list[AccountSummary]) -> list[AccountSummary]:
    names = {name: entry.name for name, entry in store.directory.entries([each.account for each in found]).items()}
    return [
        msgspec.structs.replace(each, name=names[each.account]) if each.account in names else each for each in found
    ]


def _searched(database: Database, text: str) -> ColumnElement[bool]:
    words = words_of(text)
    # One letter would find nearly every name.
    if len("".join(words)) > 1 and database.has(search_texts):
        return accounts.c.account.in_(search.matching(database, words))
    return accounts.c.folded.contains(folded(text), autoescape=True)


def _conditions(database: Database, where: AccountFilter) -> Iterable[ColumnElement[bool]]:
    c = accounts.c
    if where.search:
        yield _searched(database, where.search)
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
        yield c.balance_cents >= whole(where.min_balance, 2)
    if where.max_balance is not None:
        yield c.balance_cents <= whole(where.max_balance, 2)
    if where.true_up_by:
        yield c.next_true_up <= where.true_up_by
    if where.deadline_by:
        yield c.election_deadline <= where.deadline_by
    if where.deadline_from:
        yield c.election_deadline >= where.deadline_from
