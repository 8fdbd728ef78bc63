"""One account's events and bills, with the rate-book events that concern it."""

from datetime import date, datetime
from typing import Literal

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import AnyEvent, BillCancelled, BillEvent, PeakDemandDeclared, Voided
from ledger.ports import Reader
from ledger.rate_book import RateBook
from ledger.records import RATE_BOOK, Recorded
from ledger.stream import target_of
from nemledger.accounts.moments import When
from nemledger.accounts.replaying import load
from nemledger.dispute.descriptions import describe, events_by_id, true_on
from tariffs.exact import exact

Standing = Literal["in_force", "replaced", "voided", "revised", "cancelled"]


class TimelineEntry(msgspec.Struct, frozen=True):
    """`date` is when it was true. `retires` is the id that it took out of force, and `retired_by` the reverse.

    One revision of a bill retires the one before.
    """

    position: int
    id: str
    type: str
    kind: Literal["event", "bill", "rate_book"]
    description: str
    date: date | None
    recorded_at: datetime
    recorded_by: str
    actor: str | None
    reason: str | None
    standing: Standing
    retires: str | None
    retired_by: str | None
    bill: str | None
    revision: int | None


class Timeline(msgspec.Struct, frozen=True):
    """In log order."""

    account: str
    entries: list[TimelineEntry]
    as_of: int
    version: int


@exact
def timeline(ledger: Reader, account: str, as_of: When = None) -> Timeline:
    loaded, book, at = load(ledger, account, as_of)
    known, retired_by = events_by_id(loaded, book), loaded.retired_by | book.retired_by
    latest: dict[date, BillEvent] = {}
    for record in loaded.bills:
        assert isinstance(record.event, BillEvent)
        if earlier := latest.get(record.event.read_date):
            retired_by[earlier.id] = record.event
        latest[record.event.read_date] = record.event
    retires = {retirer.id: id for id, retirer in retired_by.items()}

    def entry(record: Recorded) -> TimelineEntry:
        event, retirer = record.event, retired_by.get(record.event.id)
        bill = event if isinstance(event, BillEvent) else None
        return TimelineEntry(
            position=record.position,
            id=event.id,
            type=type(event).__name__,
            kind="bill" if bill else "rate_book" if record.originator_id == RATE_BOOK else "event",
            description=describe(event, known),
            date=true_on(event, known),
            recorded_at=record.recorded_at,
            recorded_by=record.recorded_by,
            actor=event.actor,
            reason=event.reason,
            standing=_standing(retirer),
            retires=retires.get(event.id),
            retired_by=retirer.id if retirer else None,
            bill=bill.bill if bill else None,
            revision=bill.revision if bill else None,
        )

    records = sorted([*loaded.records, *_concerning(loaded, book, known)], key=lambda record: record.position)
    return Timeline(loaded.account, [entry(record) for record in records], at, loaded.version)


def _concerning(account: CustomerGenerator, book: RateBook, known: dict[str, AnyEvent]) -> list[Recorded]:
    """A peak only limits who may join a program, and a successor matters once the account has expired into it."""
    subjects = account.names_used()
    if account.interconnection:
        subjects |= {("program", account.program_after(read.end, book) or "") for read in account.reads}
    return [
        record
        for record in book.concerning(subjects)
        if not isinstance(known.get(target_of(record.event) or "", record.event), PeakDemandDeclared)
    ]


def _standing(retirer: AnyEvent | None) -> Standing:
    if isinstance(retirer, BillEvent):
        return "cancelled" if isinstance(retirer, BillCancelled) else "revised"
    return "in_force" if retirer is None else "voided" if isinstance(retirer, Voided) else "replaced"
