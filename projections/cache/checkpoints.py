"""Load accounts from their checkpoints. One that anything has since reached gives way to an earlier one."""

from collections.abc import Collection, Iterator
from datetime import date

from ledger.checkpoint import Checkpoint
from ledger.customer_generator import CustomerGenerator
from ledger.ports import Reader
from ledger.rate_book import RateBook
from ledger.storage.log import ACCOUNTS_PER_QUERY, chunked
from projections.fold.editions import current_edition
from projections.fold.reach import influences


def recent_accounts(
    ledger: Reader, names: Collection[str], at: int, *, since: date = date.max, after: int | None = None
) -> Iterator[CustomerGenerator]:
    """Those that the log knew at a position, in order of name, with their old reads, bills and money left unread.

    Each has at least what is dated on or after `since`, what was recorded after the position `after`,
    and what is not yet billed. Its fold, postings, balance and summary are those of the whole account.
    """
    book, edition = ledger.rate_book().as_of(at), current_edition()
    latest = at if after is None else min(at, after)

    def serves(checkpoint: Checkpoint) -> bool:
        return checkpoint.day < since and checkpoint.position <= latest and checkpoint.edition == edition

    for chunk in chunked(sorted(set(names)), ACCOUNTS_PER_QUERY):
        stored, loaded = ledger.checkpoints_of(chunk), dict[str, CustomerGenerator]()
        while waiting := [name for name in chunk if name not in loaded]:
            starts = {name: next(filter(serves, stored.get(name, ())), None) for name in waiting}
            for account in ledger.customer_generators_from(starts, at):
                if _stands(account, book):
                    loaded[account.account] = account
        yield from (loaded[name] for name in chunk if loaded[name].records)


def _stands(account: CustomerGenerator, book: RateBook) -> bool:
    checkpoint = account.checkpoint
    return checkpoint is None or not (
        checkpoint.is_reached_by(account.records)
        or any(reach <= checkpoint.next_read for _, reach in influences(account, book, checkpoint.position))
    )
