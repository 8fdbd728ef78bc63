"""Doubts about payments, refunds and adjustments."""

from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta
from decimal import Decimal

from ledger.customer_generator import CustomerGenerator
from ledger.events import RESERVED_PREFIX, AdjustmentPosted, BillEvent, MoneyEvent, PaymentReceived, RefundPaid
from ledger.rate_book import RateBook
from ledger.records import Recorded
from projections.bills.issued import balance_of, latest_revisions
from projections.bills.postings import postings, standing_total
from projections.doubts.doubt import Check, Doubt
from projections.fold.editions import replay
from tariffs.exact import NO_MONEY, cents, dollars

# A payment is out of proportion at this many times what was asked for, and this much more.
_TIMES, _LEAST_EXCESS = 4, Decimal(200)
_BILL_IF_UNKNOWN = Decimal(500)
# The log's times are in UTC, and an office may be a day ahead of that.
_A_DAY_AHEAD = timedelta(1)
_AFTER_A_READ = timedelta(62)
_REPLACE = "Then correct the payment, or accept it."


def money_doubts(account: CustomerGenerator, book: RateBook, waiting: Sequence[Recorded]) -> Iterator[Doubt]:
    """`waiting` are its events that are neither billed nor accepted."""
    for record in waiting:
        if isinstance(record.event, PaymentReceived):
            yield from _misdated(record, record.event, account)
            yield from _out_of_proportion(record.event, account, book)
        elif isinstance(record.event, RefundPaid):
            yield from _above_what_is_due(record.event, account, record.position)


def twice_put_right(account: CustomerGenerator, book: RateBook, accepted: Collection[str]) -> Iterator[Doubt]:
    """An adjustment and a revision of the same bill, until the account's next bill after both."""
    adjustments = [
        (record.position, event)
        for record in account.records
        if isinstance(event := record.event, AdjustmentPosted) and event.bill and event.id in account.live
        if event.id not in accepted and not event.id.startswith(RESERVED_PREFIX)
    ]
    if not adjustments:
        return
    issued = [record.event for record in account.bills if isinstance(record.event, BillEvent)]
    pending = [each.event for each in postings(account, book, replay(account, book), account.position)]
    last_run = issued[-1].as_of if issued else 0
    for position, adjustment in adjustments:
        recent = [bill for bill in issued if max(position, bill.as_of) >= last_run]
        revisions = [bill for bill in (*recent, *pending) if bill.bill == adjustment.bill and bill.revision > 1]
        if change := sum(bill.posted for bill in revisions):
            detail = (
                f"Bill {adjustment.bill} has an adjustment of {dollars(adjustment.amount)}, "
                f"and a correction also changes it by {dollars(change)}."
            )
            advice = "If both put the same thing right, void the adjustment. If not, accept it."
            yield _doubt(adjustment, "adjusted_and_corrected", detail, advice, adjustment.amount)


def _misdated(record: Recorded, payment: PaymentReceived, account: CustomerGenerator) -> Iterator[Doubt]:
    named, advice = f"A payment of {dollars(payment.amount)} is dated {payment.date}", f"Check its date. {_REPLACE}"
    recorded_on = record.recorded_at.date()
    last_read = account.reads[-1].end if account.reads else recorded_on
    # A study that runs into the future has its payments there too.
    latest = last_read + _AFTER_A_READ if last_read > recorded_on + _A_DAY_AHEAD else recorded_on + _A_DAY_AHEAD
    if payment.date > latest:
        yield _doubt(payment, "future_payment", f"{named}, and was recorded on {recorded_on}.", advice, payment.amount)
    elif account.opening and payment.date < account.opening.date:
        detail = f"{named}, before the balance that was brought forward on {account.opening.date}."
        advice = "If that balance already counts it, void the payment. If not, correct its date, or accept it."
        yield _doubt(payment, "early_payment", detail, advice, payment.amount)
    elif account.interconnection and payment.date < account.interconnection.date:
        detail = f"{named}, before the account opened on {account.interconnection.date}."
        yield _doubt(payment, "early_payment", detail, advice, payment.amount)


def _out_of_proportion(payment: PaymentReceived, account: CustomerGenerator, book: RateBook) -> Iterator[Doubt]:
    """Beside what is owed without it, or the last bill. What is deferred or not yet billed may be paid ahead."""
    if payment.amount < _LEAST_EXCESS:
        return
    owed = balance_of(account).balance + payment.amount
    bills = latest_revisions(account.bills)
    asked = max(owed, standing_total(bills[max(bills)]) if bills else NO_MONEY)
    if not _dwarfs(payment.amount, asked):
        return
    now = replay(account, book)
    coming = [each.event.posted for each in postings(account, book, now, account.position)]
    deferred = [statement.carryover.money for statement in now.statements[-1:]] or [_BILL_IF_UNKNOWN]
    if _dwarfs(payment.amount, most := max(asked, owed + sum(coming), *coming, *deferred)):
        beside = f"the account was asked for at most {dollars(most)}" if now.steps else "the account has had no bill"
        detail = f"A payment of {dollars(payment.amount)} on {payment.date}, where {beside}."
        advice = f"Check the amount, and that it is this account's. {_REPLACE}"
        yield _doubt(payment, "large_payment", detail, advice, payment.amount - max(asked, NO_MONEY))


def _dwarfs(paid: Decimal, asked: Decimal) -> bool:
    return paid >= max(_TIMES * asked, asked + _LEAST_EXCESS)


def _above_what_is_due(refund: RefundPaid, account: CustomerGenerator, position: int) -> Iterator[Doubt]:
    others = (each for each in account.records if each.position < position or not isinstance(each.event, RefundPaid))
    before = balance_of(account.with_records(each for each in others if each.event.id != refund.replaces))
    if refund.amount > before.refund_due:
        detail = (
            f"A refund of {dollars(refund.amount)} on {refund.date}, where {dollars(before.refund_due)} was due "
            f"and the balance was {dollars(before.balance)}."
        )
        advice = "Check the amount and the account. Then correct the refund, or accept it."
        yield _doubt(refund, "excess_refund", detail, advice, refund.amount - before.refund_due)


def _doubt(event: MoneyEvent, check: Check, detail: str, advice: str, at_stake: Decimal) -> Doubt:
    return Doubt(
        account=event.account,
        event=event.id,
        check=check,
        detail=detail,
        advice=advice,
        at_stake=cents(abs(at_stake)),
        date=event.date,
        id=event.id,
    )
