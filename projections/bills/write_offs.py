"""A program's limit on back-billing: old undercharges are revised, then written off."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.customer_generator import CustomerGenerator
from ledger.events import RESERVED_PREFIX, AdjustmentPosted, BillEvent, BillIssued
from ledger.rate_book import RateBook
from projections.bills.issued import latest_revisions
from projections.bills.postings import Posting
from tariffs.exact import NO_MONEY, cents


def write_offs(account: CustomerGenerator, book: RateBook, postings: Sequence[Posting]) -> list[AdjustmentPosted]:
    if not (account.bills and postings and account.interconnection):
        return []
    standing = sorted(day for day, bill in latest_revisions(account.bills).items() if isinstance(bill, BillIssued))
    if not standing:
        return []
    name = account.program_after(standing[-1], book) or account.enrolment_on(standing[-1]).program
    program = book.program(name, max(standing[-1], postings[-1].event.read_date))
    limit = program.rules.back_billing_limit if program else None
    too_old = standing[: max(0, len(standing) - limit)] if limit is not None else []
    clause = program.rules.clause("back_billing_limit") if program else ""

    written_off = _written_off(account)
    adjustments = []
    # When an old read date moves, what is billed again under the new date is no undercharge.
    rebilled = NO_MONEY
    for posting in sorted(postings, key=lambda posting: posting.event.posted >= 0):
        bill = posting.event
        is_too_old = bool(too_old) and bill.read_date <= too_old[-1]
        if bill.posted < 0:
            # The customer never paid what was written off, so that part is not refunded.
            undone = min(-bill.posted, written_off.get(bill.bill, NO_MONEY))
            if undone > 0:
                adjustments.append(_adjustment(bill, undone, "Write-off reversed, as the bill went down again"))
            if posting.action == "cancelled" and is_too_old:
                rebilled += -bill.posted - undone
        elif is_too_old:
            covered = min(rebilled, bill.posted)
            rebilled -= covered
            if bill.posted > covered:
                label = f"Undercharge written off: older than the last {limit} bills ({clause})"
                adjustments.append(_adjustment(bill, covered - bill.posted, label))
    return adjustments


def _written_off(account: CustomerGenerator) -> dict[str | None, Decimal]:
    amounts: dict[str | None, Decimal] = {}
    for event in account.live.values():
        if isinstance(event, AdjustmentPosted) and event.id.startswith(RESERVED_PREFIX):
            amounts[event.bill] = amounts.get(event.bill, NO_MONEY) - event.amount
    return amounts


def _adjustment(bill: BillEvent, amount: Decimal, label: str) -> AdjustmentPosted:
    return AdjustmentPosted(
        id=f"{bill.id}:write-off",
        account=bill.account,
        date=bill.read_date,
        amount=cents(amount),
        label=label,
        bill=bill.bill,
    )
