"""A payment that the bank sent back: its voiding and its fee, stored together."""

from datetime import UTC, datetime

import msgspec

from ledger.errors import NotFound, quoted, refusal
from ledger.events import Event, PaymentReceived
from ledger.ports import Reader, Writer
from nemledger.accounts.appending import Receipt, append_numbered, numbered
from nemledger.accounts.directory import utility
from nemledger.dispute.drafts import Day, Figure, checked, draft_voiding, find_event
from nemledger.intake.reconciling.identity import digest
from tariffs.exact import exact

RETURNED = "Returned by the bank"


@exact
def draft_returned_payment(
    ledger: Reader,
    id: str,
    *,
    fee: Figure | None = None,
    on: Day | None = None,
    reason: str | None = None,
    actor: str | None = None,
) -> list[Event]:
    """`id` is the payment's. `on` is the day it came back, by default today. The customer sees the `reason`."""
    record = find_event(ledger, id)
    if record is None:
        raise NotFound(f"The ledger has no payment {quoted(id, 200)}. `nemledger balance ACCOUNT` shows the ids.")
    payment, reason = record.event, reason or RETURNED
    if not isinstance(payment, PaymentReceived):
        cure = "`nemledger balance ACCOUNT` shows each payment's id"
        raise refusal(f"{quoted(id)} is a {type(payment).__name__}, not a payment", cure, field="id")
    on = on or utility(ledger).local(datetime.now(UTC)).date()
    events = draft_voiding(ledger, id, reason=reason, actor=actor, returned_on=on)
    if fee is None:
        return events
    fields = {"account": payment.account, "amount": fee, "label": "Returned payment fee", "reason": reason}
    charged = checked("FeeCharged", date=on, actor=actor, **fields)
    # The id follows from the payment alone, so that doing this again, on any day, never charges twice.
    fee_id = f"fix-{digest('returned', id)}"
    if earlier := find_event(ledger, fee_id):
        if getattr(earlier.event, "amount", None) != getattr(charged, "amount", None):
            cure = f"To change the fee, void or replace {quoted(fee_id)}"
            raise refusal("this payment was returned before, with another fee", cure, field="fee")
        return [*events, earlier.event]
    return [*events, msgspec.structs.replace(charged, id=fee_id)]


def return_payment(
    ledger: Writer,
    id: str,
    *,
    fee: Figure | None = None,
    on: Day | None = None,
    reason: str | None = None,
    actor: str | None = None,
    recorded_by: str | None = None,
) -> Receipt:
    """Void the payment and charge the fee, both or neither. Doing it again stores nothing."""
    with ledger.writing():
        events = draft_returned_payment(ledger, id, fee=fee, on=on, reason=reason, actor=actor)
        return append_numbered(ledger, numbered(events), recorded_by=recorded_by)
