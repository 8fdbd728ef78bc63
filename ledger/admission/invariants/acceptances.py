"""What `DoubtAccepted` may point at."""

from collections.abc import Callable, Iterable, Iterator

from ledger.admission.invariants.violation import Violation, named
from ledger.errors import quoted
from ledger.events import AnyEvent, DoubtAccepted, MeterRead, MoneyEvent, missing_read_id


def stray_acceptances(events: Iterable[DoubtAccepted], find: Callable[[str], AnyEvent | None]) -> Iterator[Violation]:
    cure = "Give the id of one of the account's doubts"
    for event in events:
        if event.accepts == missing_read_id(event.account, event.date):
            continue
        target = find(event.accepts)
        if target is None:
            message = f"the ledger has no event {quoted(event.accepts, 200)}"
            yield Violation(event, "accepts", message, cure, missing=event.accepts)
        elif not isinstance(target, MeterRead | MoneyEvent):
            yield Violation(event, "accepts", f"{named(target)} is no read and no money, so it is never doubted", cure)
        elif target.account != event.account:
            yield Violation(event, "accepts", f"{named(target)} belongs to account {quoted(target.account)}", cure)
