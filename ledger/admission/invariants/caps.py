"""Program caps, which span accounts. First come, first served: room is claimed in line order."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

import msgspec

from ledger import capacity
from ledger.admission.invariants.eligibility import WAIVER_CURE
from ledger.capacity import Timeline
from ledger.customer_generator import CustomerGenerator
from ledger.errors import Problem
from ledger.events import FacilityChanged, Interconnected, ProgramChanged, Terminated, Voided
from ledger.rate_book import RateBook
from ledger.records import Recorded
from tariffs.exact import ZERO, figure

SIZING_EVENTS = (Interconnected, FacilityChanged, ProgramChanged, Terminated)


class Cap(msgspec.Struct, frozen=True):
    """`kw` is None if nothing limits the program. `lacks_peak` says that its percentage is unchecked."""

    kw: Decimal | None
    basis: str
    lacks_peak: bool


class _Claim(msgspec.Struct, frozen=True, gc=False):
    position: int
    # Its place in the queue. A change that was sent ahead of its interconnection waits for it.
    turn: int
    program: str
    # The day whose peak and rules apply: the first on which the event adds anything.
    dated: date
    start: date
    end: date
    kw: Decimal
    is_waived: bool


def cap_on(book: RateBook, name: str, day: date) -> Cap:
    program, peak = book.program(name, day), book.peak(name, day)
    if program is None:
        return Cap(None, "", lacks_peak=False)
    rules, limits = program.rules, []
    if rules.cap_kw is not None:
        limits.append((rules.cap_kw, f"{figure(rules.cap_kw)} kW ({rules.clause('cap_kw')})"))
    if rules.cap_percent is not None and peak:
        kw = peak.peak_kw * rules.cap_percent / 100
        share = f"{figure(rules.cap_percent)}% of the {figure(peak.peak_kw)} kW peak"
        limits.append((kw, f"{figure(kw)} kW, {share} ({rules.clause('cap_percent')})"))
    lacks_peak = rules.cap_percent is not None and peak is None
    return Cap(*min(limits), lacks_peak) if limits else Cap(None, "", lacks_peak)


class CapCheck:
    """Collects what a batch does to each account's capacity, then checks the programs' totals."""

    def __init__(self) -> None:
        self.changes: dict[str, Timeline] = {}
        self._claims: list[_Claim] = []

    def note(self, before: CustomerGenerator, after: CustomerGenerator) -> None:
        """Each event claims the kW that it adds and that no later event of the batch takes away again."""
        news = _sizing_records(after, len(before.records))
        stages = [before, *(before.extended(news[:count]) for count in range(1, len(news))), after]
        timelines = [capacity.timelines(stage) for stage in stages]
        for program in sorted(timelines[0].keys() | timelines[-1].keys()):
            own = [timeline.get(program, {}) for timeline in timelines]
            change = self.changes.setdefault(program, {})
            capacity.add(change, own[-1])
            capacity.add(change, own[0], -1)
            first_days: dict[int, date] = {}
            for start, end in pairwise(sorted({date.max}.union(*own))):
                levels = [capacity.level_on(timeline, start) for timeline in own]
                kept = [max(levels[0], min(levels[stage:])) for stage in range(len(levels))]
                for record, (below, top) in zip(news, pairwise(kept), strict=False):
                    if top > below:
                        day = first_days.setdefault(record.position, start)
                        is_waived = bool(getattr(record.event, "waiver", None))
                        turn = max(record.position, news[0].position)
                        claim = _Claim(record.position, turn, program, day, start, end, top - below, is_waived)
                        self._claims.append(claim)

    def check(
        self, book: RateBook, stored: Callable[[str], Timeline], warn: Callable[[str], None]
    ) -> Iterator[tuple[int, Problem]]:
        """Each problem comes with the position of the event to blame."""
        for program, changes in self.changes.items():
            versions = book.programs.get(program, ())
            claims = sorted((c for c in self._claims if c.program == program), key=lambda claim: claim.turn)
            if claims and any((v.rules.cap_kw, v.rules.cap_percent) != (None, None) for v in versions):
                # Start from the program with the batch's releases made, and none of its claims.
                timeline = stored(program)
                capacity.add(timeline, changes)
                for claim in claims:
                    capacity.add(timeline, _steps(claim), -1)
                yield from _admit(claims, timeline, book, warn)


def _admit(
    claims: list[_Claim], timeline: Timeline, book: RateBook, warn: Callable[[str], None]
) -> Iterator[tuple[int, Problem]]:
    # No day has more than this in service, so most claims need no walk along the timeline.
    at_most = max((kw for _, kw in capacity.levels(timeline)), default=ZERO)
    refused = None
    for claim in claims:
        if claim.position == refused:
            continue
        capacity.add(timeline, _steps(claim))
        at_most += claim.kw
        cap = cap_on(book, claim.program, claim.dated)
        if cap.lacks_peak:
            warn(f"{claim.program}'s percentage cap was not checked: no PeakDemandDeclared is in force.")
        if claim.is_waived or cap.kw is None or at_most <= cap.kw:
            continue
        levels = list(capacity.levels(timeline))
        at_most = max((kw for _, kw in levels), default=ZERO)
        during = [(day, kw) for day, kw in levels if claim.start < day < claim.end]
        day, kw = max([(claim.start, capacity.level_on(timeline, claim.start)), *during], key=lambda at: at[1])
        if kw > cap.kw:
            capacity.add(timeline, _steps(claim), -1)
            refused = claim.position
            message = f"{claim.program} would have {figure(kw)} kW in service on {day}, over its cap of {cap.basis}"
            yield claim.position, Problem(field="capacity_kw", message=message, cure=WAIVER_CURE)


def _steps(claim: _Claim) -> Timeline:
    return {claim.start: claim.kw} if claim.end == date.max else {claim.start: claim.kw, claim.end: -claim.kw}


def _sizing_records(account: CustomerGenerator, known: int) -> list[Recorded]:
    """The new events that can move the account's capacity. Its interconnection comes first, wherever it was sent."""

    def subject(record: Recorded) -> type:
        return type(account.retired.get(record.event.voids) if type(record.event) is Voided else record.event)

    sizing = [record for record in account.records[known:] if subject(record) in SIZING_EVENTS]
    return sorted(sizing, key=lambda record: subject(record) is not Interconnected)
