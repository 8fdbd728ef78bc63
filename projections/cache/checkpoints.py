"""Accounts as billing and reports load them: from the latest checkpoint that nothing has since reached."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

from ledger.checkpoint import Checkpoint
from ledger.customer_generator import CustomerGenerator
from ledger.ports import Reader
from ledger.recent import from_checkpoints
from ledger.records import RATE_BOOK, Recorded
from ledger.storage.log import ACCOUNTS_PER_QUERY, chunked
from projections.fold.editions import current_edition
from projections.fold.reach import influences


def recent_accounts(
    ledger: Reader,
    names: Collection[str],
    at: int,
    *,
    since: date = date.max,
    after: int | None = None,
    unstored: Mapping[str, Sequence[Recorded]] = {},
) -> Iterator[CustomerGenerator]:
    """Those that the log knew at a position, in order of name, with their old reads, bills and money left unread.

    Each has at least what is dated on or after `since`, what was recorded after the position `after`,
    and what is not yet billed. Its fold, postings, balance and summary are those of the whole account.
    `unstored` has the records, by stream, that a rehearsal would add after that position.
    """
    book, edition = ledger.rate_book().as_of(at), current_edition()
    if news := unstored.get(RATE_BOOK):
        book = book.extended(news)
    latest = at if after is None else min(at, after)

    def serves(checkpoint: Checkpoint) -> bool:
        return checkpoint.day < since and checkpoint.position <= latest and checkpoint.edition == edition

    def is_unreached(account: CustomerGenerator, checkpoint: Checkpoint) -> bool:
        return all(reach > checkpoint.next_read for _, reach in influences(account, book, checkpoint.position))

    for chunk in chunked(sorted(set(names)), ACCOUNTS_PER_QUERY):
        accounts = from_checkpoints(ledger, chunk, at, serves=serves, suffices=is_unreached, unstored=unstored)
        yield from (account for account in accounts if account.records)
