"""A table of payments, as `PaymentReceived` events."""

import re
from functools import partial

from ledger.errors import quoted
from ledger.events import PaymentReceived
from ledger.ports import Reader
from nemledger.intake.cells.numbers import PAID
from nemledger.intake.reconciling.payment_identity import reference_id, reference_key
from nemledger.intake.tables.fields import IN_EVERY_TABLE, SIDES, Field, Layout, choices, look_up, spelled
from nemledger.intake.tables.known_accounts import known_rows
from nemledger.intake.tables.table import Opener, Record, Table
from nemledger.intake.tables.tenders import NOT_A_PAYMENT, question_tenders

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
    **spelled(Field("type", "text"), "transaction type, txn type, trans type, tran type"),
    **spelled(
        Field("method", "text"), "payment type, pay type, pmt type, payment method, pay method, tender, tender type"
    ),
    **SIDES,
    **spelled(Field("status", "choice", _STATUSES), "payment status"),
    **spelled(Field("currency", "choice", choices(USD="dollars"))),
}
_WEIGHTY = re.compile(r"amount|fee|refund|return|revers|void|cancel|nsf|bounce|debit|credit|adjust|discount|replac")
_LAYOUT = Layout("payments", partial(look_up, _FIELDS), _WEIGHTY, ("account", "date", "amount"))


def read_payments(ledger: Reader, opened: Opener) -> tuple[Table, list[tuple[int, PaymentReceived]]]:
    table = opened(_LAYOUT)
    question_tenders(table)
    payments = []
    for _, records in known_rows(ledger, table):
        _refuse_twins(table, records)
        for record in (record for record in records if record.values["amount"] < 0):
            cure = f"If the file writes payments so, take their signs off. Otherwise it is no payment. {NOT_A_PAYMENT}"
            table.fault(record.line, "amount", "it is negative, or marked as a debit", cure)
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
    by_content: dict[object, list[Record]] = {}
    for record in records:
        row = record.values
        alike = by_content.setdefault((row["date"], row["amount"]), [])
        twin = next((other for other in alike if not _are_told_apart(record, other)), None)
        alike.append(record)
        key = reference_key(row.get("reference", ""))
        if key and (first := by_reference.setdefault(key, record)) is not record:
            message = f"{quoted(row['reference'])} is also on line {first.line}, for the same account"
            cure = "Delete a repeated row, or give each payment a reference of its own"
            table.fault(record.line, "reference", message, cure)
        elif twin:
            message = f"line {twin.line} also has a payment of {row['amount']:f} on {row['date']} to this account"
            cure = (
                "If they are two payments, give each a reference of its own in a reference column. If not, delete one"
            )
            table.fault(record.line, None, message, cure)


def _are_told_apart(one: Record, other: Record) -> bool:
    references = {record.values.get("reference", "").casefold() for record in (one, other)}
    return len(references - {""}) == 2
