"""What a billing run would write, if it were made now."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from ledger.storage.application import Store
from ledger.storage.codec import from_entry
from ledger.storage.log import chunked
from nemledger.accounts.planning import Partition, plan
from nemledger.common import partitions
from nemledger.common.partitions import ACCOUNTS_PER_PARTITION, Workers
from nemledger.office.billing import HeldAccount, with_something_new
from nemledger.office.runs import Share
from projections.cache.checkpoints import recent_accounts


def pending_shares(ledger: Store, at: int, through: date, holds: list[HeldAccount]) -> Iterator[Share]:
    """In order of account. Those that it finds held are added to `holds`."""
    names = with_something_new(ledger, at, dry_run=True)
    work = [Partition(chunk, at, through) for chunk in chunked(names, ACCOUNTS_PER_PARTITION)]
    for plans in partitions.run(ledger, plan, work, Workers()):
        holds += (HeldAccount(each.account, each.hold) for each in plans if each.hold and each.hold.start < through)
        planned = {each.account: each.entries for each in plans if each.entries}
        for account in recent_accounts(ledger, planned, at):
            records = (replace(from_entry(entry), position=at + 1) for entry in planned[account.account])
            yield Share(None, account.extended(records), at + 1)
