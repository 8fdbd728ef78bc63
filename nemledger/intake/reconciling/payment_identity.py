"""Tell a payment that the ledger already holds from a second one like it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import AccountEvent, PaymentReceived
from nemledger.intake.reconciling.identity import content_id, digest
from tariffs.exact import dollars

_REFERENCED = "PaymentReceived-ref-"
_IN_A_REASON = re.compile(r"Reference (.+?)(?:\. (?![0-9])|$)")
# A slip in a date, or the wait for the bank, is shorter than this. The wait for next month's payment is longer.
_DAYS_OF_ONE_PAYMENT = 14
_IF_ANOTHER = "If it is a second payment, list both in one file, each with a number of its own as its reference"
_LISTED = "Each row like it that has another number counts as a payment of its own"


def reference_id(account: str, reference: str) -> str:
    """A reference names one payment of an account, whatever its date and amount are corrected to.

    One with no digit, such as ACH, only says how it was paid, and gives no id.
    """
    return _REFERENCED + digest(account, key) if (key := reference_key(reference)) else ""


def reference_key(reference: str) -> str:
    # A spreadsheet turns check 001041 into 1041, and it is still the same check. Zeros alone fill a blank.
    key = reference.casefold().lstrip("0")
    return key if any(map(str.isdigit, key)) else ""


def reference_of(payment: PaymentReceived) -> str:
    found = _IN_A_REASON.match(payment.reason or "")
    return found[1] if found else ""


def are_close(one: PaymentReceived, other: PaymentReceived) -> bool:
    return abs((one.date - other.date).days) <= _DAYS_OF_ONE_PAYMENT


def described(payment: PaymentReceived) -> str:
    under = f", under the reference {quoted(reference)}," if (reference := reference_of(payment)) else ""
    return f"the payment of {dollars(payment.amount)} on {payment.date}{under} to account {quoted(payment.account)}"


def stored_payments(
    account: CustomerGenerator, payments: Sequence[tuple[int, PaymentReceived]], warnings: list[str]
) -> Iterator[tuple[list[AccountEvent], list[AccountEvent]]]:
    """For each payment, the stored one that it is: in the first list if in force, in the second if not."""
    stored = {r.event.id: r.event for r in account.records if isinstance(r.event, PaymentReceived)}

    def latest(id: str) -> PaymentReceived | None:
        """Follows corrections, and a payment that was brought back after a void."""
        turn = 1
        while f"{id}-{turn + 1}" in stored:
            turn += 1
        payment = stored.get(id if turn == 1 else f"{id}-{turn}")
        while payment and isinstance(successor := account.retired_by.get(payment.id), PaymentReceived):
            payment = successor
        return payment

    by_reference = [latest(payment.id) if payment.id else None for _, payment in payments]
    claimed = {match.id for match in by_reference if match}
    # The first release took a word for a reference too.
    worded = {id for id, old in stored.items() if id.startswith(_REFERENCED) and not reference_key(reference_of(old))}
    numbered = {match.id for id in stored.keys() - worded if id.startswith(_REFERENCED) and (match := latest(id))}
    listed = Counter((payment.date, payment.amount) for _, payment in payments if payment.id)
    for (line, payment), match in zip(payments, by_reference, strict=True):
        alike = [
            old
            for old in (stored.values() if match is None else ())
            if (old.date, old.amount) == (payment.date, payment.amount)
            and old.id not in claimed
            and (old.id in worded or not isinstance(account.retired_by.get(old.id), PaymentReceived))
        ]
        twins = [old for old in alike if not (payment.id and old.id in numbered)]
        if twin := max(
            twins, key=lambda old: (reference_of(old) == reference_of(payment), old.id in account.live), default=None
        ):
            claimed.add((match := twin).id)
            if twin.id in account.live:
                is_listed = payment.id and listed[payment.date, payment.amount] > 1
                warnings.append(
                    f"line {line}: {described(payment)} was taken to be the stored {quoted(twin.id)}, and left out. "
                    f"{_LISTED if is_listed else _IF_ANOTHER}."
                )
        elif other := next((old for old in alike if old.id in account.live), None):
            warnings.append(
                f"line {line}: {described(payment)} is stored beside one of the same day and amount, under "
                f"{quoted(reference_of(other))}. If they are one payment, void {quoted(other.id)}."
            )
        elif not payment.id and (corrected := latest(content_id(payment))) and corrected.id not in claimed:
            claimed.add((match := corrected).id)
        yield ([], []) if match is None else ([match], []) if match.id in account.live else ([], [match])
