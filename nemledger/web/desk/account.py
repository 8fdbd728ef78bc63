"""An account's page, its running balance, what changed between two moments, and a billing run for it alone."""

from collections.abc import Sequence
from datetime import date

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import BillEvent, BillIssued, MeterRead, PaymentReceived
from nemledger.accounts.directory import directory_entry
from nemledger.accounts.replaying import load
from nemledger.accounts.running_balance import running_balance
from nemledger.dispute.diffing import diff
from nemledger.dispute.timeline import timeline
from nemledger.office.billing import bill
from nemledger.office.reviewing import review
from nemledger.web.desk import charts
from nemledger.web.desk.charts import Chart, Point
from nemledger.web.desk.forms.usage import meters_of
from nemledger.web.desk.rendering import money, month, url
from nemledger.web.desk.visit import Reply, Visit, redirect
from projections.bills.issued import latest_revisions, statement_of
from projections.bills.postings import Posting, postings
from projections.cache.summary import summarise
from projections.fold.editions import replay
from tariffs.exact import NO_MONEY, ZERO
from tariffs.statement import Statement

MONTHS_CHARTED = 36


class Month(msgspec.Struct, frozen=True):
    """One read date. `billed` is the statement of the bill that stands, and `implied` what the events now give.

    A row shows the one or the other whole, so that an old total never stands beside new kWh.
    `pending` is what the next billing run would post.
    """

    end: date
    billed: Statement | None
    implied: Statement | None
    revision: int | None
    pending: Posting | None

    @property
    def statement(self) -> Statement | None:
        return self.billed or self.implied


def account_page(visit: Visit) -> Reply:
    account, book, at = load(visit.ledger, visit.text("account"), visit.as_of)
    now = replay(account, book)
    pending = postings(account, book, now, at)
    summary, months = summarise(account, book, now, pending), _months(account, now.statements, pending)
    program = book.program(summary.program or "", summary.last_read or summary.interconnected or date.min)
    entries, since = timeline(visit.ledger, account.account, at).entries, visit.count("since")
    reads = [record.event for record in account.records if isinstance(record.event, MeterRead)]
    return visit.page(
        "account.html",
        account=account.account,
        customer=directory_entry(visit.ledger, account.account),
        meters=[meter for meter in meters_of(account) if meter] if account.interconnection else [],
        net_only={read.id for read in reads if read.net_only},
        estimated={read.id for read in reads if read.quality == "estimated"},
        doubts=review(visit.ledger, [account.account]) if pending and not visit.past else [],
        position=at,
        summary=summary,
        rules=program.rules if program else None,
        months=months[::-1],
        latest=next((each for each in reversed(months) if each.statement), None),
        true_up=next((each for each in reversed(months) if each.statement and each.statement.true_up), None),
        to_post=sum((each.event.posted for each in pending), NO_MONEY),
        charts=_charts(months[-MONTHS_CHARTED:]),
        entries=entries[::-1],
        opened_at=account.records[0].position,
        news=[each for each in entries if since is not None and each.position > since and each.kind != "rate_book"],
    )


def changes_page(visit: Visit) -> Reply:
    found = diff(visit.ledger, visit.text("account"), visit.text("from"), visit.as_of)
    since = visit.ledger.record_at(found.start)
    return visit.page("changes.html", account=found.account, diff=found, since=since and since.recorded_at)


def balance_page(visit: Visit) -> Reply:
    account = visit.text("account")
    found = running_balance(visit.ledger, account, visit.as_of)
    in_force = load(visit.ledger, account, visit.as_of)[0].live
    payments = {id for id, event in in_force.items() if isinstance(event, PaymentReceived)}
    return visit.page("balance.html", account=account, found=found, payments=payments)


def run_billing(visit: Visit) -> Reply:
    account, since = visit.text("account"), visit.count("since")
    bill(visit.ledger, [account], reviewed=True, recorded_by=visit.token.name)
    return redirect(url("/account", account=account, since=since))


def _months(account: CustomerGenerator, statements: Sequence[Statement], pending: Sequence[Posting]) -> list[Month]:
    implied, bills = {each.end: each for each in statements}, latest_revisions(account.bills)
    to_post = {each.event.read_date: each for each in pending}

    def one(end: date, last: BillEvent | None) -> Month:
        billed = statement_of(last) if isinstance(last, BillIssued) else None
        return Month(end, billed, implied.get(end), last.revision if last else None, to_post.get(end))

    return [one(end, bills.get(end)) for end in sorted(implied.keys() | bills.keys())]


def _charts(months: Sequence[Month]) -> list[Chart]:
    energy, banked, carried = [], [], []
    for each in months:
        # A bill that is about to be cancelled shares its days with the statement that takes its place.
        if each.statement is None or (each.pending and each.pending.action == "cancelled"):
            continue
        statement, label = each.implied or each.statement, month(each.end)
        left = statement.carryover
        marker = (
            f"{'True-up to be' if each.pending else 'True-up bill'} {money(statement.total)}"
            if statement.true_up
            else ""
        )
        energy.append(Point(label, statement.delivered_kwh, statement.received_kwh, marker))
        banked.append(Point(label, left.kwh, ZERO))
        carried.append(Point(label, max(left.money, ZERO), max(-left.money, ZERO)))
    return [
        *([charts.energy_chart("Energy by read date, kWh", energy)] if energy else []),
        *([charts.kwh_carried_chart(banked)] if any(point.up for point in banked) else []),
        *([charts.money_carried_chart(carried)] if any(point.up or point.down for point in carried) else []),
    ]
