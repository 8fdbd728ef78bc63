"""What must hold within the rate book."""

from collections.abc import Iterator
from datetime import date

from ledger.admission.invariants import programs
from ledger.admission.invariants.violation import Violation, named, unknown
from ledger.errors import quoted
from ledger.events import (
    Event,
    PeakDemandDeclared,
    ProgramAdopted,
    ProgramAmended,
    ProgramPricesPublished,
    RatePublished,
)
from ledger.rate_book import RateBook


def violations(book: RateBook) -> Iterator[Violation]:
    adoptions: dict[str, Event] = {}
    versions: dict[tuple[str, date], Event] = {}
    for event in book.live.values():
        match event:
            case ProgramAdopted() if (first := adoptions.setdefault(event.program, event)) is not event:
                message = f"{quoted(event.program)} was already adopted by {named(first)}"
                cure = "Change its rules with ProgramAmended, or correct the adoption with replaces"
                yield Violation(event, "program", message, cure, first)
            case RatePublished() if (first := versions.setdefault((event.rate, event.effective), event)) is not event:
                message = f"rate {quoted(event.rate)} already has a version from {event.effective}, {named(first)}"
                cure = f"To correct that version, add replaces: {quoted(first.id)}"
                yield Violation(event, "effective", message, cure, first)
            case ProgramAmended() | ProgramPricesPublished() | PeakDemandDeclared():
                if event.program not in book.programs:
                    yield unknown(event, "program", event.program, book.programs)
    yield from programs.violations(book)
