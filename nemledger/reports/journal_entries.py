"""Each event that moves an account's balance, as a balanced journal entry."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.errors import Damaged
from ledger.events import (
    RESERVED_PREFIX,
    AdjustmentPosted,
    AnyEvent,
    BillEvent,
    BillIssued,
    BroughtForward,
    FeeCharged,
    PaymentReceived,
    RefundPaid,
)
from ledger.records import Recorded
from ledger.stream import target_of
from projections.bills.issued import statement_of
from projections.bills.postings import amounts_by_kind
from tariffs.exact import NO_MONEY, cents


class Entry(msgspec.Struct, frozen=True):
    """`debits` go by role and add up to zero: a credit is negative."""

    record: Recorded
    service_date: date
    type: str
    memo: str
    debits: dict[str, Decimal]


def entries(account: CustomerGenerator) -> Iterator[Entry]:
    """In the order of the log. Nothing is left out for having been corrected: it is reversed."""
    billed: dict[date, dict[str, Decimal]] = {}
    reversible: dict[str | None, Entry] = {}
    for record in account.records:
        event = record.event
        if isinstance(event, BillEvent):
            yield _bill_entry(record, event, billed)
            continue
        if undone := reversible.pop(target_of(event), None):
            debits = {role: -amount for role, amount in undone.debits.items()}
            yield Entry(record, undone.service_date, "reversal", f"Reverses {undone.record.event.id}", debits)
        if entry := _money_entry(record, event):
            reversible[event.id] = entry
            yield entry


def _bill_entry(record: Recorded, bill: BillEvent, billed: dict[date, dict[str, Decimal]]) -> Entry:
    """A revision posts only its difference from the one before, kind by kind."""
    before = billed.pop(bill.read_date, None)
    old, new, kind = before or {}, {}, "cancellation"
    if isinstance(bill, BillIssued):
        new = billed[bill.read_date] = amounts_by_kind(statement_of(bill))
        kind = "bill" if before is None else "revision"
    debits = {"receivable": bill.posted} | {k: old.get(k, NO_MONEY) - new.get(k, NO_MONEY) for k in new | old}
    if sum(debits.values()):
        raise Damaged(f"The lines of bill {bill.bill} do not add up to what it posted. Run `nemledger audit`.")
    return Entry(record, bill.read_date, kind, f"Bill of {bill.read_date}, revision {bill.revision}", debits)


def _money_entry(record: Recorded, event: AnyEvent) -> Entry | None:
    match event:
        case FeeCharged():
            kind, role, owed, memo = "fee", "fee", event.amount, event.label
        case AdjustmentPosted():
            kind = role = "write_off" if event.id.startswith(RESERVED_PREFIX) else "adjustment"
            owed, memo = event.amount, event.label
        case PaymentReceived():
            kind, role, owed, memo = "payment", "cash", -event.amount, f"Payment {event.id}"
        case RefundPaid():
            kind, role, owed, memo = "refund", "cash", event.amount, f"Refund {event.id}"
        case BroughtForward(balance=Decimal() as owed):
            kind, role, memo = "opening", "opening", "Balance brought forward"
        case _:
            return None
    return Entry(record, event.date, kind, memo, {"receivable": cents(owed), role: cents(-owed)})
