"""A table of payments, as `PaymentReceived` events."""

import re
from functools import partial

from ledger.errors import quoted
from ledger.events import PaymentReceived
from ledger.ports import Reader
from nemledger.intake.cells.numbers import PAID
from nemledger.intake.reconciling.payment_identity import reference_id
from nemledger.intake.tables.fields import IN_EVERY_TABLE, Field, Layout, choices, look_up, spelled
from nemledger.intake.tables.known_accounts import known_accounts
from nemledger.intake.tables.table import Opener, Record, Table

# Anything else, such as a refund or a returned check, is not money received.
_TYPES = choices(
    payment="PaymentReceived, pmt, pymt, receipt, cash, check, cheque, card, credit card, ach, eft, online"
)
_STATUSES = choices(posted="paid, cleared, settled, received, complete, completed, ok")
_FIELDS = {
    **IN_EVERY_TABLE,
    **spelled(
        Field("date", "date"),
        "payment date, paid on, date paid, paid date, received on, date received, received date, receipt date",
        "posted, posted on, posted date, post date, posting date, transaction date, deposit date",
    ),
    **spelled(
        Field("amount", "number", unit=PAID),
        "payment amount, amount paid, paid amount, amount received, amt",
        "payment, paid",
    ),
    **spelled(
        Field("reference", "key"),
        "ref, payment reference, payment ref, payment id, payment number, payment no, transaction, txn, receipt",
        "id, check, cheque, confirmation, trace",
    ),
    **spelled(Field("type", "choice", _TYPES), "transaction type, payment type"),
    **spelled(Field("status", "choice", _STATUSES), "payment status"),
    **spelled(Field("currency", "choice", choices(USD="dollars"))),
}
_WEIGHTY = re.compile(r"amount|fee|refund|return|revers|void|cancel|nsf|bounce|debit|credit|adjust|discount|replac")
_LAYOUT = Layout("payments", partial(look_up, _FIELDS), _WEIGHTY, ("account", "date", "amount"))


def read_payments(ledger: Reader, opened: Opener) -> tuple[Table, list[tuple[int, PaymentReceived]]]:
    table = opened(_LAYOUT)
    payments = []
    for _, records in known_accounts(ledger, table):
        _refuse_twins(table, records)
        payments += [(record.line, _payment(record)) for record in records]
    return table, payments


def _payment(record: Record) -> PaymentReceived:
    row = record.values
    reference = row.get("reference")
    return PaymentReceived(
        id=reference_id(row["account"], reference) if reference else "",
        account=row["account"],
        date=row["date"],
        amount=row["amount"],
        actor=row.get("actor"),
        reason=". ".join(filter(None, (reference and f"Reference {reference}", row.get("reason")))) or None,
    )


def _refuse_twins(table: Table, records: list[Record]) -> None:
    """Two rows that nothing tells apart may be two payments or one row pasted twice."""
    by_reference: dict[str, Record] = {}
    by_content: dict[object, Record] = {}
    for record in records:
        row = record.values
        twin = by_content.setdefault((row["date"], row["amount"]), record)
        id = "reference" in row and reference_id(row["account"], row["reference"])
        if id and (first := by_reference.setdefault(id, record)) is not record:
            message = f"{quoted(row['reference'])} is also on line {first.line}, for the same account"
            cure = (
                "Delete a repeated row. Give each payment a reference of its own, or leave the column out with --ignore"
            )
            table.fault(record.line, "reference", message, cure)
        elif twin is not record and not ("reference" in row and "reference" in twin.values):
            message = f"line {twin.line} also has a payment of {row['amount']:f} on {row['date']} to this account"
            cure = "If they are two payments, give each a reference in a reference column. If not, delete one"
            table.fault(record.line, None, message, cure)
