"""Which bills are past the limit, and the adjustment that goes beside one."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import AdjustmentPosted, BillEvent, BillIssued
from ledger.rate_book import RateBook
from projections.bills.issued import latest_revisions
from tariffs.exact import cents


class Limit(msgspec.Struct, frozen=True):
    """Bills up to `too_old` can no longer be raised. `label` says why."""

    too_old: date
    label: str


def limit_on(account: CustomerGenerator, book: RateBook, bills: Sequence[BillEvent]) -> Limit | None:
    """For a run that posts `bills`. None if every bill that stands is within reach."""
    standing = list(standing_bills(account))
    if not (standing and account.interconnection):
        return None
    name = account.program_after(standing[-1], book) or account.enrolment_on(standing[-1]).program
    program = book.program(name, max(standing[-1], bills[-1].read_date))
    if program is None or (count := program.rules.back_billing_limit) is None or count >= len(standing):
        return None
    clause = program.rules.clause("back_billing_limit")
    return Limit(standing[-count - 1], f"Undercharge written off: older than the last {count} bills ({clause})")


def standing_bills(account: CustomerGenerator, posted: Sequence[BillEvent] = ()) -> dict[date, BillIssued]:
    """In order of read date, once `posted` is stored too."""
    latest = latest_revisions(account.bills) | {bill.read_date: bill for bill in posted}
    return {day: bill for day, bill in sorted(latest.items()) if isinstance(bill, BillIssued)}


def write_off_id(bill: BillEvent) -> str:
    return f"{bill.id}:write-off"


def adjustment(bill: BillEvent, amount: Decimal, label: str) -> AdjustmentPosted:
    return AdjustmentPosted(
        id=write_off_id(bill),
        account=bill.account,
        date=bill.read_date,
        amount=cents(amount),
        label=label,
        bill=bill.bill,
    )
