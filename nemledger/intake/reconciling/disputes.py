"""What to say of an event that disagrees with the ledger. The advice must be safe to follow."""

from collections.abc import Sequence
from datetime import date

from ledger.errors import quoted
from ledger.events import AccountEvent, BillingElected, Interconnected, MeterRead, PaymentReceived, SurplusElected
from nemledger.intake.reconciling.differences import differences, summary
from nemledger.intake.reconciling.payment_identity import are_close, described, reference_of

_CORRECT = "If the file is right, import it again with --correct"


def named(event: AccountEvent) -> str:
    if isinstance(event, MeterRead):
        return f"the read of account {quoted(event.account)} from {event.start} to {event.end}"
    if isinstance(event, PaymentReceived):
        return described(event)
    return f"the {type(event).__name__} of account {quoted(event.account)} on {getattr(event, 'date', '')}"


def dispute(event: AccountEvent, stored: Sequence[AccountEvent]) -> str:
    if len(stored) == 1:
        changes = "; ".join(differences(stored[0], event)) or "the file has several reads in its place"
        return f"{named(event)}, stored as {quoted(stored[0].id)}: {changes}"
    overlapped = " and ".join(f"{quoted(old.id)} ({summary(old)})" for old in stored[:4])
    return f"{named(event)}: it overlaps {len(stored)} stored reads, among them {overlapped}"


def may_replace(event: AccountEvent, old: AccountEvent) -> bool:
    """A payment of another month and another amount is another payment, whatever its reference."""
    if isinstance(event, PaymentReceived) and isinstance(old, PaymentReceived):
        return are_close(event, old) or event.amount == old.amount
    return True


def cure(event: AccountEvent, stored: Sequence[AccountEvent], reads: Sequence[MeterRead]) -> str:
    """`reads` are all that the file has for the account."""
    match event, stored[0]:
        case PaymentReceived() as new, PaymentReceived() as old:
            own = quoted(f"{reference_of(new)}-{new.date}")
            rest = (
                f"{_CORRECT}, which replaces the stored one" if are_close(new, old) else "If not, void the stored one"
            )
            return f"If it is another payment, give it a reference of its own, such as {own}. {rest}"
        case Interconnected(), _:
            return f"{_CORRECT}, which applies from the first bill. A later change is a RateChanged or FacilityChanged"
        case SurplusElected() | BillingElected(), _:
            return f"If the customer chose again, give the date of that election. {_CORRECT}, which revises past bills"
        case MeterRead() as read, MeterRead() as other if read.replaces and read.meter != other.meter:
            return f"If they are two meters, list both among the account's meters. {_CORRECT}"
    if days := [day for each in stored if (day := first_day_lost(each, reads))]:
        lost = f"the days from {min(days)}, which would be left with no read"
        return f"Check the dates. If they are right, add {lost}, and give --correct"
    return _CORRECT


def first_day_lost(old: AccountEvent, reads: Sequence[MeterRead]) -> date | None:
    """Of a stored read's days, if these reads took its place."""
    if not isinstance(old, MeterRead):
        return None
    day = old.start
    for read in sorted(reads, key=lambda read: read.start):
        is_same_meter = read.replaces == old.id or read.meter == old.meter or None in (read.meter, old.meter)
        if is_same_meter and read.start <= day < read.end:
            day = read.end
    return day if day < old.end else None
