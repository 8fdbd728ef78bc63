"""The work on one partition of accounts, which billing runs and the read model share."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import AnyEvent
from ledger.ports import Reader
from ledger.rate_book import RateBook
from ledger.records import Entry, Recorded
from ledger.storage import checkpoints
from ledger.storage.application import Store
from ledger.storage.checkpoints import Renewal
from ledger.storage.codec import to_entry
from projections.bills.postings import postings
from projections.bills.write_offs import needs_whole_account, write_offs
from projections.cache import read_model
from projections.cache.checkpoints import recent_accounts
from projections.cache.cutting import renewal
from projections.cache.summary import summarise
from projections.doubts.account import Look, look_at
from projections.doubts.neighbours import Neighbours
from projections.fold.editions import replay
from tariffs.exact import exact
from tariffs.statement import Hold


class Partition(msgspec.Struct, frozen=True):
    """Bills are planned for read dates up to `through`. `date.min` plans none.

    Given `neighbours`, each account is also looked at for doubts. Given `doubted`, those accounts get no bills,
    and nor does any that the look doubts.
    """

    accounts: Sequence[str]
    position: int
    through: date = date.min
    neighbours: Neighbours | None = None
    doubted: frozenset[str] | None = None


class Plan(msgspec.Struct, frozen=True):
    """What to write for an account that is still at `version`. `row` is its summary afterwards."""

    account: str
    stream: str
    version: int
    actions: list[str]
    entries: list[Entry]
    hold: Hold | None
    row: dict[str, Any]
    renewal: Renewal | None
    look: Look | None


@exact
def plan(ledger: Reader, partition: Partition) -> list[Plan]:
    at = partition.position
    with ledger.reading():
        book = ledger.rate_book().as_of(at)
        known = recent_accounts(ledger, partition.accounts, at)
        return [_plan_account(ledger, account, book, partition) for account in known]


def cache(ledger: Store, plans: Sequence[Plan], position: int) -> None:
    """Keep their summaries and checkpoints, which are true of the log at a position. The caller holds the lock."""
    read_model.save(ledger.database, [each.row | {"position": position} for each in plans])
    checkpoints.save(ledger.event_log, {each.account: each.renewal for each in plans if each.renewal}, position)


def _plan_account(ledger: Reader, account: CustomerGenerator, book: RateBook, partition: Partition) -> Plan:
    at, through, doubted = partition.position, partition.through, partition.doubted
    look = look_at(account, book, partition.neighbours, through) if partition.neighbours else None
    if doubted is not None and (account.account in doubted or (look and look.doubts)):
        # Its summary then counts what is unbilled, which brings it into the next run.
        through = date.min
    now = replay(account, book)
    pending = postings(account, book, now, at)
    posted = [posting for posting in pending if posting.event.read_date <= through]
    bills = [posting.event for posting in posted]
    events: list[AnyEvent] = [*bills]
    if needs_whole_account(account, book, bills):
        events += write_offs(ledger.customer_generator(account.account).as_of(at), book, bills)
    records = [Recorded(account.id, version, event, at) for version, event in enumerate(events, account.version + 1)]
    billed, unposted = account.extended(records) if records else account, pending[len(posted) :]
    summary = summarise(billed, book, now, unposted)
    return Plan(
        account=account.account,
        stream=account.id,
        version=account.version,
        actions=[posting.action for posting in posted],
        entries=[to_entry(record) for record in records],
        hold=now.hold,
        row=read_model.row_of(summary, at) | {"numbers": read_model.numbers_of(account)},
        renewal=renewal(billed, now.steps, unposted),
        look=look,
    )
