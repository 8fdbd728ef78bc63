"""How far back an event can reach, so that a fold need not be repeated for what it cannot touch."""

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
from ledger.stream import Stream, target_of

# An event, and the earliest read date whose statement it could change.
Influence = tuple[Recorded, date]


def influences(account: CustomerGenerator, book: RateBook, after: int = 0) -> list[Influence]:
    """In log order, every event past a position that could change the account's statements."""
    own = account.records[account.count_at(after) :]
    found = [(record, day) for record in own if (day := _reach(record.event, account))]
    if shared := book.records[book.count_at(after) :]:
        used = book.with_successors(account.names_used())
        for record in shared:
            if book.subjects.get(record.event.id) in used and (day := _reach(record.event, book)):
                found.append((record, date.min if _may_alter_opening(record, account, book) else day))
    return sorted(found, key=lambda influence: influence[0].position)


def _reach(event: AnyEvent, stream: Stream) -> date | None:
    day, target = _own_reach(event), stream.retired.get(target_of(event) or "")
    return day if target is None else min(filter(None, (day, _own_reach(target))), default=None)


def _may_alter_opening(record: Recorded, account: CustomerGenerator, book: RateBook) -> bool:
    """Where a rate had no version yet, what was brought forward is checked against its first, however late."""
    kind, name = book.subjects[record.event.id]
    if account.opening is None or kind != "rate":
        return False
    early = {version.id for version in book.rate(name).versions if version.effective <= account.opening.date}
    return not any(earlier.event.id in early for earlier in book.records if earlier.position < record.position)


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
