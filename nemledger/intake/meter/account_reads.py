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
from nemledger.intake.meter import points
from nemledger.intake.meter.clock import local
from nemledger.intake.meter.cutting import Cutter
from nemledger.intake.meter.merging import DELIVERED_ONLY, NET_ONLY, Meter, as_production
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.owners import Share, meters_on, services_in
from nemledger.intake.meter.readings import Notes
from nemledger.intake.reconciling.periods import Periods, rates_name
from tariffs.usage import totals

Numbered = tuple[int, MeterRead]


class AccountReads:
    """`name` is the account's own for the share's one meter, if the user gave it."""

    def __init__(self, share: Share, book: RateBook, name: str | None, notes: Notes) -> None:
        self._share, self._account, self._name, self._notes = share, share.account, name, notes
        self._latest = max(int(each.readings.start.max()) for found in share.points.values() for each in found)
        self._timezone = _timezone(self._account, book, local(self._latest, UTC).date())
        self._book = book
        self._production = {service.production_meter for service in self._account.services} - {None}

    def reads(self, dates: Sequence[date], options: MeterOptions) -> list[Numbered]:
        """With no ids yet, each with its first line. With no `dates` they are cut where the readings suggest."""
        meters = self._meters(options)
        reads = []
        for meter, names in meters:
            own = Notes()
            cutter = Cutter(meter, self._timezone, own)
            for line, read in cutter.reads(dates or cutter.natural_dates(), self._account.account):
                listing = [not names.isdisjoint(meters_on(service)) for service in services_in(self._account, read)]
                reason = _outside_service(self._account, read)
                if self._share.by_meter and not all(listing):
                    reason = reason or f"the account does not list meter {quoted(meter.name)} for all of its days"
                if reason:
                    own.warn(f"The read from {read.start} to {read.end} is left out: {reason}.")
                else:
                    reads.append((line, self._in_the_rates_words(self._named(read, meter, meters), own)))
            self._notes.warnings += [f"Usage point {meter.name}: {w}" if len(meters) > 1 else w for w in own.warnings]
        if any(read.net_only for _, read in reads):
            self._notes.warn(NET_ONLY)
        return list(self._on_every_meter(reads, [names for meter, names in meters if not self._produces(meter.name)]))

    def _meters(self, options: MeterOptions) -> list[tuple[Meter, set[str]]]:
        """Each with every name that it went by."""
        notes, share = self._notes, self._share.points
        if self._name is not None and len(share) > 1 and self._name in self._production:
            raise refusal("it names one meter, and several were chosen", "Import them one by one", field="--meter")
        others = {name: channels for name, channels in share.items() if not self._produces(name)}
        if any(channel.is_output for channels in others.values() for channel in channels):
            raise refusal(
                "the file has what a generator produced, and not the energy that passed the meter",
                "Get the meter's own file. If this is the account's production_meter, name it with --meter",
            )
        meters = points.meters_of(others, self._timezone, options, notes)
        found = [(meter, {meter.name}) for meter in meters]
        if len(meters) > 1 and (joined := points.in_succession(meters)):
            notes.warn("The usage points follow one another in time, and were read as one meter that was exchanged.")
            found = [(joined, {meter.name for meter in meters})]
        own = Notes(doubts=notes.doubts, files=notes.files, offsets=notes.offsets)
        for meter in points.meters_of({n: share[n] for n in share.keys() - others}, self._timezone, options, own):
            found.append((as_production(meter, share[meter.name], own), {meter.name}))
        notes.warnings += [warning for warning in own.warnings if warning != DELIVERED_ONLY]
        if notes.doubts:
            raise Refused(notes.doubts[:20])
        if not self._share.by_meter:
            points.require_energy([meter for meter, _ in found])
        elif not found:
            notes.warn("Every reading is blank, or is a dial's only one.")
        for offset in sorted(notes.offsets - {points.standard_offset(self._latest, ZoneInfo(self._timezone))}):
            notes.warn(
                f"The file was metered at UTC{offset / HOUR:+g}, and the account is billed in {self._timezone}. "
                "Its times were converted. Check that the file is this account's."
            )
        return found

    def _produces(self, point: str) -> bool:
        return (self._name or point) in self._production

    def _named(self, read: MeterRead, meter: Meter, meters: Sequence[tuple[Meter, set[str]]]) -> MeterRead:
        name, listed = self._name, self._account.service_on(read.start).meters or ()
        is_alone = sum(not self._produces(other.name) for other, _ in meters) == 1
        if self._produces(meter.name):
            return replace(read, meter=name or meter.name)
        if name is not None and not is_alone:
            raise refusal("it names one meter, and several were chosen", "Import them one by one", field="--meter")
        if name is None and (meter.name in listed or not is_alone):
            name = meter.name
        elif name is None and len(listed) == 1:
            name = listed[0]
        elif name is None:
            name = next((each for other, names in meters if other is meter for each in listed if each in names), None)
        if listed and name not in listed:
            message = f"account {quoted(self._account.account)} has the meters {', '.join(map(quoted, listed[:20]))}"
            raise refusal(message, "Import one usage point at a time, and say which meter it is with --meter")
        return replace(read, meter=name)

    def _in_the_rates_words(self, read: MeterRead, notes: Notes) -> MeterRead:
        """Periods that the rate does not have are added up."""
        if not read.tou:
            return read
        known = Periods(self._book).of_account(self._account)
        renamed = {rates_name(period, known) or "": register for period, register in read.tou.items()}
        if "" not in renamed and len(renamed) == len(read.tou):
            return replace(read, tou=renamed)
        if len(known) > 1:
            theirs, ours = (", ".join(map(quoted, sorted(names)[:10])) for names in (read.tou, known))
            notes.warn(f"The periods {theirs} were added up, because the account's rate has {ours}.")
        delivered, received = totals(read)
        return replace(read, tou=None, delivered_kwh=delivered, received_kwh=received)

    def _on_every_meter(self, reads: Sequence[Numbered], meters: Sequence[set[str]]) -> Iterator[Numbered]:
        """One meter's read alone would be billed as the whole account's."""
        billed = Counter((read.start, read.end) for _, read in reads if read.meter not in self._production)
        for line, read in reads:
            listed = meters_on(self._account.service_on(read.start))
            due = sum(not self._share.by_meter or not names.isdisjoint(listed) for names in meters)
            if read.meter in self._production or billed[read.start, read.end] >= due:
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
