"""The bills of the system that a utility is leaving: a total each and, if it has them, amounts by kind of line."""

import re
from datetime import date, timedelta
from decimal import Decimal
from typing import get_args

import msgspec

from ledger.ports import Reader
from nemledger.common.sources import Source
from nemledger.intake.cells.numbers import OWED
from nemledger.intake.grid.options import TextOptions
from nemledger.intake.tables.fields import IN_EVERY_TABLE, Field, Layout, look_up, spelled
from nemledger.intake.tables.known_accounts import by_account
from nemledger.intake.tables.options import ColumnOptions, Ends
from nemledger.intake.tables.reads.fields import READ_DATE
from nemledger.intake.tables.table import Record, Table
from tariffs.exact import cents
from tariffs.statement import LineKind

_MOST_DOLLARS = 10**12
# Nothing is stored, so no column that goes unread can change a bill.
_NO_HEADER = re.compile("(?!)")
_KINDS = {
    "fixed": "customer, cust, basic, base, service, meter, facilities, monthly",
    "demand": "",
    "energy": "usage, elec, electric, electricity, consumption, kwh charge, kwh charges, kwh amount",
    "export": "exports, solar credit, generation credit, outflow credit",
    "carry": "carryover, credit applied, credit carried, deferred",
    "minimum": "minimum bill",
    "true_up": "annual true up, settlement",
    "surplus": "net surplus, net surplus compensation, nsc",
    "program_fee": "nem fee, solar fee, net metering fee",
    "nbc": "non bypassable",
    "rider": "riders, tax, taxes, utility tax, city tax, state tax, sales tax, uut, public benefits, public benefit, "
    "surcharge, surcharges, fuel adjustment, power cost adjustment, pca",
}
_LINES = {
    key: field
    for kind, others in _KINDS.items()
    for key, field in spelled(Field(kind, "number", unit=OWED), others).items()
}
_OF_MONEY = re.compile(r"(?:charges?|chgs?|credits?|cr|amount|amt|dollars|lines?)$")
_FIELDS = {
    **IN_EVERY_TABLE,
    **READ_DATE,
    # Never "amount due" or "balance", which hold what was unpaid before.
    **spelled(
        Field("total", "number", unit=OWED),
        "bill total, total billed, total bill, current charges, total charges, total current charges, new charges, "
        "bill amount, billed amount, amount billed, total amount",
        "amount, billed, charges",
    ),
}


class OldBill(msgspec.Struct, frozen=True, gc=False):
    """`by_kind` has only the kinds of line that the row states."""

    line: int
    total: Decimal
    by_kind: dict[str, Decimal]


def read_old_bills(
    ledger: Reader, source: Source, text: TextOptions, options: ColumnOptions, ends: Ends | None
) -> tuple[dict[str, dict[date, OldBill]], list[str]]:
    """By account and read date."""
    table = Table(source, text, options, False, Layout("bills", _recognise, _NO_HEADER, ("account", "end", "total")))
    bills: dict[str, dict[date, OldBill]] = {}
    for account, records in by_account(ledger, table).items():
        own = bills[account] = {}
        for record in records:
            day = record.values["end"] + timedelta(ends == "last-day" and record.values["end"] < date.max)
            if day in own:
                message = f"line {own[day].line} is also this account's bill for {record.values['end']}"
                table.fault(record.line, None, message, "Keep the bill that stands, or add the two together")
            own[day] = _bill(table, record)
    table.faults.settle()
    return bills, table.warnings


def _recognise(key: str) -> Field | None:
    if field := look_up(_FIELDS, key):
        return field
    field = look_up(_LINES, key) or _LINES.get(_OF_MONEY.sub("", key))
    # Each header has a slot of its own, so that two taxes add up to one kind.
    return field and msgspec.structs.replace(field, period=key)


def _bill(table: Table, record: Record) -> OldBill:
    amounts = {"total": record.values["total"]}
    for column in record.by_period.values():
        for kind, amount in column.items():
            amounts[kind] = amounts.get(kind, 0) + amount
    if any(abs(amount) >= _MOST_DOLLARS for amount in amounts.values()):
        table.refuse(record.line, None, "an amount is too large for a bill", "Check that the columns are in dollars")
    by_kind = {kind: cents(amounts[kind]) for kind in get_args(LineKind) if kind in amounts}
    return OldBill(record.line, cents(amounts["total"]), by_kind)
