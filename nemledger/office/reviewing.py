"""`review`: what is not yet billed and looks wrong, the most dollars first."""

from collections.abc import Iterable, Sequence
from datetime import date

import msgspec

from ledger.ports import Reader
from ledger.storage.application import Store
from ledger.storage.log import chunked
from nemledger.accounts.looking import neighbours_at
from nemledger.accounts.replaying import known_names
from nemledger.common import partitions
from nemledger.common.partitions import ACCOUNTS_PER_PARTITION, Progress, Workers
from nemledger.office.census import Census
from projections.cache.checkpoints import recent_accounts
from projections.doubts.account import Look, look_at
from projections.doubts.doubt import Doubt, most_dollars_first
from projections.doubts.neighbours import Neighbours
from tariffs.exact import exact


class _Share(msgspec.Struct, frozen=True):
    accounts: Sequence[str]
    position: int
    through: date
    neighbours: Neighbours


@exact
def review(
    ledger: Store,
    accounts: Iterable[str] | None = None,
    *,
    through: date | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> list[Doubt]:
    """The open doubts of these accounts, or all. Reads dated after `through` are left alone. It writes nothing."""
    at, last_day = ledger.last_position(), through or date.max
    names = ledger.account_names(at) if accounts is None else known_names(ledger, accounts)
    neighbours, census = neighbours_at(ledger, at), Census(ledger, at, last_day)
    work = [_Share(chunk, at, last_day, neighbours) for chunk in chunked(names, ACCOUNTS_PER_PARTITION)]
    for looks in partitions.run(ledger, _look, work, Workers(workers, cluster), progress):
        census.add(looks)
    return most_dollars_first(census.of_the_town() if accounts is None else census.of_some(names))


@exact
def _look(ledger: Reader, share: _Share) -> list[Look]:
    with ledger.reading():
        book = ledger.rate_book().as_of(share.position)
        accounts = recent_accounts(ledger, share.accounts, share.position)
        return [look_at(account, book, share.neighbours, share.through) for account in accounts]
