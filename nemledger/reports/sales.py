"""Sales and taxes, by rate."""

from collections import defaultdict
from decimal import Decimal

from ledger.ports import Reader
from nemledger.reports.amounts import RIDER, by_role, rider_roles
from nemledger.reports.billed import flagged_accounts, standing_bills
from nemledger.reports.model import Query, ReportColumn, ReportFlag, Row, Table, totals_of
from projections.bills.issued import statement_of
from tariffs.exact import NO_MONEY, ZERO, tidy

_COUNTS = (
    ReportColumn("accounts", "Accounts", "integer"),
    ReportColumn("bills", "Bills", "integer"),
    ReportColumn("delivered_kwh", "Delivered kWh", "quantity"),
    ReportColumn("received_kwh", "Received kWh", "quantity"),
)
_SALES = (
    ReportColumn("sales", "Sales", "money"),
    ReportColumn("bought", "Exports and surplus", "money"),
    ReportColumn("nbc", "Non-bypassable", "money"),
)
_TOTAL = ReportColumn("total", "Total", "money")
_COLUMN_OF = {"export": "bought", "surplus": "bought", "nbc": "nbc"}
_NOTES = (
    "Each bill counts in its latest revision, under its own rate, in the period of its read date. "
    "The total is what the journal dated by service posts for bills, before write-offs.",
    "Sales are energy, fixed, demand and minimum charges and program fees. Energy that is banked or left to the "
    "true-up is a sale when it is billed. Each rider or tax has a column.",
)


def sales(ledger: Reader, query: Query) -> Table:
    riders = frozenset(rider_roles(ledger.rate_book()))
    sums: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    flags: list[ReportFlag] = []
    for account, own_flags in flagged_accounts(ledger, query):
        flags += own_flags
        statements = [statement_of(bill) for bill in standing_bills(account) if query.covers(bill.read_date)]
        for rate in {statement.rate for statement in statements}:
            sums[rate]["accounts"] += 1
        for statement in statements:
            own = sums[statement.rate]
            own["bills"] += 1
            own["delivered_kwh"] += statement.delivered_kwh
            own["received_kwh"] += statement.received_kwh
            own["total"] += statement.total
            for role, amount in by_role(statement, riders).items():
                own[role if role in riders else _COLUMN_OF.get(role, "sales")] += amount
    charged = sorted(riders & {name for own in sums.values() for name in own})
    figures = (*_COUNTS, *_SALES, *(ReportColumn(role, role.removeprefix(RIDER), "money") for role in charged), _TOTAL)
    rows: list[Row] = [
        (rate, *(_cell(column, own.get(column.name, ZERO)) for column in figures)) for rate, own in sorted(sums.items())
    ]
    columns = (ReportColumn("rate", "Rate"), *figures)
    # An account that changed its rate counts under both, so accounts have no total.
    return Table(columns, rows, totals_of(columns, rows, *(column.name for column in figures[1:])), [*_NOTES], flags)


def _cell(column: ReportColumn, value: Decimal) -> Decimal | int:
    return int(value) if column.type == "integer" else tidy(value) if column.type == "quantity" else value + NO_MONEY
