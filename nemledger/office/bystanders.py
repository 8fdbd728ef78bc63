"""A bounded view of the accounts that a review or a run does not read: enough to know their routes and meters."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from datetime import date

import msgspec
from sqlalchemy import select

from ledger.storage import search, tables
from ledger.storage.application import Store
from ledger.storage.search_terms import SHORTEST, words_of
from projections.cache.checkpoints import recent_accounts
from projections.doubts.account import Look, glance_at
from projections.doubts.shared_meters import MOST_SHARERS

ACCOUNTS_EITHER_SIDE = 40


class _Dates(msgspec.Struct, frozen=True, gc=False):
    """The few fields of a stored summary that tell its route."""

    last_read: date | None = None
    interconnected: date | None = None
    terminated: date | None = None


_decode = msgspec.json.Decoder(_Dates).decode


def near(ledger: Store, accounts: Iterable[str], serials: Iterable[str]) -> set[str]:
    """Those numbered near these accounts, and those that the search finds by these meters."""
    database = ledger.database
    with database.reading() as connection:
        names = {other for name in accounts for other in ledger.accounts_near(name, ACCOUNTS_EITHER_SIDE)}
        for serial in serials if database.has(tables.search_keys) else ():
            if len(word := "".join(words_of(serial))) >= SHORTEST:
                names.update(connection.scalars(search.matching(database, [word]).limit(4 * MOST_SHARERS)))
    return names


def glances(ledger: Store, names: Collection[str], at: int) -> Iterator[Look]:
    return map(glance_at, recent_accounts(ledger, names, at))


def quiet(ledger: Store, busy: Collection[str], at: int) -> Iterator[Look]:
    """All other accounts in service, by their summaries. Of those last read on one day, one is read for all."""
    by_day: dict[date | None, list[str]] = defaultdict(list)
    with ledger.database.reading() as connection:
        for name, summary in connection.execute(select(tables.accounts.c.account, tables.accounts.c.summary)):
            # A damaged summary is for an audit to report, and must not stop the bills.
            with suppress(msgspec.MsgspecError, TypeError):
                if name not in busy and (dates := _decode(summary)).interconnected and not dates.terminated:
                    by_day[dates.last_read or dates.interconnected].append(name)
    routes = {min(names): names for names in by_day.values()}
    for look in glances(ledger, routes, at):
        yield from (Look(name, round=look.round) for name in routes[look.account])
