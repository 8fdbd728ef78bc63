"""The `CustomerGenerator` aggregate: one account's events in force, sorted by when they were true."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any, Self, TypeVar

import msgspec

from ledger.checkpoint import Checkpoint
from ledger.events import (
    AnyEvent,
    BillingElected,
    BroughtForward,
    DatedEvent,
    FacilityChanged,
    Interconnected,
    MeterRead,
    ProgramChanged,
    RateChanged,
    SurplusElected,
    Terminated,
)
from ledger.rate_book import RateBook
from ledger.records import Recorded, account_of
from ledger.stream import Stream
from tariffs.program import CustomerClass, Technology

Dated = TypeVar("Dated", bound=DatedEvent)
_date = attrgetter("date")
_period = attrgetter("start", "end")


class Service(msgspec.Struct, frozen=True):
    """What an account is from one day on."""

    date: date
    rate: str
    customer_class: CustomerClass
    capacity_kw: Decimal
    technology: Technology
    service_amps: Decimal | None
    meters: tuple[str, ...] | None
    production_meter: str | None
    # The event that put the account on this rate.
    rate_source: str

    def is_production(self, read: MeterRead) -> bool:
        """A production meter measures the generator alone, and is never added to the others."""
        return read.meter is not None and read.meter == self.production_meter


class CustomerGenerator(Stream):
    """Holds any events, valid or not. `ledger.admission.invariants` says what is wrong with them.

    With a `checkpoint`, the records lack the old reads, bills and money which that sums up.
    """

    def __init__(self, id: str, records: Iterable[Recorded] = (), checkpoint: Checkpoint | None = None) -> None:
        super().__init__(id, records)
        self.account, self.checkpoint = account_of(id), checkpoint
        if checkpoint:
            self.version = max(self.version, checkpoint.version)
        by_type: dict[type, list[Any]] = defaultdict(list)
        for event in self.live.values():
            by_type[type(event)].append(event)
        # Sorts are stable, so of two events with one date the later in the log wins.
        self.reads: list[MeterRead] = sorted(by_type.pop(MeterRead, ()), key=_period)
        self.interconnections: list[Interconnected] = by_type.pop(Interconnected, [])
        self.terminations: list[Terminated] = by_type.pop(Terminated, [])
        self.openings: list[BroughtForward] = by_type.pop(BroughtForward, [])
        for events in by_type.values():
            events.sort(key=_date)
        self.surplus_elections: list[SurplusElected] = by_type[SurplusElected]
        self.billing_elections: list[BillingElected] = by_type[BillingElected]
        self.rate_changes: list[RateChanged] = by_type[RateChanged]
        self.facility_changes: list[FacilityChanged] = by_type[FacilityChanged]
        self.program_changes: list[ProgramChanged] = by_type[ProgramChanged]
        self.interconnection = self.interconnections[0] if self.interconnections else None
        self.termination = self.terminations[0] if self.terminations else None
        self.opening = self.openings[0] if self.openings else None
        self.services = self._services(self.interconnection) if self.interconnection else []

    def with_records(self, records: Iterable[Recorded]) -> Self:
        return type(self)(self.id, records, self.checkpoint)

    def as_of(self, position: int) -> Self:
        assert self.checkpoint is None or position >= self.checkpoint.position
        return super().as_of(position)

    def reads_with_history(self) -> list[MeterRead]:
        """With the last reads before its checkpoint, which have totals in place of intervals."""
        return sorted([*self.checkpoint.reads, *self.reads], key=_period) if self.checkpoint else self.reads

    def service_on(self, day: date) -> Service:
        return self.services[bisect_right(self.services, day, key=_date) - 1]

    def enrolment_on(self, day: date) -> Interconnected | ProgramChanged:
        """The event that last named the account's program. An expiry is no event."""
        assert self.interconnection
        return latest(self.program_changes, day) or self.interconnection

    def program_after(self, read_date: date, book: RateBook) -> str | None:
        """The program that bills the days after a read date, given moves and expiry."""
        enrolment = self.enrolment_on(read_date)
        name: str | None = enrolment.program
        if read_date < book.first_expiry or read_date <= enrolment.date:
            return name
        assert self.interconnection
        # Bounded, because programs could name each other as successors.
        for _ in book.programs:
            program = book.program(name or "", read_date)
            if program is None or read_date < (program.rules.expiry(self.interconnection.date) or date.max):
                break
            name = program.rules.successor
        return name

    def names_used(self) -> set[tuple[str, str]]:
        """Every ("rate", name) and ("program", name) that its events have ever named."""
        used = set()
        for event in (*self.interconnections, *self.rate_changes, *self.program_changes, *self.retired.values()):
            if isinstance(event, (Interconnected, RateChanged)):
                used.add(("rate", event.rate))
            if isinstance(event, (Interconnected, ProgramChanged)):
                used.add(("program", event.program))
        return used

    def _services(self, first: Interconnected) -> list[Service]:
        service = Service(
            date.min, first.rate, first.customer_class, first.capacity_kw,
            first.technology, first.service_amps, first.meters, first.production_meter, first.id,
        )  # fmt: skip
        services = [service]
        changes: list[RateChanged | FacilityChanged] = [*self.rate_changes, *self.facility_changes]
        for change in sorted(changes, key=_date):
            given = {name: getattr(change, name, None) for name in Service.__struct_fields__}
            if isinstance(change, RateChanged):
                given["rate_source"] = change.id
            service = msgspec.structs.replace(service, **{k: v for k, v in given.items() if v is not None})
            services.append(service)
        return services


def customer_generators_from(records: Iterable[Recorded]) -> Iterator[CustomerGenerator]:
    """From records that come stream by stream."""
    for stream, own in groupby(records, attrgetter("originator_id")):
        yield CustomerGenerator(stream, own)


def meters_named(events: Iterable[AnyEvent]) -> set[str]:
    """By name or by serial number."""
    meters: set[str] = set()
    for event in events:
        if isinstance(event, MeterRead):
            if event.meter or event.dials:
                meters.update(filter(None, (event.meter, *(dial.serial for dial in event.dials))))
        elif isinstance(event, (Interconnected, FacilityChanged)):
            meters.update(event.meters or ())
    return meters


def latest(events: Sequence[Dated], on: date) -> Dated | None:
    """The last of some sorted events that is dated on or before a day."""
    count = bisect_right(events, on, key=_date) if events else 0
    return events[count - 1] if count else None
