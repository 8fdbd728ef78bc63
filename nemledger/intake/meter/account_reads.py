"""Fit usage points to an account: its time zone, its meters, its rate's periods and its days of service."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, date
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from ledger.customer_generator import CustomerGenerator
from ledger.errors import Refused, quoted, refusal
from ledger.events import MeterRead
from ledger.rate_book import RateBook
from nemledger.intake.cells.times import HOUR
from nemledger.intake.meter.account_meters import billed_meters, production_meters
from nemledger.intake.meter.clock import local
from nemledger.intake.meter.cutting import Cutter
from nemledger.intake.meter.merging import NET_ONLY, Meter
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.owners import Share, meters_on, services_in
from nemledger.intake.meter.points import require_energy, standard_offset
from nemledger.intake.reconciling.periods import Periods, rates_name
from tariffs.usage import totals

Numbered = tuple[int, MeterRead]


class AccountReads:
    """`name` is the account's own for the share's one meter, if the user gave it."""

    def __init__(self, share: Share, book: RateBook, name: str | None, notes: Notes) -> None:
        self._share, self._account, self._name, self._notes = share, share.account, name, notes
        self._latest = max(int(each.readings.start.max()) for found in share.points.values() for each in found)
        self._timezone = _timezone(self._account, book, local(self._latest, UTC).date())
        self._periods = Periods(book).of_account(self._account)
        self._production = {service.production_meter for service in self._account.services} - {None}

    def reads(self, dates: Sequence[date], options: MeterOptions) -> list[Numbered]:
        """With no ids yet, each with its first line. With no `dates` they are cut where the readings suggest."""
        billed, producing = self._meters(options)
        is_alone = len(billed) + len(producing) == 1
        if self._name is not None and len(billed) + len(producing) > 1:
            raise refusal("it names one meter, and several were chosen", "Import them one by one", field="--meter")
        reads = [
            (line, replace(read, meter=self._name_of(meter, read, is_alone=len(billed) == 1)))
            for meter in billed
            for line, read in self._cut(meter, dates, is_alone=is_alone)
        ]
        if any(read.net_only for _, read in reads):
            self._notes.warn(NET_ONLY)
        outputs = [
            (line, replace(read, meter=self._name or meter.name))
            for meter in producing
            for line, read in self._cut(meter, dates, is_alone=is_alone)
        ]
        return [*self._on_every_meter(reads, billed), *outputs]

    def _meters(self, options: MeterOptions) -> tuple[list[Meter], list[Meter]]:
        notes, every = self._notes, self._share.points
        outputs = {name: found for name, found in every.items() if (self._name or name) in self._production}
        others = {name: found for name, found in every.items() if name not in outputs}
        billed = billed_meters(self._share, others, self._timezone, options, notes)
        producing = production_meters(outputs, self._timezone, options, notes)
        if notes.doubts:
            raise Refused(notes.doubts[:20])
        if not self._share.by_meter:
            require_energy([*billed, *producing])
        elif not billed and not producing:
            notes.warn("Every reading is blank, or is a dial's only one.")
        for offset in sorted(notes.offsets - {standard_offset(self._latest, ZoneInfo(self._timezone))}):
            notes.warn(
                f"The file was metered at UTC{offset / HOUR:+g}, and the account is billed in {self._timezone}. "
                "Its times were converted. Check that the file is this account's."
            )
        return billed, producing

    def _cut(self, meter: Meter, dates: Sequence[date], *, is_alone: bool) -> Iterator[Numbered]:
        own = Notes()
        cutter = Cutter(meter, self._timezone, own)
        for line, read in cutter.reads(dates or cutter.natural_dates(), self._account.account):
            if reason := _outside_service(self._account, read) or self._unlisted(meter, read):
                own.warn(f"The read from {read.start} to {read.end} is left out: {reason}.")
            else:
                yield line, self._in_the_rates_words(read, own)
        self._notes.warnings += [w if is_alone else f"Usage point {meter.name}: {w}" for w in own.warnings]

    def _unlisted(self, meter: Meter, read: MeterRead) -> str | None:
        if self._share.by_meter and any(meter.names.isdisjoint(meters_on(s)) for s in services_in(self._account, read)):
            return f"the account does not list meter {quoted(meter.name)} for all of its days"
        return None

    def _name_of(self, meter: Meter, read: MeterRead, *, is_alone: bool) -> str | None:
        listed = self._account.service_on(read.start).meters or ()
        name = self._name
        if name is None and (meter.name in listed or not is_alone):
            name = meter.name
        elif name is None:
            name = next((each for each in listed if len(listed) == 1 or each in meter.names), None)
        if listed and name not in listed:
            message = f"account {quoted(self._account.account)} has the meters {', '.join(map(quoted, listed[:20]))}"
            raise refusal(message, "Import one usage point at a time, and say which meter it is with --meter")
        return name

    def _in_the_rates_words(self, read: MeterRead, notes: Notes) -> MeterRead:
        """Periods that the rate does not have are added up."""
        if not read.tou:
            return read
        known = self._periods
        renamed = {rates_name(period, known) or "": register for period, register in read.tou.items()}
        if "" not in renamed and len(renamed) == len(read.tou):
            return replace(read, tou=renamed)
        if len(known) > 1:
            theirs, ours = (", ".join(map(quoted, sorted(names)[:10])) for names in (read.tou, known))
            notes.warn(f"The periods {theirs} were added up, because the account's rate has {ours}.")
        delivered, received = totals(read)
        return replace(read, tou=None, delivered_kwh=delivered, received_kwh=received)

    def _on_every_meter(self, reads: Sequence[Numbered], meters: Sequence[Meter]) -> Iterator[Numbered]:
        """One meter's read alone would be billed as the whole account's."""
        billed = Counter((read.start, read.end) for _, read in reads)
        for line, read in reads:
            listed = meters_on(self._account.service_on(read.start))
            due = sum(not self._share.by_meter or not meter.names.isdisjoint(listed) for meter in meters)
            if billed[read.start, read.end] >= due:
                yield line, read
            else:
                days = f"The read from {read.start} to {read.end}"
                self._notes.warn(f"{days} is left out for every meter, because one of them lacks it.")


def _timezone(account: CustomerGenerator, book: RateBook, day: date) -> str:
    versions = book.programs.get(account.program_after(day, book) or "")
    return (versions or book.programs[account.enrolment_on(day).program])[0].rules.timezone


def _outside_service(account: CustomerGenerator, read: MeterRead) -> str | None:
    if account.interconnection and read.end <= account.interconnection.date:
        return f"it ends on or before the interconnection, {account.interconnection.date}"
    if account.opening and read.start < account.opening.date:
        return f"the old system billed up to {account.opening.date}"
    if account.termination and read.end > account.termination.date:
        return f"service ended on {account.termination.date}. A final read needs that date in --read-dates"
    return None
