"""A bill on paper: what it says, taken from the ledger as it stood when the bill was issued."""

from datetime import date, timedelta
from decimal import Decimal

import msgspec

from ledger.customer_generator import CustomerGenerator, Service
from ledger.events import RESERVED_PREFIX, BillEvent, BillIssued, MoneyEvent, PaymentReceived
from ledger.rate_book import RateBook
from ledger.records import Recorded
from nemledger.accounts.bill_lookup import find_bill
from nemledger.reports.billed import balance_on, standing_bills
from projections.bills.issued import Balance, balance_of, statement_of
from tariffs.exact import cents
from tariffs.statement import Statement

_BILLS_CHARTED = 12


class Activity(msgspec.Struct, frozen=True):
    """A fee, adjustment, payment or refund. `amount` is what it adds to the balance."""

    date: date
    label: str
    amount: Decimal


class PaperBill(msgspec.Struct, frozen=True, kw_only=True):
    """`statement` is None for a cancellation, and `year` ends with it otherwise.

    `owed` is after this bill. It stops at the read date if `has_later_bills`, and `due_at_issue` does not.
    """

    event: BillEvent
    position: int
    issued: date
    statement: Statement | None
    superseded_by: BillEvent | None
    program_title: str | None
    service: Service | None
    is_estimated: bool
    is_net_only: bool
    year: list[Statement]
    activity: list[Activity]
    owed: Balance
    has_later_bills: bool
    due_at_issue: Decimal


def paper_bill(account: CustomerGenerator, book: RateBook, read_date: date, revision: int | None) -> PaperBill:
    record, event = find_bill(account, read_date, revision)
    _, latest = find_bill(account, read_date)
    then = account.as_of(_end_of_run(account, record, event))
    statement = statement_of(event) if isinstance(event, BillIssued) else None
    bills = standing_bills(then)
    # A run that catches up on many months must not put later months' charges or payments on an early bill.
    has_later_bills = statement is not None and bills[-1].read_date > read_date
    through = read_date if has_later_bills else date.max
    so_far = [bill for bill in bills if bill.read_date <= read_date] if statement else []
    since = so_far[-2].read_date + timedelta(1) if len(so_far) > 1 else date.min
    program = book.as_of(event.as_of).program(statement.program, statement.start) if statement else None
    reads = [read for read in then.reads if statement and read.id in statement.reads]
    return PaperBill(
        event=event,
        position=record.position,
        issued=record.recorded_at.date(),
        statement=statement,
        superseded_by=None if latest is event else latest,
        program_title=program.rules.title if program else None,
        service=then.service_on(statement.start) if statement and then.services else None,
        is_estimated=any(read.quality == "estimated" for read in reads),
        is_net_only=any(read.net_only for read in reads),
        year=[statement_of(bill) for bill in so_far[-_BILLS_CHARTED:]],
        activity=_activity(then, since, through) if statement else [],
        owed=balance_on(then, through),
        has_later_bills=has_later_bills,
        due_at_issue=balance_of(then).amount_due,
    )


def _end_of_run(account: CustomerGenerator, record: Recorded, bill: BillEvent) -> int:
    """The last position that this bill's run wrote for the account, with its other bills and write-offs."""
    end = record.position
    for later in (later for later in account.records if later.position > record.position):
        event = later.event
        if not event.id.startswith(RESERVED_PREFIX) or (isinstance(event, BillEvent) and event.as_of != bill.as_of):
            break
        end = later.position
    return end


def _activity(account: CustomerGenerator, since: date, through: date) -> list[Activity]:
    found = []
    for event in account.live.values():
        if isinstance(event, MoneyEvent) and since <= event.date <= through:
            if isinstance(event, PaymentReceived):
                found.append(Activity(event.date, "Payment received", cents(-event.amount)))
            else:
                found.append(Activity(event.date, getattr(event, "label", "Refund paid"), cents(event.amount)))
    return sorted(found, key=lambda activity: activity.date)
