"""List and filter accounts from the read model, which is brought up to date first."""

from collections.abc import Iterator
from typing import get_args

import msgspec

from ledger.admission.checks.values import MAX_MONEY, Faults
from ledger.errors import Busy, ReadOnly, Refused, quoted, suggestion
from ledger.storage import checkpoints, index
from ledger.storage.application import Store
from ledger.storage.log import chunked
from nemledger.accounts.planning import Partition, Plan, cache, plan
from nemledger.common import partitions
from nemledger.common.logs import log
from nemledger.common.partitions import ACCOUNTS_PER_PARTITION, Progress, Workers
from projections.cache import read_model, run_list
from projections.cache.finding import AccountFilter, Order, find, find_unsaved
from projections.cache.summary import AccountSummary, Status
from tariffs.exact import exact
from tariffs.statement import HoldReason

_MAX_COUNT = 10**9
# Saving what a listing caught up on only spares the next one, so it gives way to a long write.
_SECONDS_TO_WAIT = 1


class AccountPage(msgspec.Struct, frozen=True):
    """`total` counts every match, on this page or not."""

    accounts: list[AccountSummary]
    total: int
    position: int


class Rebuilt(msgspec.Struct, frozen=True):
    accounts: int
    position: int


def accounts(
    ledger: Store,
    where: AccountFilter | None = None,
    *,
    order: Order = "account",
    limit: int | None = None,
    offset: int = 0,
    progress: Progress | None = None,
) -> AccountPage:
    """Only accounts with something new are replayed."""
    where = where or AccountFilter()
    _check(ledger, where, order, limit, offset)
    with ledger.reading():
        at = ledger.last_position()
        try:
            with ledger.database.impatient(_SECONDS_TO_WAIT):
                _catch_up(ledger, at, progress)
        except (ReadOnly, Busy):
            since = read_model.checkpoint(ledger.database)
            stale = ledger.account_names(at) if since is None else sorted(read_model.stale_accounts(ledger, since, at))
            if stale or since is None:
                fresh = ([each.row for each in plans] for plans in _plans(ledger, stale, at, Workers(), progress))
                return AccountPage(*find_unsaved(ledger, fresh, where, order, limit, offset), at)
        return AccountPage(*find(ledger, where, order, limit, offset), at)


@exact
def rebuild(
    ledger: Store, *, workers: int | None = None, cluster: str | None = None, progress: Progress | None = None
) -> Rebuilt:
    """Make every derived table again from the log. The directory stays as it is."""
    with ledger.writing():
        index.rebuild(ledger.event_log)
        at = ledger.last_position()
        names = ledger.account_names(at)
        ledger.directory.index_again(names)
        read_model.prepare_rebuild(ledger.database, at)
        checkpoints.clear(ledger.event_log)
    run_list.rebuild(ledger)
    _refresh(ledger, names, at, Workers(workers, cluster), progress)
    log("rebuilt", accounts=len(names), position=at)
    return Rebuilt(len(names), at)


def start_read_model(ledger: Store) -> int:
    """Its checkpoint. One that is absent, or of an older edition, is started afresh."""
    if (since := read_model.checkpoint(ledger.database)) is not None:
        return since
    with ledger.writing():
        if read_model.checkpoint(ledger.database) is None:
            read_model.reset(ledger.database)
    return 0


def _catch_up(ledger: Store, at: int, progress: Progress | None) -> None:
    since = start_read_model(ledger)
    if since < at:
        _refresh(ledger, sorted(read_model.stale_accounts(ledger, since, at)), at, Workers(), progress)


def _refresh(ledger: Store, names: list[str], at: int, workers: Workers, progress: Progress | None) -> None:
    for plans in _plans(ledger, names, at, workers, progress):
        with ledger.writing():
            cache(ledger, plans, at)
    with ledger.writing():
        read_model.advance(ledger.database, at)


def _plans(
    ledger: Store, names: list[str], at: int, workers: Workers, progress: Progress | None
) -> Iterator[list[Plan]]:
    work = [Partition(chunk, at) for chunk in chunked(names, ACCOUNTS_PER_PARTITION)]
    return partitions.run(ledger, plan, work, workers, progress)


@exact
def _check(ledger: Store, where: AccountFilter, order: str, limit: int | None, offset: int) -> None:
    faults = Faults()
    faults.count("limit", limit, 0, _MAX_COUNT)
    faults.count("offset", offset, 0, _MAX_COUNT)
    faults.name("search", (where.search or "").strip(" ") or None)
    faults.number("min_balance", where.min_balance, MAX_MONEY, signed=True)
    faults.number("max_balance", where.max_balance, MAX_MONEY, signed=True)
    for field, value, choices in (
        ("program", where.program, sorted(ledger.rate_book().programs)),
        ("status", where.status, get_args(Status)),
        ("hold", where.hold, get_args(HoldReason)),
        ("order", order, get_args(Order)),
    ):
        if value is not None and value not in choices:
            cure = f"{suggestion(value, choices)}The choices are {', '.join(choices) or 'none yet'}"
            faults.add(field, f"there is no {field} {quoted(value)}", cure)
    if faults.problems:
        raise Refused(faults.problems)
