"""Fit a meter file to an account: its time zone, its meters, its read dates and its days of service."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import UTC, date
from itertools import pairwise
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from ledger.admission.checks.values import FIRST_DAY, LAST_DAY
from ledger.customer_generator import CustomerGenerator
from ledger.errors import Refused, quoted, refusal
from ledger.events import MeterRead
from ledger.rate_book import RateBook
from nemledger.common.sources import Source
from nemledger.intake.cells.times import HOUR
from nemledger.intake.meter import points
from nemledger.intake.meter.clock import local
from nemledger.intake.meter.cutting import Cutter
from nemledger.intake.meter.files import read_channels
from nemledger.intake.meter.merging import NET_ONLY, Meter
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import Notes

_DATES = "--read-dates"


def reads_for(
    account: CustomerGenerator,
    book: RateBook,
    source: Source,
    options: MeterOptions,
    read_dates: Iterable[date],
    name: str | None,
) -> tuple[list[tuple[int, MeterRead]], list[str]]:
    """Reads with no ids yet, each with its first line, and warnings."""
    if account.interconnection is None:
        raise refusal(f"account {quoted(account.account)} has no interconnection", "Append its Interconnected first")
    dates, notes = _boundaries(account, list(read_dates)), Notes()
    chosen = _one_customers_points(source, options, notes)
    latest = max(int(channel.readings.start.max()) for channels in chosen.values() for channel in channels)
    timezone = _timezone(account, book, local(latest, UTC).date())
    meters = points.meters_of(chosen, timezone, options, notes)
    if notes.doubts:
        raise Refused(notes.doubts[:20])
    for offset in sorted(notes.offsets - {points.standard_offset(latest, ZoneInfo(timezone))}):
        notes.warn(
            f"The file was metered at UTC{offset / HOUR:+g}, and the account is billed in {timezone}. "
            "Its times were converted. Check that the file is this account's."
        )
    if len(meters) > 1 and (joined := points.in_succession(meters)):
        notes.warn("The usage points follow one another in time, and were read as one meter that was exchanged.")
        meters = [joined]
    reads = []
    for meter in meters:
        own = Notes()
        cutter = Cutter(meter, timezone, own)
        for line, read in cutter.reads(dates or cutter.natural_dates(), account.account):
            if reason := _outside_service(account, read):
                own.warn(f"The read from {read.start} to {read.end} is left out: {reason}.")
            else:
                reads.append((line, _named(read, account, meter, name, is_alone=len(meters) == 1)))
        notes.warnings += [f"Usage point {meter.name}: {w}" if len(meters) > 1 else w for w in own.warnings]
    if any(read.net_only for _, read in reads):
        notes.warn(NET_ONLY)
    return _read_on_every_meter(reads, len(meters), notes), notes.warnings


def _one_customers_points(source: Source, options: MeterOptions, notes: Notes) -> points.Points:
    chosen = points.chosen_points(read_channels(source, options, notes)[1], options.usage_points)
    if len(chosen) > 1 and not options.usage_points:
        raise refusal(
            f"the file has {len(chosen):,} usage points, which may be different customers': {points.listed(chosen)}",
            "Name this account's with --usage-point, once for each. `inspect` shows their totals",
        )
    return chosen


def _boundaries(account: CustomerGenerator, dates: list[date]) -> list[date]:
    """A single date closes the read that follows the account's last one."""
    for day in dates:
        if type(day) is not date or not FIRST_DAY <= day <= LAST_DAY:
            raise refusal(f"{quoted(day)} is not a date from {FIRST_DAY} to {LAST_DAY}", "Correct it", field=_DATES)
    for earlier, later in pairwise(dates):
        if later <= earlier:
            raise refusal(f"{later} does not come after {earlier}", "Give each date once, in order", field=_DATES)
    if len(dates) != 1:
        return dates
    known = [*(read.end for read in account.reads), *(e.date for e in (*account.interconnections, *account.openings))]
    if not (before := [day for day in known if day < dates[0]]):
        raise refusal(f"no read date comes before {dates[0]}", "Give the read's first day as well", field=_DATES)
    return [max(before), *dates]


def _timezone(account: CustomerGenerator, book: RateBook, day: date) -> str:
    versions = book.programs.get(account.program_after(day, book) or "")
    return (versions or book.programs[account.enrolment_on(day).program])[0].rules.timezone


def _outside_service(account: CustomerGenerator, read: MeterRead) -> str | None:
    if account.interconnection and read.end <= account.interconnection.date:
        return f"it ends on or before the interconnection, {account.interconnection.date}"
    if account.opening and read.start < account.opening.date:
        return f"the old system billed up to {account.opening.date}"
    if account.termination and read.end > account.termination.date:
        return f"service ended on {account.termination.date}. A final read needs that date in {_DATES}"
    return None


def _named(read: MeterRead, account: CustomerGenerator, meter: Meter, name: str | None, *, is_alone: bool) -> MeterRead:
    listed: Sequence[str] = account.service_on(read.start).meters or ()
    if name is not None and not is_alone:
        raise refusal("it names one meter, and several were chosen", "Import them one by one", field="--meter")
    if name is None and (meter.name in listed or not is_alone):
        name = meter.name
    elif name is None and len(listed) == 1:
        name = listed[0]
    if listed and name not in listed:
        message = f"account {quoted(account.account)} has the meters {', '.join(map(quoted, listed[:20]))}"
        raise refusal(message, "Import one usage point at a time, and say which meter it is with --meter")
    return replace(read, meter=name)


def _read_on_every_meter(reads: list[tuple[int, MeterRead]], meters: int, notes: Notes) -> list[tuple[int, MeterRead]]:
    """One meter's read alone would be billed as the whole account's."""
    counts = Counter((read.start, read.end) for _, read in reads)
    for (start, end), count in counts.items():
        if count < meters:
            notes.warn(f"The read from {start} to {end} is left out for every meter, because one of them lacks it.")
    return [(line, read) for line, read in reads if counts[read.start, read.end] == meters]
