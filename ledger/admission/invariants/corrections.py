"""What `replaces` and `Voided` may point at."""

from collections.abc import Callable, Iterator

from ledger.admission.invariants.violation import Violation, named
from ledger.errors import quoted
from ledger.events import AnyEvent, BillEvent, Voided
from ledger.records import RATE_BOOK, account_of, stream_of
from ledger.stream import Stream, target_of

_WRONG_TARGET = "Check the id. If that event must go, void it, and send this one without replaces"


def violations(stream: Stream, after: int, find: Callable[[str], AnyEvent | None]) -> Iterator[Violation]:
    """For the stream's events past a position. `find` looks an id up anywhere in the ledger."""
    new = [record.event for record in stream.records if record.position > after]
    corrections = [(event, id) for event in new if (id := target_of(event)) is not None]
    own = {record.event.id: record.event for record in stream.records} if corrections else {}
    for event, target_id in corrections:
        field = "voids" if isinstance(event, Voided) else "replaces"
        target = own.get(target_id) or find(target_id)
        if target is None:
            message = f"the ledger has no event {quoted(target_id)}"
            yield Violation(event, field, message, "`nemledger history` shows the ids", missing=target_id)
        elif fault := _fault(event, target, stream):
            yield Violation(event, field, *fault)


def _fault(event: AnyEvent, target: AnyEvent, stream: Stream) -> tuple[str, str] | None:
    if isinstance(target, BillEvent):
        return (
            f"{named(target)} is a bill, which never changes",
            "Correct what it was made from, and bill again",
        )
    if isinstance(target, Voided):
        return f"{named(target)} is for good", f"Send {quoted(target.voids)} again under a new id"
    if (home := stream_of(target)) != stream.id:
        if home == RATE_BOOK:
            return f"{named(target)} belongs to the rate book", "Check the id, or leave account out"
        return (
            f"{named(target)} belongs to account {quoted(account_of(home))}",
            "Check the id and the account",
        )
    retirer = stream.retired_by.get(target.id)
    if retirer is None:
        return f"{named(target)} does not come before this event", "Put a correction after what it corrects"
    if retirer.id != event.id:
        return _already_retired(target, retirer, stream)
    if not isinstance(event, Voided):
        if type(target) is not type(event):
            return f"{named(target)} is of another type", _WRONG_TARGET
        for key in ("rate", "program") if stream.id == RATE_BOOK else ():
            if getattr(target, key, None) != getattr(event, key, None):
                message = f"{named(target)} is for {key} {quoted(getattr(target, key))}"
                return message, _WRONG_TARGET
    return None


def _already_retired(target: AnyEvent, retirer: AnyEvent, stream: Stream) -> tuple[str, str]:
    last = retirer
    while last.id in stream.retired_by:
        last = stream.retired_by[last.id]
    if isinstance(last, Voided):
        return f"{named(target)} is out of force, since {named(last)}", "Send a new event, without replaces"
    message = f"{named(target)} was already replaced by {quoted(retirer.id)}"
    return message, f"Correct the latest one, {quoted(last.id)}"
