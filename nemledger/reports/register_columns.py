"""The columns that a register can have, and a utility's own choice of them."""

from collections.abc import Mapping
from typing import get_args

from ledger.admission.checks.values import Faults
from ledger.errors import Refused, quoted, suggestion
from ledger.ports import Reader, Writer
from nemledger.dispute.phrases import spaced
from nemledger.reports.amounts import RIDER, rider_roles
from nemledger.reports.model import ReportColumn
from tariffs.statement import LineKind

# Every register has these, whatever its files are laid out as.
STANDARD = (
    ReportColumn("account", "Account"),
    ReportColumn("read_date", "Read date", "date"),
    ReportColumn("revision", "Rev.", "integer"),
    ReportColumn("type", "Entry"),
    ReportColumn("net_kwh", "Net kWh", "quantity"),
    ReportColumn("charges", "Charges", "money"),
    ReportColumn("riders", "Riders and taxes", "money"),
    ReportColumn("write_off", "Written off", "money"),
    ReportColumn("posted", "Posted", "money"),
    ReportColumn("balance", "Balance", "money"),
    ReportColumn("deferred", "Deferred", "money"),
    ReportColumn("accrued", "Accrued", "money"),
    ReportColumn("previous_balance", "Previous", "money"),
    ReportColumn("payments", "Payments", "money"),
    ReportColumn("fees", "Fees", "money"),
    ReportColumn("other", "Other", "money"),
)
_FURTHER = (
    ReportColumn("run", "Run", "integer"),
    ReportColumn("name", "Name"),
    ReportColumn("start", "From", "date"),
    ReportColumn("program", "Program"),
    ReportColumn("rate", "Rate"),
    ReportColumn("delivered_kwh", "Delivered kWh", "quantity"),
    ReportColumn("received_kwh", "Received kWh", "quantity"),
    ReportColumn("banked_kwh", "Banked kWh", "quantity"),
    ReportColumn("bill_total", "Bill total", "money"),
    ReportColumn("amount_due", "Amount due", "money"),
    *(ReportColumn(kind, spaced(kind).capitalize(), "money") for kind in get_args(LineKind) if kind != "rider"),
)
_SETTING = "register columns"


def register_columns(ledger: Reader) -> list[ReportColumn]:
    """Every column that can be chosen, with one for each rider in the rate book."""
    riders = (ReportColumn(role, role.removeprefix(RIDER), "money") for role in rider_roles(ledger.rate_book()))
    return [*STANDARD, *_FURTHER, *riders]


def register_layout(ledger: Reader) -> dict[str, str] | None:
    """The chosen columns in order, each with its header. None if the utility has not chosen."""
    return ledger.directory.setting(_SETTING, dict[str, str])


def set_register_layout(ledger: Writer, headers: Mapping[str, str] | None) -> None:
    """For every register's table, CSV and xlsx, as in `{"account": "ACCT", "posted": "AMT"}`. None undoes it."""
    faults, known, seen = Faults(), [column.name for column in register_columns(ledger)], set()
    for name, header in (headers or {}).items():
        if name not in known:
            cure = f"{suggestion(str(name), known)}`nemledger utility columns` lists them"
            faults.add("columns", f"the register has no column {quoted(name)}", cure)
        elif not isinstance(header, str):
            faults.add(name, f"{quoted(header)} cannot be a header", "Give text")
        elif faults.name(name, header) and header in seen:
            faults.add(name, f"two columns are headed {quoted(header)}", "Give each a header of its own")
        seen.add(str(header))
    if faults.problems:
        raise Refused(faults.problems)
    ledger.directory.store_setting(_SETTING, dict(headers) if headers else None)
