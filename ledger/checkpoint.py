"""A checkpoint: an account's old reads, bills and money summed up, so that they need not be read again."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

import msgspec

from ledger.events import BillEvent, MeterRead
from ledger.records import Recorded
from ledger.stream import target_of
from tariffs.exact import NO_MONEY

# How long before its day a checkpoint remembers reads: enough to hold one against the same month of the year before.
LOOK_BACK = timedelta(400)

# The first and the last of some consecutive versions of a stream.
Stretch = tuple[int, int]


class Sums(msgspec.Struct, frozen=True, gc=False):
    """What bills and money come to. `balance` leaves out the one that was brought forward."""

    balance: Decimal = NO_MONEY
    refunded: Decimal = NO_MONEY
    not_yet_due: Decimal = NO_MONEY
    cash_surplus: Decimal = NO_MONEY
    is_final: bool = False


class Checkpoint(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Of the account's events up to `version`, all but those `kept` are left out. None of them is dated after `day`.

    The fold resumes on `day` from `handover`, at a read that ends on `next_read` and is already billed.
    `reads` are the latest of those left out, with totals for their intervals, and `meters` all that any named.
    `code` and `edition` say what made it, and `position` is where the log stood when it was stored.
    """

    code: str
    edition: int
    day: date
    next_read: date
    version: int
    kept: tuple[Stretch, ...]
    handover: msgspec.Raw
    sums: Sums
    reads: tuple[MeterRead, ...]
    meters: tuple[str, ...] = ()
    position: int = 0

    def is_reached_by(self, records: Sequence[Recorded]) -> bool:
        """Whether any of the records that were read with it corrects or revises what it leaves out."""
        targets = set()
        for record in records:
            event = record.event
            if isinstance(event, BillEvent):
                if event.read_date <= self.day:
                    return True
            elif (target := target_of(event)) is not None:
                targets.add(target)
        return bool(targets) and not targets <= {record.event.id for record in records}
