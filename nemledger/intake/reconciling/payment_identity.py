"""Tell a payment that the ledger already holds from a second one like it."""

from collections.abc import Iterator, Sequence

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import AccountEvent, PaymentReceived
from nemledger.intake.reconciling.identity import content_id, digest
from tariffs.exact import dollars

_REFERENCED = "PaymentReceived-ref-"


def reference_id(account: str, reference: str) -> str:
    """A reference names one payment of an account, whatever its date and amount are corrected to."""
    # A spreadsheet turns check 001041 into 1041, and it is still the same check.
    return _REFERENCED + digest(account, reference.casefold().lstrip("0"))


def stored_payments(
    account: CustomerGenerator, payments: Sequence[PaymentReceived], warnings: list[str]
) -> Iterator[tuple[list[AccountEvent], list[AccountEvent]]]:
    """For each payment, the stored one that it is: in the first list if in force, in the second if voided."""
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

    by_id = [latest(payment.id or content_id(payment)) for payment in payments]
    claimed = {match.id for match in by_id if match}
    referenced = {match.id for id in stored if id.startswith(_REFERENCED) and (match := latest(id))}
    for payment, match in zip(payments, by_id, strict=True):
        if match is None:
            alike = [
                old
                for old in stored.values()
                if (old.date, old.amount) == (payment.date, payment.amount)
                and old.id not in claimed
                and not isinstance(account.retired_by.get(old.id), PaymentReceived)
                and not (payment.id and old.id in referenced)
            ]
            if match := max(alike, key=lambda old: old.id in account.live, default=None):
                claimed.add(match.id)
                warnings.append(
                    f"account {quoted(account.account)}: the payment of {dollars(payment.amount)} on {payment.date} "
                    f"was taken to be the stored {quoted(match.id)}. If it is another, append it with an id of its own."
                )
        yield ([], []) if match is None else ([match], []) if match.id in account.live else ([], [match])
