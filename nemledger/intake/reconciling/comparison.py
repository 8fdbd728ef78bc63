"""Sort a file's events, account by account, into the new, the known and the disputed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from msgspec.structs import replace

from ledger.customer_generator import CustomerGenerator
from ledger.errors import Problem, quoted
from ledger.events import AccountEvent, Event, Interconnected, MeterRead, PaymentReceived, Voided
from nemledger.intake.reconciling.corrected_reads import SharedReadings, under_other_names
from nemledger.intake.reconciling.differences import differences, summary
from nemledger.intake.reconciling.identity import content_id, in_the_way, rivals, under_another_name
from nemledger.intake.reconciling.payment_identity import are_close, described, reference_of, stored_payments

Numbered = tuple[int, AccountEvent]


class Comparison:
    def __init__(self, correct: bool, reason: str | None) -> None:
        self._correct, self._reason = correct, reason
        self.batch: list[tuple[int, Event]] = []
        self.duplicates = 0
        self.problems: list[Problem] = []
        self.warnings: list[str] = []
        self.corrections: list[str] = []
        # The lines of voided events, which `correct` would bring back.
        self.left_out: list[int] = []

    def add(self, account: CustomerGenerator, events: Sequence[Numbered]) -> None:
        events = self._with_consequences(account, list(self._without_repeats(events)))
        own: list[AccountEvent] = [record.event for record in account.records if isinstance(record.event, AccountEvent)]
        in_force = [event for event in own if event.id in account.live]
        voided = [event for event in own if isinstance(account.retired_by.get(event.id), Voided)]
        payments = stored_payments(
            account, [(n, e) for n, e in events if isinstance(e, PaymentReceived)], self.warnings
        )
        used_ids = {record.event.id for record in account.records}
        retired: dict[str, AccountEvent] = {}
        new: list[AccountEvent] = []
        stored = [
            next(payments)
            if isinstance(e, PaymentReceived)
            else (in_the_way(e, account, in_force), in_the_way(e, account, voided))
            for _, e in events
        ]
        # A stored read with no meter name cannot stand for one meter's read while it gives way to another's.
        claims = Counter(old.id for live, _ in stored for old in live)
        for (line, event), (live, gone) in zip(events, stored, strict=True):
            same = "" if live else _fate(event, gone, account)
            if len(live) == 1 and claims[live[0].id] == 1 and not differences(live[0], event):
                self.duplicates += 1
            elif not live and (twin := under_another_name(event, account)):
                self.duplicates += 1
                self.warnings.append(
                    f"{_named(event)} equals the stored read of meter {quoted(twin.meter)}, and was left out. "
                    "If it is a second meter's, list both among the account's meters."
                )
            elif live and (cure := self._cure(event, live, [e for _, e in events])):
                self.problems.append(Problem(line=line or None, message=_dispute(event, live), cure=cure))
            elif same and not self._correct:
                self.duplicates += 1
                self.left_out.append(line)
                self.warnings.append(
                    f"{_named(event)} {same}, and was left out. To bring it back, import it with --correct."
                )
            else:
                if live:
                    self.corrections.append(_dispute(event, live))
                    event = _with_blanks_from(live[0], event)
                elif same:
                    self.corrections.append(f"{_named(event)}, which {same}: it is in force again")
                # One stored read may be in the way of several new ones, and can be retired only once.
                self._store(line, event, [old for old in live if old.id not in retired], used_ids)
                retired |= {old.id: old for old in live}
                new.append(event)
        new_reads = [event for event in new if isinstance(event, MeterRead)]
        for old in retired.values():
            if isinstance(old, MeterRead) and (day := _first_day_lost(old, new_reads)):
                self.warnings.append(f"{_named(old)} gave way to reads that do not cover {day}. Import those days too.")

    def _with_consequences(self, account: CustomerGenerator, events: list[Numbered]) -> list[Numbered]:
        reads = [(line, event) for line, event in events if isinstance(event, MeterRead)]
        reads = under_other_names(account, reads, self._correct)
        if self._correct and reads:
            shared = SharedReadings(account, reads)
            reads = shared.reads
            self.problems += shared.problems
            self.warnings += shared.warnings
            self.corrections += shared.sums
        return [*(each for each in events if not isinstance(each[1], MeterRead)), *reads]

    def _cure(self, event: AccountEvent, live: list[AccountEvent], events: list[AccountEvent]) -> str | None:
        """For an event that disagrees with stored ones. None if it may replace them."""
        old = live[0]
        if isinstance(event, PaymentReceived) and isinstance(old, PaymentReceived) and not are_close(event, old):
            if self._correct and event.amount == old.amount:
                return None
            own = quoted(f"{reference_of(event)}-{event.date}")
            return (
                f"If it is another payment, give it a reference of its own, such as {own}. If not, void the stored one"
            )
        if self._correct:
            return None
        cure = "If the file is right, import it again with --correct"
        if isinstance(event, PaymentReceived):
            return f"If it is another payment, give it a reference of its own. {cure}, which replaces the stored one"
        if isinstance(event, Interconnected):
            return f"{cure}, which applies from the first bill. A later change is a RateChanged or FacilityChanged"
        reads = [each for each in events if isinstance(each, MeterRead)]
        for old in live:
            if isinstance(old, MeterRead) and isinstance(event, MeterRead):
                if event.replaces and old.meter != event.meter:
                    return f"If they are two meters, list both among the account's meters. {cure}"
                if day := _first_day_lost(old, reads):
                    lost = f"the days from {day}, which would be left with no read"
                    return f"Check the dates. If they are right, add {lost}, and give --correct"
        return cure

    def _store(self, line: int, event: AccountEvent, retiring: list[AccountEvent], used_ids: set[str]) -> None:
        stem = id = event.id if isinstance(event, PaymentReceived) and event.id else content_id(event)
        # An id is used for good, so content that comes back after a correction needs another.
        turn = 1
        while id in used_ids:
            turn += 1
            id = f"{stem}-{turn}"
        used_ids.add(id)
        reason = ". ".join(filter(None, (event.reason, self._reason))) or None
        self.batch.append((line, replace(event, id=id, reason=reason, replaces=retiring[0].id if retiring else None)))
        for number, old in enumerate(retiring[1:], 1):
            voiding = Voided(id=f"{id}-voids-{number}", account=event.account, voids=old.id, reason=self._reason)
            self.batch.append((line, voiding))

    def _without_repeats(self, events: Sequence[Numbered]) -> Iterator[Numbered]:
        """Payments are left to their reader, which knows their references."""
        lines: dict[int, int] = {}
        seen: list[AccountEvent] = []
        for line, event in events:
            earlier = [] if isinstance(event, PaymentReceived) else rivals(event, seen)
            if not earlier:
                seen.append(event)
                lines[id(event)] = line
                yield line, event
            elif not differences(earlier[0], event) and not differences(event, earlier[0]):
                self.duplicates += 1
            else:
                where = f"line {first}" if (first := lines[id(earlier[0])]) else "another part of the file"
                message = f"{_named(event)} clashes with {where} ({summary(earlier[0])})"
                cure = "Keep the right one"
                if isinstance(event, MeterRead):
                    cure += ". Two meters of one account need their names, and the same dates"
                self.problems.append(Problem(line=line or None, message=message, cure=cure))


def _with_blanks_from(stored: AccountEvent, event: AccountEvent) -> AccountEvent:
    """A column that the file lacks disputes nothing, so it erases nothing. A read is replaced whole."""
    if isinstance(event, MeterRead):
        return event if event.meter else replace(event, meter=getattr(stored, "meter", None))
    blanks = {name for name in event.__struct_fields__ if getattr(event, name) is None} - {"actor", "reason"}
    if not blanks >= (bank := {"kwh", "kwh_by_period"}):
        blanks -= bank
    return replace(event, **{name: getattr(stored, name) for name in blanks})


def _fate(event: AccountEvent, gone: list[AccountEvent], account: CustomerGenerator) -> str:
    """What became of the same event, if it was stored and is out of force."""
    retirers = [account.retired_by[old.id] for old in gone if not differences(old, event)]
    if not retirers:
        return ""
    return f"was {'voided' if isinstance(retirers[-1], Voided) else 'replaced'} by {quoted(retirers[-1].id)}"


def _dispute(event: AccountEvent, stored: list[AccountEvent]) -> str:
    if len(stored) == 1:
        changes = "; ".join(differences(stored[0], event)) or "the file has several reads in its place"
        return f"{_named(event)}, stored as {quoted(stored[0].id)}: {changes}"
    overlapped = " and ".join(f"{quoted(old.id)} ({summary(old)})" for old in stored[:4])
    return f"{_named(event)}: it overlaps {len(stored)} stored reads, among them {overlapped}"


def _named(event: AccountEvent) -> str:
    if isinstance(event, MeterRead):
        return f"the read of account {quoted(event.account)} from {event.start} to {event.end}"
    if isinstance(event, PaymentReceived):
        return described(event)
    return f"the {type(event).__name__} of account {quoted(event.account)} on {getattr(event, 'date', '')}"


def _first_day_lost(old: MeterRead, new: Sequence[MeterRead]) -> date | None:
    day = old.start
    for read in sorted(new, key=lambda read: read.start):
        if read.start <= day < read.end and (
            read.replaces == old.id or read.meter == old.meter or None in (read.meter, old.meter)
        ):
            day = read.end
    return day if day < old.end else None
