"""What a look at an account needs of the ledger, and the warnings that it gives a batch."""

import time
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress

from msgspec.structs import replace

from ledger.admission.batch import Batch
from ledger.customer_generator import CustomerGenerator
from ledger.errors import LedgerError, quoted
from ledger.ports import Reader
from ledger.rate_book import RateBook
from ledger.records import RATE_BOOK, Recorded, account_of
from projections.cache.checkpoints import recent_accounts
from projections.doubts.account import look_at
from projections.doubts.doubt import Doubt, most_dollars_first
from projections.doubts.neighbours import Neighbours

NEIGHBOURS = 32
# A longer batch is a bulk load, which is left to `review`.
MOST_EVENTS_LOOKED_AT = 500


def neighbours_at(ledger: Reader, at: int) -> Neighbours:
    """The same few for every account, so that a doubt does not depend on which accounts were asked about."""
    return Neighbours(recent_accounts(ledger, ledger.accounts_near("", NEIGHBOURS), at))


def doubts_of(ledger: Reader, batch: Batch, however_long: bool = False) -> list[str]:
    """As warnings about its events, the most dollars first. It is stored by now, or only rehearsed."""
    doubts: list[Doubt] = []
    if however_long or batch.position - batch.start <= MOST_EVENTS_LOOKED_AT:
        # An error here would tell the sender that what is stored was not.
        with suppress(LedgerError), ledger.reading():
            doubts += _Afterwards(ledger, batch).doubts()
    return [f"account {quoted(each.account)}: {each.detail} {each.advice}" for each in most_dollars_first(doubts)]


class _Afterwards:
    """The ledger as a batch leaves it."""

    def __init__(self, ledger: Reader, batch: Batch) -> None:
        self._ledger, self._batch = ledger, batch
        self._unstored: dict[str, list[Recorded]] = defaultdict(list)
        for record in batch.staged.values():
            self._unstored[record.originator_id].append(replace(record, microseconds=time.time_ns() // 1000))

    def doubts(self) -> Iterator[Doubt]:
        """The neighbours are loaded only if something looks odd without them."""
        batch, book, neighbours = self._batch, self._batch.book, None
        streams = self._unstored or self._ledger.streams_written(batch.start, batch.position)
        for account in self._accounts([account_of(stream) for stream in streams if stream != RATE_BOOK]):
            if self._new_doubts(account, book, Neighbours()):
                neighbours = neighbours or Neighbours(self._accounts(self._ledger.accounts_near("", NEIGHBOURS)))
                yield from self._new_doubts(account, book, neighbours)

    def _new_doubts(self, account: CustomerGenerator, book: RateBook, neighbours: Neighbours) -> list[Doubt]:
        # Admission has warned of a meter that a list lacks, and a missing read is no fault of what was sent.
        untold = ("missing_read", "unlisted_meter" if any(each.meters for each in account.services) else None)
        doubts = look_at(account, book, neighbours, after=self._batch.start).doubts
        return [doubt for doubt in doubts if doubt.check not in untold]

    def _accounts(self, names: Collection[str]) -> Iterator[CustomerGenerator]:
        at = self._batch.start if self._unstored else self._batch.position
        return recent_accounts(self._ledger, names, at, unstored=self._unstored)
