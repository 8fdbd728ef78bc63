"""One statement's workings, gathered for putting into words."""

from collections.abc import Sequence
from datetime import date

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from projections.fold.provenance import Provenance, period_so_far, trace
from projections.fold.replay import Replay
from projections.fold.step import Step
from tariffs.program import Rules


class Workings(msgspec.Struct, frozen=True):
    """`account` and `book` are as the statement saw them. `later` are the steps after it."""

    account: CustomerGenerator
    book: RateBook
    step: Step
    later: Sequence[Step]
    provenance: Provenance

    @property
    def rules(self) -> Rules:
        return self.step.terms.program.rules


def workings_of(account: CustomerGenerator, book: RateBook, fold: Replay, read_date: date) -> Workings:
    steps = period_so_far(fold.steps, read_date)
    later = [step for step in fold.steps if step.statement.end > read_date]
    return Workings(account, book, steps[-1], later, trace(steps, account.opening))
