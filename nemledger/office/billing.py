"""A billing run: issue, revise and cancel, until what was posted adds up to the statements."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

import msgspec

from ledger.admission.checks.values import is_name
from ledger.events import BillEvent
from ledger.records import RATE_BOOK, Entry, account_stream
from ledger.storage.application import Store
from ledger.storage.codec import from_entry, to_entry
from ledger.storage.log import chunked
from nemledger.accounts.appending import author_or_system_user
from nemledger.accounts.listing import start_read_model
from nemledger.accounts.planning import Partition, Plan, cache, plan
from nemledger.accounts.replaying import no_such_account
from nemledger.common import partitions
from nemledger.common.logs import log
from nemledger.common.partitions import ACCOUNTS_PER_PARTITION, Progress, Workers
from projections.bills.runs import posted_by
from projections.cache import read_model, run_list
from tariffs.exact import NO_MONEY, exact
from tariffs.statement import Hold


class HeldAccount(msgspec.Struct, frozen=True):
    account: str
    hold: Hold


class BillingRun(msgspec.Struct, frozen=True):
    """`examined` counts the accounts that had anything new, or were held.

    `total` is all that it posted, or would, write-offs included. `run` is None if nothing was written.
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


@exact
def bill(
    ledger: Store,
    accounts: Iterable[str] | None = None,
    *,
    through: date | None = None,
    dry_run: bool = False,
    recorded_by: str | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> BillingRun:
    """Bill these accounts, or all. Each account's bills are stored whole, and a second run adds nothing."""
    author, last_day = author_or_system_user(recorded_by), through or date.max
    at = ledger.last_position()
    book_version = ledger.rate_book().as_of(at).version
    names = _with_something_new(ledger, at, dry_run) if accounts is None else _named(ledger, accounts)
    work = [Partition(chunk, at, last_day) for chunk in chunked(names, ACCOUNTS_PER_PARTITION)]
    actions: Counter[str] = Counter()
    holds: list[HeldAccount] = []
    run, written, total = None, 0, NO_MONEY
    for plans in partitions.run(ledger, plan, work, Workers(workers, cluster), progress):
        if not dry_run:
            plans, run = _post(ledger, plans, book_version, last_day, author, run)
            written += sum(len(each.entries) for each in plans)
        for each in plans:
            actions.update(each.actions)
            total += sum(posted_by(from_entry(entry).event) for entry in each.entries)
            if each.hold and each.hold.start < last_day:
                holds.append(HeldAccount(each.account, each.hold))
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
    )


def _with_something_new(ledger: Store, at: int, dry_run: bool) -> list[str]:
    since = read_model.checkpoint(ledger.database) if dry_run else start_read_model(ledger)
    if since is None:
        return ledger.account_names(at)
    # In this order, so that a row which another process refreshes meanwhile is seen by one of the two.
    stale = read_model.stale_accounts(ledger, since, at)
    return sorted(stale | read_model.awaiting_bills(ledger.database))


def _named(ledger: Store, accounts: Iterable[str]) -> list[str]:
    names = sorted({accounts} if isinstance(accounts, str) else set(accounts))
    known = ledger.stream_versions([account_stream(name) for name in names if is_name(name)])
    for name in names:
        if account_stream(name) not in known:
            raise no_such_account(ledger, name)
    return names


def _post(
    ledger: Store, plans: list[Plan], book_version: int, through: date, author: str, run: int | None
) -> tuple[list[Plan], int | None]:
    """Plans are made without the lock. Any that a writer has overtaken is made again under it."""
    with ledger.writing():
        versions = ledger.stream_versions([RATE_BOOK, *(each.stream for each in plans)])
        is_book_current = versions.get(RATE_BOOK, 0) == book_version
        overtaken = {each.account for each in plans if not is_book_current or versions[each.stream] != each.version}
        if overtaken:
            fresh = plan(ledger, Partition(sorted(overtaken), ledger.last_position(), through))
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
    return to_entry(msgspec.structs.replace(record, event=msgspec.structs.replace(record.event, run=run)))
