"""Whether a row is money received, from the words that a cashier or a bank uses for it."""

import re

from ledger.errors import quoted
from nemledger.intake.cells.headers import header_key, header_words, split_key
from nemledger.intake.cells.words import word_set
from nemledger.intake.tables.table import Record, Table

_TENDERS = word_set(
    "payment payments pay pmt pymt receipt received cash ca check cheque chk ck chq personal business certified "
    "cashier cashiers money order mo card cc credit cr debit visa mastercard mc amex american express discover ach "
    "eft e electronic bank draft auto autopay automatic direct wire transfer online web internet portal phone ivr "
    "lockbox lock box drop night mail counter walk in kiosk mobile app bill recurring paypal venmo zelle by"
)
_NOT_RECEIVED = re.compile(
    r"\b(?:dr\b|refund|return|revers|void|cancel|nsf|bounce|declin|reject|fail|charge|fee|adj|penalty|write|memo)"
)
NOT_A_PAYMENT = (
    "Delete the row. If the bank sent a payment back, reverse it with `nemledger return-payment ID`. "
    "`nemledger balance ACCOUNT` shows each payment. "
    "A refund, a fee and an adjustment are each recorded as what they are"
)


def question_tenders(table: Table) -> None:
    """A `type` may be anything that happens to an account, and a `method` is how something was paid."""
    types = {header_key(record.values.get("type", "")) for record in table.records}
    for record in table.records:
        if record.values.get("side") == "debit":
            table.fault(record.line, "side", "the row is a debit, which is no payment received", NOT_A_PAYMENT)
        for field in ("type", "method"):
            if field in record.values:
                # Beside Cash or Check, a bare Debit is a card.
                _question(table, record, field, field == "method" or bool(types & {"cash", "check", "cheque"}))


def _question(table: Table, record: Record, field: str, is_debit_a_card: bool) -> None:
    text = record.values[field]
    key = header_key(re.sub(r"[0-9]", "", text))
    if _NOT_RECEIVED.search(" ".join(header_words(text))) or (key == "debit" and not is_debit_a_card):
        table.fault(record.line, field, f"{quoted(text)} is not known as a payment received", NOT_A_PAYMENT)
    elif field == "type" and not split_key(key, _TENDERS):
        cure = "If it is one, write Payment. If not, delete the row"
        table.fault(record.line, field, f"{quoted(text)} is not known as a payment received", cure)
    elif not split_key(key, _TENDERS):
        table.warn(f"{quoted(text)} was taken for a way of paying, and its rows for money received.")
