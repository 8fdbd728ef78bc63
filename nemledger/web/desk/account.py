"""An account's page, what changed in it between two moments, and a billing run for it alone."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import BillEvent, BillIssued
from nemledger.accounts.replaying import load
from nemledger.dispute.diffing import diff
from nemledger.dispute.timeline import timeline
from nemledger.office.billing import bill
from nemledger.web.desk import charts
from nemledger.web.desk.charts import Chart, Point
from nemledger.web.desk.rendering import money, month, url
from nemledger.web.desk.visit import Reply, Visit, redirect
from projections.bills.issued import latest_revisions, statement_of
from projections.bills.postings import Posting, postings, standing_total
from projections.cache.summary import summarise
from projections.fold.editions import replay
from tariffs.exact import NO_MONEY, ZERO
from tariffs.statement import Statement

MONTHS_CHARTED = 36


class Month(msgspec.Struct, frozen=True):
    """One read date. `statement` is what the events imply or, where they imply none, what was last billed.

    `billed` is the total of the bill that stands, and `pending` what the next billing run would post.
    """

    end: date
    statement: Statement | None
    revision: int | None
    billed: Decimal | None
    pending: Posting | None
    is_net_only: bool
    is_estimated: bool

    @property
    def total(self) -> Decimal | None:
        return self.statement.total if self.billed is None and self.statement else self.billed


def account_page(visit: Visit) -> Reply:
    account, book, at = load(visit.ledger, visit.text("account"), visit.as_of)
    now = replay(account, book)
    pending = postings(account, book, now, at)
    summary, months = summarise(account, book, now, pending), _months(account, now.statements, pending)
    program = book.program(summary.program or "", summary.last_read or summary.interconnected or date.min)
    entries, since = timeline(visit.ledger, account.account, at).entries, visit.count("since")
    return visit.page(
        "account.html",
        account=account.account,
        position=at,
        summary=summary,
        rules=program.rules if program else None,
        months=months[::-1],
        true_up=next((each for each in reversed(months) if each.statement and each.statement.true_up), None),
        to_post=sum((each.event.posted for each in pending), NO_MONEY),
        charts=_charts(months[-MONTHS_CHARTED:]),
        entries=entries[::-1],
        opened_at=account.records[0].position,
        news=[each for each in entries if since is not None and each.position > since and each.kind != "rate_book"],
    )


def changes_page(visit: Visit) -> Reply:
    found = diff(visit.ledger, visit.text("account"), visit.text("from"), visit.as_of)
    return visit.page("changes.html", account=found.account, diff=found)


def run_billing(visit: Visit) -> Reply:
    account, since = visit.text("account"), visit.count("since")
    bill(visit.ledger, [account], recorded_by=visit.token.name)
    return redirect(url("/account", account=account, since=since))


def _months(account: CustomerGenerator, statements: Sequence[Statement], pending: Sequence[Posting]) -> list[Month]:
    implied, bills = {each.end: each for each in statements}, latest_revisions(account.bills)
    to_post = {each.event.read_date: each for each in pending}
    net_only = {read.end for read in account.reads if read.net_only}
    estimated = {read.end for read in account.reads if read.quality == "estimated"}

    def one(end: date, last: BillEvent | None) -> Month:
        standing = last if isinstance(last, BillIssued) else None
        return Month(
            end=end,
            statement=implied.get(end) or (statement_of(standing) if standing else None),
            revision=last.revision if last else None,
            billed=standing_total(standing) if standing else None,
            pending=to_post.get(end),
            is_net_only=end in net_only,
            is_estimated=end in estimated,
        )

    return [one(end, bills.get(end)) for end in sorted(implied.keys() | bills.keys())]


def _charts(months: Sequence[Month]) -> list[Chart]:
    energy, banked, carried = [], [], []
    for each in months:
        # A bill that is about to be cancelled shares its days with the statement that takes its place.
        if each.statement is None or (each.pending and each.pending.action == "cancelled"):
            continue
        statement, label = each.statement, month(each.end)
        left = statement.carryover
        marker = f"True-up bill {money(each.total or ZERO)}" if statement.true_up else ""
        energy.append(Point(label, statement.delivered_kwh, statement.received_kwh, marker))
        banked.append(Point(label, left.kwh, ZERO))
        carried.append(Point(label, max(left.money, ZERO), max(-left.money, ZERO)))
    return [
        *([charts.energy_chart("Energy by read date, kWh", energy)] if energy else []),
        *([charts.kwh_carried_chart(banked)] if any(point.up for point in banked) else []),
        *([charts.money_carried_chart(carried)] if any(point.up or point.down for point in carried) else []),
    ]
