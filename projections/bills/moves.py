"""Every move of an account's balance, in the order of the log. Nothing is dropped: a correction reverses it."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

import msgspec

from ledger.events import (
    AdjustmentPosted,
    BillEvent,
    BillIssued,
    BroughtForward,
    FeeCharged,
    PaymentReceived,
    RefundPaid,
)
from ledger.records import Recorded
from ledger.stream import target_of
from projections.bills.runs import is_write_off
from tariffs.exact import cents

MoveType = Literal[
    "bill", "revision", "cancellation", "write_off", "fee", "adjustment", "payment", "refund", "opening", "reversal"
]


class Move(msgspec.Struct, frozen=True):
    """`amount` is what it adds to the balance, and `date` the bill's read date or the money's own.

    `undoes` is the move that a reversal takes back, or the bill that a revision or a cancellation replaces.
    """

    record: Recorded
    type: MoveType
    date: date
    amount: Decimal
    undoes: "Move | None" = None


def moves_of(records: Iterable[Recorded]) -> Iterator[Move]:
    """An event that replaces another makes two: the reversal, and then its own."""
    standing: dict[date, Move] = {}
    reversible: dict[str | None, Move] = {}
    for record in records:
        event = record.event
        if isinstance(event, BillEvent):
            before = standing.pop(event.read_date, None)
            if isinstance(event, BillIssued):
                move = Move(record, "revision" if before else "bill", event.read_date, event.posted, before)
                yield standing.setdefault(event.read_date, move)
            else:
                yield Move(record, "cancellation", event.read_date, event.posted, before)
            continue
        if undone := reversible.pop(target_of(event), None):
            yield Move(record, "reversal", undone.date, -undone.amount, undone)
        if money := _money(record):
            yield reversible.setdefault(event.id, money)


def _money(record: Recorded) -> Move | None:
    match event := record.event:
        case FeeCharged():
            return Move(record, "fee", event.date, cents(event.amount))
        case AdjustmentPosted():
            return Move(record, "write_off" if is_write_off(event) else "adjustment", event.date, cents(event.amount))
        case PaymentReceived():
            return Move(record, "payment", event.date, cents(-event.amount))
        case RefundPaid():
            return Move(record, "refund", event.date, cents(event.amount))
        case BroughtForward(balance=Decimal() as balance):
            return Move(record, "opening", event.date, cents(balance))
    return None
