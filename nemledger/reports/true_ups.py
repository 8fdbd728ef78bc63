"""The true-up register, and the renewable energy credits that those true-ups brought."""

from collections.abc import Iterator

from ledger.customer_generator import CustomerGenerator
from ledger.events import BillIssued
from ledger.ports import Reader
from nemledger.reports.billed import flagged_accounts, standing_bills
from nemledger.reports.model import Query, ReportColumn, ReportFlag, Row, Table, totals_of
from projections.bills.issued import statement_of
from tariffs.exact import tidy
from tariffs.statement import Statement, TrueUp

_WHICH = (
    ReportColumn("account", "Account"),
    ReportColumn("program", "Program"),
    ReportColumn("period_start", "From", "date"),
    ReportColumn("read_date", "Read date", "date"),
    ReportColumn("revision", "Rev.", "integer"),
)
_REGISTER_FIGURES = (
    ReportColumn("net_kwh", "Net kWh", "quantity"),
    ReportColumn("surplus_kwh", "Surplus kWh", "quantity"),
    ReportColumn("compensation", "Compensation", "money"),
    ReportColumn("forfeited_kwh", "Forfeited kWh", "quantity"),
    ReportColumn("forfeited_money", "Credit reset", "money"),
    ReportColumn("bill_total", "Bill total", "money"),
    ReportColumn("rolled_over_kwh", "Rolled over kWh", "quantity"),
)
_REGISTER = (*_WHICH, ReportColumn("reason", "Reason"), ReportColumn("disposition", "Surplus"), *_REGISTER_FIGURES)
_RECS = (
    *_WHICH,
    ReportColumn("technology", "Technology"),
    ReportColumn("disposition", "Surplus"),
    ReportColumn("recs_kwh", "kWh", "quantity"),
    ReportColumn("recs_mwh", "MWh", "quantity"),
    ReportColumn("compensation", "Compensation", "money"),
)
_BASIS = "Each true-up is the latest revision of an issued bill, and falls in the period of its read date."


def register(ledger: Reader, query: Query) -> Table:
    flags: list[ReportFlag] = []
    rows: list[Row] = [
        (
            bill.account, statement.program, t.start, t.end, bill.revision, t.reason, t.disposition,
            t.net_kwh, t.surplus_kwh, t.compensation, t.forfeited_kwh, t.forfeited_money, statement.total,
            statement.carryover.kwh,
        )
        for _, bill, statement, t in _true_ups(ledger, query, flags)
    ]  # fmt: skip
    totals = totals_of(_REGISTER, rows, *(column.name for column in _REGISTER_FIGURES))
    return Table(_REGISTER, rows, totals, [_BASIS], flags)


def recs(ledger: Reader, query: Query) -> Table:
    flags: list[ReportFlag] = []
    rows: list[Row] = [
        (
            bill.account, statement.program, t.start, t.end, bill.revision,
            account.service_on(statement.start).technology if account.services else None,
            t.disposition, t.recs_kwh, tidy(t.recs_kwh / 1000), t.compensation,
        )
        for account, bill, statement, t in _true_ups(ledger, query, flags)
        if t.recs_kwh
    ]  # fmt: skip
    notes = [_BASIS, "One certificate stands for one MWh. Fractions are not rounded."]
    return Table(_RECS, rows, totals_of(_RECS, rows, "recs_kwh", "recs_mwh", "compensation"), notes, flags)


def _true_ups(
    ledger: Reader, query: Query, flags: list[ReportFlag]
) -> Iterator[tuple[CustomerGenerator, BillIssued, Statement, TrueUp]]:
    for account, own_flags in flagged_accounts(ledger, query):
        flags += own_flags
        for bill in standing_bills(account):
            if query.covers(bill.read_date) and (statement := statement_of(bill)).true_up:
                yield account, bill, statement, statement.true_up
