"""The rule of the first release, kept so that an audit can compute its write-offs again. Its bills name no run."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.customer_generator import CustomerGenerator
from ledger.events import AdjustmentPosted, BillCancelled, BillEvent
from ledger.rate_book import RateBook
from projections.bills.runs import is_write_off
from projections.bills.write_offs.limit import adjustment, limit_on, standing_bills
from tariffs.exact import NO_MONEY


def write_offs(account: CustomerGenerator, book: RateBook, bills: Sequence[BillEvent]) -> list[AdjustmentPosted]:
    if not (account.interconnection and standing_bills(account)):
        return []
    limit, written_off = limit_on(account, book, bills), _written_off(account)
    adjustments = []
    # When an old read date moves, what is billed again under the new date is no undercharge.
    rebilled = NO_MONEY
    for bill in sorted(bills, key=lambda bill: bill.posted >= 0):
        is_too_old = limit is not None and bill.read_date <= limit.too_old
        if bill.posted < 0:
            undone = min(-bill.posted, written_off.get(bill.bill, NO_MONEY))
            if undone > 0:
                adjustments.append(adjustment(bill, undone, "Write-off reversed, as the bill went down again"))
            if isinstance(bill, BillCancelled) and is_too_old:
                rebilled += -bill.posted - undone
        elif limit and is_too_old:
            covered = min(rebilled, bill.posted)
            rebilled -= covered
            if bill.posted > covered:
                adjustments.append(adjustment(bill, covered - bill.posted, limit.label))
    return adjustments


def _written_off(account: CustomerGenerator) -> dict[str | None, Decimal]:
    amounts: dict[str | None, Decimal] = {}
    for event in filter(is_write_off, account.live.values()):
        amounts[event.bill] = amounts.get(event.bill, NO_MONEY) - event.amount
    return amounts
