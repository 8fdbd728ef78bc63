"""An account as its bills have it, and where those fall short of its events."""

from collections.abc import Iterator
from datetime import date, timedelta

from ledger.customer_generator import CustomerGenerator
from ledger.events import BillEvent, BillIssued, BroughtForward, MoneyEvent
from ledger.ports import Reader
from ledger.rate_book import RateBook
from ledger.records import Recorded
from nemledger.accounts.moments import position
from nemledger.reports.model import Query, ReportFlag
from projections.bills.issued import Balance, balance_of, latest_revisions
from projections.bills.postings import postings
from projections.cache.checkpoints import recent_accounts
from projections.fold.editions import replay
from tariffs.statement import Hold

# A monthly read is at most 33 days after the one before.
_OVERDUE = timedelta(35)


def period_accounts(ledger: Reader, query: Query, after: int | None = None) -> Iterator[CustomerGenerator]:
    """Every account, with what is dated from the report's first day on, and what was recorded `after` a position."""
    since = query.start or query.on or (date.max if query.is_for_one_day else date.min)
    return recent_accounts(ledger, ledger.account_names(query.at), query.at, since=since, after=after)


def position_before(ledger: Reader, day: date | None) -> int:
    """The last that was recorded before a day began in UTC."""
    return position(ledger, day - timedelta(1)) if day else 0


def flagged_accounts(ledger: Reader, query: Query) -> Iterator[tuple[CustomerGenerator, list[ReportFlag]]]:
    book = ledger.rate_book().as_of(query.at)
    return ((account, list(flags_of(account, book, query))) for account in period_accounts(ledger, query))


def standing_bills(account: CustomerGenerator) -> list[BillIssued]:
    """The latest revision of each bill that is not cancelled, by read date."""
    return [bill for _, bill in sorted(latest_revisions(account.bills).items()) if isinstance(bill, BillIssued)]


def balance_on(account: CustomerGenerator, day: date) -> Balance:
    """Counting the bills read, and the money dated, up to the end of a day."""

    def counts(record: Recorded) -> bool:
        event = record.event
        if isinstance(event, BillEvent):
            return event.read_date <= day
        return isinstance(event, MoneyEvent | BroughtForward) and event.id in account.live and event.date <= day

    return balance_of(account.with_records(filter(counts, account.records)))


def flags_of(account: CustomerGenerator, book: RateBook, query: Query) -> Iterator[ReportFlag]:
    now, last_day, name = replay(account, book), query.last_day or date.max, account.account
    waiting = [posting for posting in postings(account, book, now, query.at) if query.covers(posting.event.read_date)]
    if days := [posting.event.read_date for posting in waiting if posting.action == "issued"]:
        yield ReportFlag(name, "unbilled", f"Not yet billed: {_listed(days, 'read')}. Run `nemledger bill`.")
    if days := [posting.event.read_date for posting in waiting if posting.action != "issued"]:
        yield ReportFlag(name, "outdated", f"A correction has outdated {_listed(days, 'bill')}. Run `nemledger bill`.")
    if account.interconnection is None or account.interconnection.date > last_day:
        return
    opening = account.opening
    if opening and opening.date > max(query.start or query.on or date.max, account.interconnection.date):
        yield ReportFlag(name, "before_opening", f"The days before {opening.date} were billed by another system.")
    if now.hold:
        if now.hold.start < last_day:
            yield held_flag(name, now.hold)
    elif query.last_day and not (now.steps and now.steps[-1].statement.final):
        read_to = now.steps[-1].statement.end if now.steps else (opening or account.interconnection).date
        if last_day - read_to > _OVERDUE:
            yield ReportFlag(name, "unread", f"No read covers the days from {read_to} on.")


def held_flag(account: str, hold: Hold) -> ReportFlag:
    return ReportFlag(account, "held", f"Held from {hold.start} ({hold.reason}). {hold.detail}")


def _listed(days: list[date], noun: str) -> str:
    return f"the {noun} of {days[0]}" if len(days) == 1 else f"{len(days)} {noun}s from {days[0]} to {days[-1]}"
