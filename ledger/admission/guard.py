"""Judge the state after a batch, and blame each fault that the batch brought on one of its events."""

from collections.abc import Callable, Iterable, Iterator

from ledger.admission.cautions import cautions
from ledger.admission.invariants import account as account_rules
from ledger.admission.invariants import book as book_rules
from ledger.admission.invariants import corrections
from ledger.admission.invariants.acceptances import stray_acceptances
from ledger.admission.invariants.caps import SIZING_EVENTS, CapCheck
from ledger.admission.invariants.violation import Violation, named
from ledger.customer_generator import CustomerGenerator
from ledger.errors import Problem, quoted, suggestion
from ledger.events import AnyEvent, DoubtAccepted, MeterRead, ProgramAdopted, RateChanged, RatePublished, Voided
from ledger.ports import Reader, Use
from ledger.rate_book import RateBook
from ledger.records import Recorded
from ledger.stream import Stream, target_of

# The position of the event to blame, the problem, and the unknown name if that is what is wrong.
Finding = tuple[int, Problem, str | None]

# Looking for a near miss reads every account's name, so a large ledger does it for the first few only.
_MAX_SUGGESTIONS = 3


class Guard:
    def __init__(
        self,
        store: Reader,
        start: int,
        book_before: RateBook,
        book: RateBook,
        find: Callable[[str], AnyEvent | None],
        warn: Callable[[str], None],
    ) -> None:
        self._store, self._start = store, start
        self._book_before, self._book = book_before, book
        self._book_news = book.records[len(book_before.records) :]
        self._find, self._warn = find, warn
        self._hints: dict[str, str] = {}
        self.uses: list[Use] = []
        self.caps = CapCheck()

    def problems(self, accounts: Iterable[CustomerGenerator]) -> Iterator[Finding]:
        bystanders: set[str] = set()
        if self._book_news:
            yield from self._blame(self._book, corrections.violations(self._book, self._start, self._find))
            # A program that an earlier release stored is tolerated as it is.
            old = {v.key for v in book_rules.violations(self._book_before)}
            yield from self._blame(self._book, (v for v in book_rules.violations(self._book) if v.key not in old))
            bystanders = self._users_of_what_was_taken_away()
            for caution in (each for record in self._book_news for each in cautions(record.event, self._book)):
                self._warn(caution)
        for account in accounts:
            bystanders.discard(account.account)
            yield from self._account_problems(account)
        for account in self._store.customer_generators(sorted(bystanders)):
            yield from self._account_problems(account.as_of(self._start))
        for position, problem in self.caps.check(self._book, self._store.capacity_of, self._warn):
            yield position, problem, None

    def _account_problems(self, account: CustomerGenerator) -> Iterator[Finding]:
        news = [record.event for record in account.records[account.count_at(self._start) :]]
        kinds = set(map(type, news))
        corrects = Voided in kinds or any(event.replaces is not None for event in news)
        if corrects:
            yield from self._blame(account, corrections.violations(account, self._start, self._find))
        if DoubtAccepted in kinds:
            acceptances = [event for event in news if isinstance(event, DoubtAccepted)]
            yield from self._blame(account, stray_acceptances(acceptances, self._find))
        if found := list(account_rules.violations(account, self._book)):
            # What was tolerated before, under an amendment say, must not block today's read.
            before = account.as_of(self._start)
            old = {v.key for v in account_rules.violations(before, self._book_before)}
            by_the_book = {v.key for v in account_rules.violations(before, self._book) if v.is_eligibility} - old
            for violation in (v for v in found if v.key in by_the_book):
                self._warn(f"{named(violation.event)} no longer meets its program's rules: {violation.message}.")
            tolerated = old | by_the_book
            yield from self._blame(account, (v for v in found if v.key not in tolerated))
        if any(service.meters for service in account.services):
            self._warn_of_unlisted_meters(account, news)
        if corrects or kinds & {*SIZING_EVENTS, RateChanged}:
            self.uses += [(kind, name, account.account) for kind, name in sorted(account.names_used())]
            self.caps.note(account.as_of(self._start), account)

    def _warn_of_unlisted_meters(self, account: CustomerGenerator, news: list[AnyEvent]) -> None:
        for read in (event for event in news if isinstance(event, MeterRead) and event.id in account.live):
            service = account.service_on(read.start)
            if (listed := service.meters) and read.meter not in listed and not service.is_production(read):
                self._warn(
                    f"{named(read)} is for none of the account's meters ({', '.join(listed)}), "
                    "and will be billed on top of them. If it is one of those, replace it with that name."
                )

    def _users_of_what_was_taken_away(self) -> set[str]:
        users: set[str] = set()
        for record in self._book_news:
            match self._book_before.live.get(target_of(record.event) or ""):
                case RatePublished(rate=rate) if rate not in self._book.rates:
                    users.update(self._store.users_of("rate", rate))
                case ProgramAdopted(program=program):
                    users.update(self._store.users_of("program", program))
        return users

    def _blame(self, stream: Stream, violations: Iterable[Violation]) -> Iterator[Finding]:
        news = {record.event.id: record for record in stream.records if record.position > self._start}
        for violation in violations:
            involved = [news[e.id] for e in (violation.event, violation.other) if e and e.id in news]
            if involved:
                blamed = max(involved, key=lambda record: record.position)
                is_subject = blamed.event.id == violation.event.id
                field = violation.field if is_subject or hasattr(blamed.event, violation.field) else "date"
                problem = Problem(field=field, message=violation.message, cure=self._cure(violation))
                yield blamed.position, problem, violation.missing
                continue
            blamed = self._culprit(violation, stream, list(news.values()))
            if not (violation.is_eligibility and getattr(blamed.event, "waiver", None)):
                yield blamed.position, _left_behind(violation, blamed.event), violation.missing

    def _culprit(self, violation: Violation, stream: Stream, news: list[Recorded]) -> Recorded:
        """The correction that took away what an old event needs or, failing that, the last new event."""
        for holder, records in ((stream, news), (self._book, self._book_news)):
            events = {record.event.id: record.event for record in holder.records}
            for record in records:
                target = events.get(target_of(record.event) or "")
                is_source = isinstance(target, (RatePublished, ProgramAdopted, *SIZING_EVENTS))
                if is_source and violation.missing in (None, getattr(target, violation.field, None)):
                    return record
        return (news or self._book_news)[-1]

    def _cure(self, violation: Violation) -> str:
        name = violation.missing
        if name is None or violation.field != "account":
            return violation.cure
        if name not in self._hints and len(self._hints) < _MAX_SUGGESTIONS:
            self._hints[name] = suggestion(name, set(self._store.account_names(self._start)) - {name})
        return self._hints.get(name, "") + violation.cure


def _left_behind(violation: Violation, cause: AnyEvent) -> Problem:
    target = target_of(cause)
    subject = f"taking {quoted(target)} out of force" if target else "this event"
    return Problem(
        field=("replaces" if cause.replaces else "voids") if target else violation.field,
        message=f"{subject} would leave {named(violation.event)} at fault: {violation.field}: {violation.message}",
        cure="Correct or void that event in the same batch, or leave this one out",
    )
