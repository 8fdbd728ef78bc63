"""What must hold within one account. This is the guard of the `CustomerGenerator` aggregate."""

from collections.abc import Iterator, Sequence

from ledger.admission.invariants import eligibility, opening
from ledger.admission.invariants.violation import Violation, named, unknown
from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import DatedEvent, Event, Interconnected, MeterRead, ProgramChanged, RateChanged
from ledger.rate_book import RateBook
from tariffs.calendar import interval_count


def violations(account: CustomerGenerator, book: RateBook) -> Iterator[Violation]:
    if account.interconnection is None:
        for event in account.live.values():
            message = f"account {quoted(account.account)} has no interconnection"
            if isinstance(event, MeterRead):
                message += " for this read"
            cure = "Check the account, or append its Interconnected"
            yield Violation(event, "account", message, cure, missing=account.account)
        return
    yield from _repeats(account, account.interconnections, "interconnected")
    yield from _repeats(account, account.terminations, "terminated")
    yield from _repeats(account, account.openings, "brought forward")
    yield from _overlaps(account.reads)
    yield from _outside_service(account, account.interconnection)
    strangers = list(_unknown_names(account, account.interconnection, book))
    yield from strangers
    if not strangers:
        yield from _miscounted_intervals(account, book)
        yield from eligibility.violations(account, book)
        yield from opening.violations(account, book)


def _repeats(account: CustomerGenerator, events: Sequence[DatedEvent], done: str) -> Iterator[Violation]:
    for event in events[1:]:
        first = events[0]
        message = f"account {quoted(account.account)} was already {done} on {first.date} by {named(first)}"
        yield Violation(event, "account", message, f"To correct that, add replaces: {quoted(first.id)}", first)


def _overlaps(reads: Sequence[MeterRead]) -> Iterator[Violation]:
    furthest: MeterRead | None = None
    meters: dict[str | None, MeterRead] = {}
    for read in reads:
        if furthest is None or read.start >= furthest.end:
            furthest, meters = read, {read.meter: read}
            continue
        same_days = (read.start, read.end) == (furthest.start, furthest.end)
        other = meters.setdefault(read.meter, read) if same_days else furthest
        if other is not read:
            message = f"{_days(read)} overlaps {_days(other)}"
            cure = "Correct a read with replaces. A second meter needs its own meter name and the same dates"
            yield Violation(read, "start", message, cure, other)
        if read.end > furthest.end:
            furthest, meters = read, {read.meter: read}


def _outside_service(account: CustomerGenerator, start: Interconnected) -> Iterator[Violation]:
    end = account.termination
    began = f"the interconnection on {start.date} ({quoted(start.id)})"
    for read in account.reads:
        if read.end <= start.date:
            message = f"{_days(read)} ends on or before {began}"
            yield Violation(read, "end", message, "Leave the read out, or correct the dates", start)
        elif end and read.end > end.date:
            message = f"{_days(read)} ends after the termination on {end.date} ({quoted(end.id)})"
            cure = "Service ends on the last read date: correct the read or the termination"
            yield Violation(read, "end", message, cure, end)
    if end and end.date < start.date:
        yield Violation(end, "date", f"the termination on {end.date} is before {began}", "Correct the date", start)
    for resizing in account.facility_changes:
        if resizing.date < start.date and resizing.capacity_kw != start.capacity_kw:
            message = f"the change of capacity on {resizing.date} is before {began}"
            yield Violation(resizing, "date", message, "Replace the Interconnected to correct its capacity", start)
    for change in account.program_changes:
        if change.date <= start.date:
            message = f"the move on {change.date} is not after {began}"
            yield Violation(change, "date", message, "Replace the Interconnected to correct its program", start)


def _unknown_names(account: CustomerGenerator, start: Interconnected, book: RateBook) -> Iterator[Violation]:
    events: list[Event] = [start, *account.rate_changes, *account.program_changes]
    for event in events:
        if isinstance(event, (Interconnected, RateChanged)) and event.rate not in book.rates:
            yield unknown(event, "rate", event.rate, book.rates)
        if isinstance(event, (Interconnected, ProgramChanged)) and event.program not in book.programs:
            yield unknown(event, "program", event.program, book.programs)


def _miscounted_intervals(account: CustomerGenerator, book: RateBook) -> Iterator[Violation]:
    for read in account.reads:
        if intervals := read.intervals:
            name = account.program_after(read.start, book) or ""
            versions = book.programs.get(name) or book.programs[account.enrolment_on(read.start).program]
            timezone = versions[0].rules.timezone
            expected = interval_count(read.start, read.end, intervals.minutes, timezone)
            for field, series in (
                ("delivered_wh", intervals.delivered_wh),
                ("received_wh", intervals.received_wh),
            ):
                if len(series) != expected:
                    message = f"{_days(read)} has {len(series)} intervals, and needs {expected} in {timezone}"
                    cure = "Count elapsed time between local midnights: a daylight-saving day has 23 or 25 hours"
                    yield Violation(read, f"intervals.{field}", message, cure)


def _days(read: MeterRead) -> str:
    return f"read {quoted(read.id, 200)} ({read.start} to {read.end})"
