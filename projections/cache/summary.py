"""One account at a glance: a row of the read model."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import count
from typing import Literal

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from projections.bills.issued import balance_of
from projections.bills.postings import Posting
from projections.fold.opening import brought_forward
from projections.fold.period import Handover, SettlementPeriod
from projections.fold.replay import Replay
from projections.fold.settling import Settling
from projections.fold.terms import period_and_terms
from tariffs.calendar import add_months
from tariffs.statement import Carryover, Hold, Unknown

Status = Literal["active", "held", "terminated", "void"]


class AccountSummary(msgspec.Struct, frozen=True, kw_only=True):
    """`unbilled` counts what the next billing run would post. `outdated` are the issued bills among that.

    `election_deadline` is the next one, supposing that reads keep their day of the month.
    An account is "void" once its interconnection has been voided. `name` is the customer's, from the directory.
    """

    account: str
    version: int
    status: Status
    program: str | None = None
    rate: str | None = None
    customer_class: str | None = None
    technology: str | None = None
    capacity_kw: Decimal | None = None
    interconnected: date | None = None
    terminated: date | None = None
    last_read: date | None = None
    carryover: Carryover | None = None
    next_true_up: date | None = None
    election_deadline: date | None = None
    balance: Decimal
    amount_due: Decimal
    refund_due: Decimal
    hold: Hold | None
    unbilled: int
    outdated: int
    name: str | None = None


def summarise(account: CustomerGenerator, book: RateBook, now: Replay, unposted: Sequence[Posting]) -> AccountSummary:
    summary = AccountSummary(
        account=account.account,
        version=account.version,
        status="void",
        hold=now.hold,
        unbilled=len(unposted),
        outdated=sum(posting.action != "issued" for posting in unposted),
        **msgspec.structs.asdict(balance_of(account)),
    )
    if account.interconnection is None:
        return summary
    last = now.steps[-1] if now.steps else None
    billed_to = last.statement.end if last else (account.opening or account.interconnection).date
    # The latest day that the account's own events speak of as past. No clock is read.
    today = max([billed_to, *(read.end for read in account.reads[-1:])])
    service, (period, settling) = account.service_on(today), _period_in_progress(account, book, now, billed_to)
    carryover = last.statement.carryover if last else period.carryover if period else None
    upcoming = settling if settling and settling.has_true_ups and not account.termination else None
    return msgspec.structs.replace(
        summary,
        status="held" if now.hold else "terminated" if account.termination else "active",
        program=account.program_after(billed_to, book) or account.enrolment_on(billed_to).program,
        rate=service.rate,
        customer_class=service.customer_class,
        technology=service.technology,
        capacity_kw=service.capacity_kw,
        interconnected=account.interconnection.date,
        terminated=account.termination.date if account.termination else None,
        last_read=account.reads[-1].end if account.reads else None,
        carryover=carryover,
        next_true_up=_next_true_up(upcoming, account, billed_to) if upcoming else None,
        election_deadline=_election_deadline(upcoming, billed_to) if upcoming else None,
    )


def _period_in_progress(
    account: CustomerGenerator, book: RateBook, now: Replay, billed_to: date
) -> tuple[SettlementPeriod | None, Settling | None]:
    step = now.steps[-1] if now.steps else None
    try:
        last = step.handover if step else brought_forward(account, book) if account.opening else Handover(billed_to)
        period, terms = period_and_terms(last, add_months(billed_to, 1), step.terms if step else None, account, book)
        return period, terms.settling
    except Unknown:
        return None, None


def _next_true_up(settling: Settling, account: CustomerGenerator, billed_to: date) -> date | None:
    moves = (change.date for change in account.program_changes if change.date > billed_to)
    expiry = settling.program.rules.expiry(account.interconnections[0].date)
    return min(filter(None, (settling.due, expiry, *moves)), default=None)


def _election_deadline(settling: Settling, billed_to: date) -> date | None:
    rules = settling.program.rules
    if settling.due is None or (rules.notice_days is None and rules.surplus != "elected"):
        return None
    if rules.notice_days is None:
        return settling.due
    if settling.deadline >= billed_to:
        return settling.deadline
    closing = next(months for months in count(1) if add_months(billed_to, months) >= settling.due)
    return add_months(billed_to, closing + 1) - timedelta(rules.notice_days)
