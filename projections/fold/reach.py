"""How far back an event can reach, so that a fold need not be repeated for what it cannot touch."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.events import (
    AnyEvent,
    BillEvent,
    BroughtForward,
    DatedEvent,
    DoubtAccepted,
    Interconnected,
    MeterRead,
    MoneyEvent,
    PeakDemandDeclared,
    ProgramAdopted,
    ProgramAmended,
    ProgramPricesPublished,
    RatePublished,
    Voided,
)
from ledger.rate_book import RateBook
from ledger.records import Recorded
from ledger.stream import target_of

# An event, and the earliest read date whose statement it could change.
Influence = tuple[Recorded, date]


def influences(account: CustomerGenerator, book: RateBook, after: int = 0) -> list[Influence]:
    """In log order, every event past a position that could change the account's statements."""
    used = book.with_successors(account.names_used())
    found = []
    for stream, records in ((account, account.records), (book, book.concerning(used))):
        events = {record.event.id: record.event for record in stream.records if record.event.id in stream.retired_by}
        for record in records[bisect_right(records, after, key=lambda record: record.position) :]:
            if (day := _reach(record.event, events.get)) is not None:
                # What was brought forward is checked against later elections and rate versions.
                is_plain = account.opening is None or isinstance(record.event, MeterRead)
                found.append((record, day if is_plain else date.min))
    return sorted(found, key=lambda influence: influence[0].position)


def _reach(event: AnyEvent, find: Callable[[str], AnyEvent | None]) -> date | None:
    target = find(target_of(event) or "")
    days = [day for each in (event, target) if each and (day := _own_reach(each))]
    return min(days, default=None)


def _own_reach(event: AnyEvent) -> date | None:
    if isinstance(event, MeterRead):
        # A read that overlaps another, inside a batch, can displace it.
        return date.fromordinal(event.start.toordinal() + 1)
    if isinstance(event, (BillEvent, DoubtAccepted, MoneyEvent, PeakDemandDeclared, Voided)):
        return None
    if isinstance(event, (Interconnected, BroughtForward, ProgramAdopted)):
        return date.min
    if isinstance(event, (RatePublished, ProgramPricesPublished, ProgramAmended)):
        return event.effective
    assert isinstance(event, DatedEvent)
    return event.date
