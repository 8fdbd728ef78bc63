"""Which event changed an account's statements by how much, taking the events in log order."""

from datetime import date
from decimal import Decimal
from itertools import groupby

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import BillEvent
from ledger.rate_book import RateBook
from ledger.records import Recorded
from projections.bills.postings import differs
from projections.causes.refolding import refolds
from projections.fold.editions import replay
from projections.fold.reach import influences
from projections.fold.replay import Replay
from tariffs.exact import NO_MONEY, cents, exact
from tariffs.statement import Hold, Statement

ByReadDate = dict[date, Statement]


class Effect(msgspec.Struct, frozen=True):
    """What one event did, given every event before it."""

    record: Recorded
    amount: Decimal
    hold_before: Hold | None
    hold_after: Hold | None


class Attribution(msgspec.Struct, frozen=True):
    """The effects add up to the total of `after` less the total of `before`."""

    before: ByReadDate
    after: ByReadDate
    hold_before: Hold | None
    hold_after: Hold | None
    effects: list[Effect]


@exact
def attribute(
    account: CustomerGenerator, book: RateBook, start: int, edition: int | None = None, only: date | None = None
) -> Attribution:
    """From the position `start` to the end of `account` and `book`: for every statement, or `only` one."""
    # Bills are most of a long history, and no fold reads them.
    account = CustomerGenerator(account.id, (each for each in account.records if not isinstance(each.event, BillEvent)))
    fold = opening = replay(account.as_of(start), book.as_of(start), edition)
    known, hold = by_read_date(fold, only), fold.hold
    reaching = [each for each in influences(account, book, start) if only is None or each[1] <= only]
    effects = []
    # A hold that one append both makes and lifts never stood, and an issued bill stands through any hold.
    for together in (list(group) for _, group in groupby(reaching, lambda each: only or each[0].microseconds)):
        states = list(refolds(account, book, fold, together, edition))
        fold = states[-1][1]
        for (record, _), (then, passing) in zip(together, states, strict=True):
            now = _out_of_sight(known, then, passing.hold, fold.hold) | by_read_date(passing, only)
            held = passing.hold if same_hold(passing.hold, fold.hold) else hold
            changed = changed_read_dates(known, now)
            if changed or (only is None and not same_hold(hold, held)):
                amount = sum((total_of(now.get(day)) - total_of(known.get(day)) for day in changed), NO_MONEY)
                effects.append(Effect(record, cents(amount), hold, held))
            known, hold = now, held
    return Attribution(by_read_date(opening, only), known, opening.hold, fold.hold, effects)


def by_read_date(fold: Replay, only: date | None = None) -> ByReadDate:
    return {step.statement.end: step.statement for step in fold.steps if only in (None, step.statement.end)}


def changed_read_dates(before: ByReadDate, after: ByReadDate) -> list[date]:
    """By the test that a billing run applies."""
    both = (day for day in before.keys() & after.keys() if before[day] is not after[day])
    changed = {day for day in both if before[day] != after[day] and differs(before[day], after[day])}
    return sorted(changed | (before.keys() ^ after.keys()))


def total_of(statement: Statement | None) -> Decimal:
    return statement.total if statement else NO_MONEY


def same_hold(a: Hold | None, b: Hold | None) -> bool:
    return (a and (a.reason, a.start)) == (b and (b.reason, b.start))


def _out_of_sight(known: ByReadDate, account: CustomerGenerator, hold: Hold | None, lasting: Hold | None) -> ByReadDate:
    """Statements behind a passing hold keep their last known amounts, because unknown is not zero."""
    if hold is None or (lasting and lasting.start == hold.start):
        return {}
    return {read.end: known[read.end] for read in account.reads if read.end > hold.start and read.end in known}
