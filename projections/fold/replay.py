"""statements = fold(the account's live events, the rate book). No clock, database or setting is read."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from itertools import groupby
from operator import attrgetter

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import MeterRead
from ledger.rate_book import RateBook
from projections.fold.opening import brought_forward
from projections.fold.period import Handover
from projections.fold.step import Step, bill_read
from projections.fold.terms import period_and_terms
from tariffs.exact import exact
from tariffs.pricing.segments import span_of
from tariffs.statement import Hold, Statement, Unknown

_read_period = attrgetter("start", "end")
_decode = msgspec.json.Decoder(Handover).decode


class Replay(msgspec.Struct, frozen=True):
    steps: list[Step]
    hold: Hold | None

    @property
    def statements(self) -> list[Statement]:
        return [step.statement for step in self.steps]


Fold = Callable[[CustomerGenerator, RateBook, Sequence[Step]], Replay]


@exact
def fold(account: CustomerGenerator, book: RateBook, settled: Sequence[Step] = ()) -> Replay:
    """`settled` are first steps from an earlier fold that nothing since can reach (see `reach`).

    An account that was loaded from a checkpoint gives only the steps from there on.
    """
    if account.interconnection is None:
        return Replay([], None)
    steps = list(settled)
    resumed = steps[-1].handover if steps else _decode(account.checkpoint.handover) if account.checkpoint else None
    last = resumed or Handover((account.opening or account.interconnection).date)
    reads, terms = [read for read in account.reads if read.end > last.day], None
    _add_up_intervals([read for read in reads if read.intervals], account, book)
    try:
        if reads and account.opening and not resumed:
            last = brought_forward(account, book)
        for (start, end), meters in groupby(reads, _read_period):
            if start != last.day:
                # Only an account's very first read may start before the first day not yet billed.
                if start > last.day or steps or resumed or account.opening:
                    raise _gap(last.day, start)
                last = Handover(start)
            period, terms = period_and_terms(last, end, terms, account, book)
            steps.append(bill_read(list(meters), period, terms, account, book))
            last = steps[-1].handover
        if account.termination and account.termination.date > last.day:
            raise _gap(last.day, account.termination.date)
    except Unknown as unknown:
        return Replay(steps, Hold(unknown.reason, last.day, unknown.detail))
    return Replay(steps, None)


def _add_up_intervals(reads: Sequence[MeterRead], account: CustomerGenerator, book: RateBook) -> None:
    """Only saves time: each read still adds up whatever this left out, and raises its own hold."""
    if len(reads) > 1 and (program := book.program(account.enrolment_on(reads[0].start).program, reads[0].start)):
        from tariffs.pricing.interval_cells import add_up_ahead

        with suppress(Unknown):
            spanned = [
                (read.intervals, span_of(book.rate(account.service_on(read.start).rate), read.start, read.end))
                for read in reads
                if read.intervals
            ]
            add_up_ahead(spanned, program.rules.timezone)


def _gap(day: date, resumes: date) -> Unknown:
    if resumes < day:
        # Seen only at a position inside a batch, between two corrections that belong together.
        return Unknown("gap", f"The next read starts on {resumes}, and the one before ends on {day}.")
    return Unknown("gap", f"No read covers {day} to {resumes}. Append the missing read.")
