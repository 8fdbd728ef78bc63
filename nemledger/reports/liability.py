"""What the utility owes its customer-generators on a date, in banked kWh and in credit."""

from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.ports import Reader
from ledger.rate_book import RateBook
from nemledger.reports.billed import balance_on, flagged_accounts, standing_bills
from nemledger.reports.model import Query, ReportColumn, ReportFlag, Row, Table, totals_of
from projections.bills.issued import statement_of
from projections.fold.opening import brought_forward
from tariffs.exact import NO_MONEY, ZERO
from tariffs.statement import Carryover, Unknown

_FIGURES = (
    ReportColumn("banked_kwh", "Banked kWh", "quantity"),
    ReportColumn("carried_credit", "Carried credit", "money"),
    ReportColumn("credit_balance", "Credit balance", "money"),
    ReportColumn("refund_due", "Of it, refund due", "money"),
    ReportColumn("deferred_charges", "Deferred charges", "money"),
)
_COLUMNS = (
    ReportColumn("account", "Account"),
    ReportColumn("program", "Program"),
    ReportColumn("read_date", "Billed to", "date"),
    *_FIGURES,
    ReportColumn("flags", "Flags"),
)
_NOTES = (
    "Banked kWh and carried credit are those of each account's last bill up to the date. They offset later use "
    "and are settled or reset at the true-up, so they are given no cash value here.",
    "A credit balance is money that has been billed or paid. Deferred charges are owed to the utility at the true-up.",
    "Accounts with nothing in any column are left out. An empty cell is unknown.",
)
_NOTHING = Carryover(ZERO, NO_MONEY, ZERO)


def liability(ledger: Reader, query: Query) -> Table:
    book = ledger.rate_book().as_of(query.at)
    rows: list[Row] = []
    flags: list[ReportFlag] = []
    for account, own_flags in flagged_accounts(ledger, query):
        flags += own_flags
        day = query.on or date.max
        if account.checkpoint and not any(bill.read_date <= day for bill in standing_bills(account)):
            account = ledger.customer_generator(account.account).as_of(query.at)
        program, billed_to, carried = _carried(account, book, day, is_flagged=bool(own_flags))
        owed = balance_on(account, day)
        is_known = carried is not None or billed_to is not None or not (account.opening and account.opening.date > day)
        figures = (
            carried.kwh if carried else None,
            max(NO_MONEY, -carried.money) if carried else None,
            max(NO_MONEY, -owed.balance) if is_known else None,
            owed.refund_due if is_known else None,
            max(NO_MONEY, carried.money) if carried else None,
        )
        if own_flags or any(figures):
            rows.append((account.account, program, billed_to, *figures, ", ".join(flag.reason for flag in own_flags)))
    return Table(_COLUMNS, rows, totals_of(_COLUMNS, rows, *(column.name for column in _FIGURES)), [*_NOTES], flags)


def _carried(
    account: CustomerGenerator, book: RateBook, day: date, is_flagged: bool
) -> tuple[str | None, date | None, Carryover | None]:
    """The program, the day billed to, and the carryover then."""
    if bills := [bill for bill in standing_bills(account) if bill.read_date <= day]:
        statement = statement_of(bills[-1])
        return statement.program, statement.end, statement.carryover
    if account.interconnection is None:
        return None, None, _NOTHING
    opening = account.opening
    if opening is None or opening.date > day:
        return account.interconnection.program, None, None if is_flagged else _NOTHING
    program = account.program_after(opening.date, book)
    try:
        return program, opening.date, brought_forward(account, book).period_for(opening.date).carryover
    except Unknown:
        return program, opening.date, None
