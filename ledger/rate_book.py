"""The rate book: programs, rates, prices and peaks, which all accounts share."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from functools import cached_property
from operator import attrgetter
from typing import TypeVar

import msgspec

from ledger.events import (
    PeakDemandDeclared,
    ProgramAdopted,
    ProgramAmended,
    ProgramPricesPublished,
    RateBookEvent,
    RatePublished,
    Voided,
)
from ledger.records import RATE_BOOK, Recorded
from ledger.stream import Stream
from tariffs.deriving import overridden, strands
from tariffs.export_prices import PriceList, PriceSet
from tariffs.pricing.segments import Rate, RateVersion
from tariffs.program import Rules

T = TypeVar("T")
# ("rate", name) or ("program", name).
Subject = tuple[str, str]
_effective = attrgetter("effective")


class Program(msgspec.Struct, frozen=True):
    """A program's rules from one date on. `source` is the event that adopted or last amended them."""

    name: str
    effective: date
    rules: Rules
    source: str
    reaches_open_periods: bool = False


class RateBook(Stream):
    def __init__(self, id: str = RATE_BOOK, records: Iterable[Recorded] = ()) -> None:
        super().__init__(id, records)
        self.programs: dict[str, list[Program]] = {}
        self.prices: dict[str, list[ProgramPricesPublished]] = {}
        self.peaks: dict[str, list[PeakDemandDeclared]] = {}
        versions: dict[str, list[RateVersion]] = defaultdict(list)
        # Adoptions come first. The sort is stable, so of two events with one date the later wins.
        for event in sorted(self.live.values(), key=lambda event: getattr(event, "effective", date.min)):
            match event:
                case ProgramAdopted(full_rules=Rules() as rules):
                    self.programs[event.program] = [Program(event.program, date.min, rules, event.id)]
                case ProgramAmended() if event.program in self.programs:
                    history = self.programs[event.program]
                    authority = f"{event.program} as amended from {event.effective}"
                    amended = overridden(history[-1].rules, event.rules, authority)
                    reaches = event.reaches_open_periods or history[-1].reaches_open_periods
                    history.append(Program(event.program, event.effective, amended, event.id, reaches))
                case RatePublished():
                    versions[event.rate].append(RateVersion(event.id, event.effective, event.schedule))
                case ProgramPricesPublished():
                    self.prices.setdefault(event.program, []).append(event)
                case PeakDemandDeclared():
                    self.peaks.setdefault(event.program, []).append(event)
        self.rates = {name: Rate(name, tuple(listed)) for name, listed in versions.items()}
        self.export_prices = {name: _price_list(name, self.prices.get(name, ())) for name in self.programs}
        # A term runs from each account's own date, however early.
        expiries = (version.rules.expiry(date.min) for history in self.programs.values() for version in history)
        self.first_expiry = min(filter(None, expiries), default=date.max)
        self._earlier: dict[int, RateBook] = {}

    def as_of(self, position: int) -> "RateBook":
        """Kept once made, because every account of a billing run asks for the same few."""
        known = bisect_right(self.records, position, key=lambda record: record.position)
        if known == len(self.records):
            return self
        if (book := self._earlier.get(known)) is None:
            if len(self._earlier) >= 256:
                self._earlier.clear()
            book = self._earlier[known] = RateBook(self.id, self.records[:known])
        return book

    def rate(self, name: str) -> Rate:
        return self.rates.get(name) or Rate(name, ())

    def program(self, name: str, on: date) -> Program | None:
        return in_force(self.programs.get(name, ()), on)

    def amended(self, program: Program, on: date) -> Program:
        """What a period that opened under `program` goes by on a later day. One that settles keeps its rules."""
        if program.rules.settlement != "none":
            return program
        for day in (version.effective for version in self.programs[program.name]):
            if program.effective < day <= on and program.rules.settlement == "none":
                later = self.program(program.name, day)
                if later and later.reaches_open_periods and not strands(program.rules, later.rules):
                    program = later
        return program

    def peak(self, program: str, on: date) -> PeakDemandDeclared | None:
        return in_force(self.peaks.get(program, ()), on)

    def price(self, program: str, on: date, *fields: str) -> ProgramPricesPublished | None:
        """The latest publication in force that gives one of these prices."""
        published = self.prices.get(program, [])
        for event in reversed(published[: bisect_right(published, on, key=_effective)]):
            if any(getattr(event, field) is not None for field in fields):
                return event
        return None

    @cached_property
    def subjects(self) -> dict[str, Subject]:
        """By event id, what it is about, in force or not."""
        subjects: dict[str, Subject] = {}
        for record in self.records:
            event = record.event
            if isinstance(event, RatePublished):
                subjects[event.id] = ("rate", event.rate)
            elif isinstance(event, RateBookEvent):
                subjects[event.id] = ("program", event.program)
            elif isinstance(event, Voided) and event.voids in subjects:
                subjects[event.id] = subjects[event.voids]
        return subjects

    @cached_property
    def _successions(self) -> set[tuple[str, str]]:
        named = set()
        for record in self.records:
            event = record.event
            if isinstance(event, (ProgramAdopted, ProgramAmended)):
                rules = event.full_rules if isinstance(event, ProgramAdopted) else event.rules
                if rules and isinstance(rules.successor, str):
                    named.add((event.program, rules.successor))
        return named

    def concerning(self, subjects: Collection[Subject]) -> list[Recorded]:
        return [record for record in self.records if self.subjects.get(record.event.id) in subjects]

    def with_successors(self, subjects: Iterable[Subject]) -> set[Subject]:
        """What an account depends on, given what it names: also any program that it could expire into."""
        found = set(subjects)
        while more := {("program", to) for name, to in self._successions if ("program", name) in found} - found:
            found |= more
        return found

    def felt_through(self, subject: Subject) -> set[Subject]:
        """The reverse: accounts that name any of these depend on the subject."""
        earlier = {("program", name) for name, _ in self._successions}
        return {subject, *(program for program in earlier if subject in self.with_successors([program]))}


def _price_list(program: str, published: Sequence[ProgramPricesPublished]) -> PriceList:
    sets = (PriceSet(event.id, event.effective, event.export_prices) for event in published if event.export_prices)
    return PriceList(program, tuple(sets))


def in_force(dated: Sequence[T], on: date) -> T | None:
    count = bisect_right(dated, on, key=_effective)
    return dated[count - 1] if count else None
