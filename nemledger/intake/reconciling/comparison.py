"""Sort a file's events, account by account, into the new, the known and the disputed."""

from collections import Counter
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from ledger.customer_generator import CustomerGenerator
from ledger.errors import Problem, quoted
from ledger.events import AccountEvent, Event, MeterRead, PaymentReceived, Voided
from nemledger.intake.reconciling.corrected_reads import SharedReadings
from nemledger.intake.reconciling.differences import differences, summary
from nemledger.intake.reconciling.disputes import cure, dispute, first_day_lost, may_replace, named
from nemledger.intake.reconciling.identity import content_id, in_the_way, rivals, under_another_name
from nemledger.intake.reconciling.other_meters import under_other_names
from nemledger.intake.reconciling.payment_identity import stored_payments

Numbered = tuple[int, AccountEvent]
# The events that speak of the same thing as a new one: those in force, and those that are not.
Stored = tuple[list[AccountEvent], list[AccountEvent]]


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
        reads = [event for _, event in events if isinstance(event, MeterRead)]
        stored = self._stored(account, events)
        used_ids = {record.event.id for record in account.records}
        retired: dict[str, AccountEvent] = {}
        new: list[AccountEvent] = []
        # A stored read with no meter name cannot stand for one meter's read while it gives way to another's.
        claims = Counter(old.id for live, _ in stored for old in live)
        for (line, event), (live, gone) in zip(events, stored, strict=True):
            same = "" if live else _fate(event, gone, account)
            if len(live) == 1 and claims[live[0].id] == 1 and not differences(live[0], event):
                self.duplicates += 1
            elif not live and (twin := under_another_name(event, account)):
                self.duplicates += 1
                self.warnings.append(
                    f"{named(event)} equals the stored read of meter {quoted(twin.meter)}, and was left out. "
                    "If it is a second meter's, list both among the account's meters."
                )
            elif live and not (self._correct and may_replace(event, live[0])):
                self.problems.append(
                    Problem(line=line or None, message=dispute(event, live), cure=cure(event, live, reads))
                )
            elif same and not self._correct:
                self.duplicates += 1
                self.left_out.append(line)
                self.warnings.append(
                    f"{named(event)} {same}, and was left out. "
                    "If it should be in force again, import that row alone with --correct."
                )
            else:
                if live:
                    self.corrections.append(dispute(event, live))
                    event = _with_blanks_from(live[0], event)
                elif same:
                    self.corrections.append(f"{named(event)}, which {same}: it is in force again")
                # One stored read may be in the way of several new ones, and can be retired only once.
                self._store(line, event, [old for old in live if old.id not in retired], used_ids)
                retired |= {old.id: old for old in live}
                new.append(event)
        new_reads = [event for event in new if isinstance(event, MeterRead)]
        for old in retired.values():
            if day := first_day_lost(old, new_reads):
                self.warnings.append(f"{named(old)} gave way to reads that do not cover {day}. Import those days too.")

    def _stored(self, account: CustomerGenerator, events: Sequence[Numbered]) -> list[Stored]:
        own: list[AccountEvent] = [r.event for r in account.records if isinstance(r.event, AccountEvent)]
        in_force = [event for event in own if event.id in account.live]
        voided = [event for event in own if isinstance(account.retired_by.get(event.id), Voided)]
        paid = [(line, event) for line, event in events if isinstance(event, PaymentReceived)]
        payments = stored_payments(account, paid, self.warnings)
        return [
            next(payments)
            if isinstance(event, PaymentReceived)
            else (in_the_way(event, account, in_force), in_the_way(event, account, voided))
            for _, event in events
        ]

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
                message = f"{named(event)} clashes with {where} ({summary(earlier[0])})"
                advice = "Keep the right one"
                if isinstance(event, MeterRead):
                    advice += ". Two meters of one account need their names, and the same dates"
                self.problems.append(Problem(line=line or None, message=message, cure=advice))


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
