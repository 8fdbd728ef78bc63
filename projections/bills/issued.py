"""Bills as they were issued, and the balance that follows from them."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

import msgspec

from ledger.checkpoint import Sums
from ledger.customer_generator import CustomerGenerator
from ledger.errors import Damaged
from ledger.events import (
    AdjustmentPosted,
    AnyEvent,
    BillEvent,
    BillIssued,
    FeeCharged,
    PaymentReceived,
    RefundPaid,
)
from ledger.records import Recorded
from tariffs.exact import NO_MONEY, cents
from tariffs.statement import Statement

encode_statement = msgspec.json.Encoder().encode


class Bill(msgspec.Struct, frozen=True):
    """One revision. `position` is its own, `as_of` the one it was computed at.

    A cancellation has no statement.
    """

    bill: str
    revision: int
    position: int
    as_of: int
    edition: int
    posted: Decimal
    reason: str | None
    statement: Statement | None

    @property
    def read_date(self) -> date:
        return date.fromisoformat(self.bill[-10:])


class Balance(msgspec.Struct, frozen=True):
    balance: Decimal
    amount_due: Decimal
    refund_due: Decimal


class Totals(msgspec.Struct, frozen=True, gc=False):
    """The few fields of a stored statement that the balance needs, which decode much faster."""

    total: Decimal
    cash_surplus: Decimal
    payment_due: bool
    final: bool


_DECODERS = {kind: msgspec.json.Decoder(kind) for kind in (Statement, Totals)}


def statement_of(bill: BillIssued) -> Statement:
    statement = _decoded(bill, Statement)
    assert isinstance(statement, Statement)
    return statement


def totals_of(bill: BillIssued) -> Totals:
    totals = _decoded(bill, Totals)
    assert isinstance(totals, Totals)
    return totals


def _decoded(bill: BillIssued, kind: type[Statement] | type[Totals]) -> object:
    try:
        return _DECODERS[kind].decode(bill.statement)
    except (msgspec.MsgspecError, ValueError) as error:
        raise Damaged(f"Bill {bill.bill} cannot be read ({error}). Run `nemledger audit`.") from None


def bill_of(record: Recorded) -> Bill:
    event = record.event
    assert isinstance(event, BillEvent)
    statement = statement_of(event) if isinstance(event, BillIssued) else None
    return Bill(
        event.bill,
        event.revision,
        record.position,
        event.as_of,
        event.edition,
        event.posted,
        event.reason,
        statement,
    )


def latest_revisions(bills: Iterable[Recorded]) -> dict[date, BillEvent]:
    return {event.read_date: event for record in bills if isinstance(event := record.event, BillEvent)}


def balance_of(account: CustomerGenerator) -> Balance:
    bills = [event for record in account.bills if isinstance(event := record.event, BillEvent)]
    sums = sums_of(account, account.live.values(), bills)
    balance = sums.balance + ((account.opening and account.opening.balance) or 0)
    amount_due = balance - sums.not_yet_due
    refund_due = -balance if sums.is_final else min(-balance, sums.cash_surplus - sums.refunded)
    return Balance(cents(balance), cents(max(NO_MONEY, amount_due)), cents(max(NO_MONEY, refund_due)))


def sums_of(account: CustomerGenerator, live: Iterable[AnyEvent], bills: Sequence[BillEvent]) -> Sums:
    """Some of an account's events and bills, on top of what its checkpoint leaves out."""
    opening = Sums(not_yet_due=(account.opening and account.opening.not_yet_due) or NO_MONEY)
    before = account.checkpoint.sums if account.checkpoint else opening
    balance, refunded, not_yet_due, cash_surplus, is_final = msgspec.structs.astuple(before)
    for event in live:
        if type(event) is FeeCharged or type(event) is AdjustmentPosted:
            balance += event.amount
        elif type(event) is PaymentReceived:
            balance -= event.amount
        elif type(event) is RefundPaid:
            balance += event.amount
            refunded += event.amount
    balance += sum([bill.posted for bill in bills])
    for _, bill in sorted({bill.read_date: bill for bill in bills}.items()):
        if isinstance(bill, BillIssued):
            totals = totals_of(bill)
            not_yet_due = NO_MONEY if totals.payment_due else not_yet_due + totals.total
            cash_surplus += totals.cash_surplus
            is_final = totals.final
    return Sums(balance, refunded, not_yet_due, cash_surplus, is_final)
