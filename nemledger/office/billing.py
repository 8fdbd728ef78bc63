"""A billing run: issue, revise and cancel, until what was posted adds up to the statements."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

import msgspec
from msgspec.structs import replace

from ledger.events import BillEvent
from ledger.records import RATE_BOOK, Entry
from ledger.storage.application import Store
from ledger.storage.codec import from_entry, to_entry
from ledger.storage.log import chunked
from nemledger.accounts.appending import author_or_system_user
from nemledger.accounts.listing import start_read_model
from nemledger.accounts.looking import neighbours_at
from nemledger.accounts.planning import Partition, Plan, cache, plan
from nemledger.accounts.replaying import known_names
from nemledger.common import partitions
from nemledger.common.logs import log
from nemledger.common.partitions import ACCOUNTS_PER_PARTITION, Progress, Workers
from nemledger.office.census import Census
from nemledger.office.reviewing import review
from projections.bills.runs import posted_by
from projections.cache import read_model, run_list
from projections.doubts.doubt import Doubt, most_dollars_first
from tariffs.exact import NO_MONEY, exact
from tariffs.statement import Hold


class HeldAccount(msgspec.Struct, frozen=True):
    account: str
    hold: Hold


class BillingRun(msgspec.Struct, frozen=True):
    """`examined` counts the accounts that had anything new, or were held.

    `total` is all that it posted, or would, write-offs included. `run` is None if nothing was written.
    `doubted` counts the accounts that have `doubts`: billed all the same or, in a reviewed run, left for later.
    """

    issued: int
    revised: int
    cancelled: int
    held: int
    position: int
    examined: int
    holds: list[HeldAccount]
    run: int | None = None
    total: Decimal = NO_MONEY
    doubted: int = 0
    doubts: tuple[Doubt, ...] = ()


@exact
def bill(
    ledger: Store,
    accounts: Iterable[str] | None = None,
    *,
    through: date | None = None,
    reviewed: bool = False,
    dry_run: bool = False,
    recorded_by: str | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> BillingRun:
    """Bill these accounts, or all. Each account's bills are stored whole, and a second run adds nothing.

    With `reviewed`, an account that `review` doubts is left for a later run.
    """
    author, last_day = author_or_system_user(recorded_by), through or date.max
    at = ledger.last_position()
    book_version = ledger.rate_book().as_of(at).version
    names = with_something_new(ledger, at, dry_run) if accounts is None else known_names(ledger, accounts)
    chosen = None if accounts is None else names
    doubts = review(ledger, chosen, through=through, workers=workers, cluster=cluster) if reviewed else []
    left, census = frozenset(doubt.account for doubt in doubts), Census(ledger, at, last_day)
    town = Partition((), at, last_day, neighbours_at(ledger, at) if names else None, left if reviewed else None)
    work = [replace(town, accounts=chunk) for chunk in chunked(names, ACCOUNTS_PER_PARTITION)]
    actions: Counter[str] = Counter()
    holds: list[HeldAccount] = []
    run, written, total = None, 0, NO_MONEY
    for plans in partitions.run(ledger, plan, work, Workers(workers, cluster), progress):
        if not dry_run:
            plans, run = _post(ledger, plans, book_version, town, author, run)
            written += sum(len(each.entries) for each in plans)
        census.add(each.look for each in plans if each.look)
        for each in plans:
            actions.update(each.actions)
            total += sum(posted_by(from_entry(entry).event) for entry in each.entries)
            if each.hold and each.hold.start < last_day:
                holds.append(HeldAccount(each.account, each.hold))
    doubts += census.own if reviewed else census.of_a_run(is_of_the_town=accounts is None)
    if not dry_run:
        run_list.catch_up(ledger)
    head = ledger.last_position()
    if accounts is None and not dry_run:
        with ledger.writing():
            # If nobody else wrote meanwhile, the rows reflect this run's own bills as well.
            read_model.advance(ledger.database, head if head == at + written else at)
    log("billed", **actions, held=len(holds), position=head, dry_run=dry_run)
    return BillingRun(
        issued=actions["issued"],
        revised=actions["revised"],
        cancelled=actions["cancelled"],
        held=len(holds),
        position=head,
        examined=len(names),
        holds=holds,
        run=run,
        total=total,
        doubted=len({doubt.account for doubt in doubts}),
        doubts=tuple(most_dollars_first(set(doubts))),
    )


def with_something_new(ledger: Store, at: int, dry_run: bool) -> list[str]:
    since = read_model.checkpoint(ledger.database) if dry_run else start_read_model(ledger)
    if since is None:
        return ledger.account_names(at)
    # In this order, so that a row which another process refreshes meanwhile is seen by one of the two.
    stale = read_model.stale_accounts(ledger, since, at)
    return sorted(stale | read_model.awaiting_bills(ledger.database))


def _post(
    ledger: Store, plans: list[Plan], book_version: int, town: Partition, author: str, run: int | None
) -> tuple[list[Plan], int | None]:
    """Plans are made without the lock. Any that a writer has overtaken is made again under it."""
    with ledger.writing():
        versions = ledger.stream_versions([RATE_BOOK, *(each.stream for each in plans)])
        is_book_current = versions.get(RATE_BOOK, 0) == book_version
        overtaken = {each.account for each in plans if not is_book_current or versions[each.stream] != each.version}
        if overtaken:
            fresh = plan(ledger, replace(town, accounts=sorted(overtaken), position=ledger.last_position()))
            plans = sorted(fresh + [p for p in plans if p.account not in overtaken], key=lambda p: p.account)
        if entries := [entry for each in plans for entry in each.entries]:
            run = run or ledger.last_position() + 1
            ledger.record((_in_run(entry, run) for entry in entries), author)
        cache(ledger, plans, ledger.last_position())
    return plans, run


def _in_run(entry: Entry, run: int) -> Entry:
    """A run's id is known only under the lock, after its bills were planned."""
    record = from_entry(entry)
    if not isinstance(record.event, BillEvent):
        return entry
    return to_entry(replace(record, event=replace(record.event, run=run)))
