"""Why is it high? The change from an earlier statement, split among six causes that add up to it exactly.

The earlier read is billed again and again, each time with one more thing as it is on the later one:
prices, days, use, exports, and then the carryover. A cause's amount is what its turn changed.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Literal, get_args

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from projections.causes.supposing import WithOtherExports, WithoutTrueUp, laid_on, priced_as, served_as, valued_as
from projections.fold.period import SettlementPeriod
from projections.fold.step import Step, bill_read
from projections.fold.terms import Terms
from tariffs.calendar import add_months
from tariffs.exact import NO_MONEY
from tariffs.statement import Unknown

replace = msgspec.structs.replace

Factor = Literal["days", "use", "exports", "prices", "carryover", "true_up"]
Basis = Literal["last_year", "last_bill"]
Measure = Callable[[Step], Decimal]

_TURNS: tuple[Factor, ...] = ("prices", "days", "use", "exports", "carryover")
_SAME_MONTH = timedelta(15)


class Split(msgspec.Struct, frozen=True):
    """`is_rough` says that neither rate can price the other's read, so all but the true-up stands under prices."""

    amounts: dict[Factor, Decimal]
    is_rough: bool


def counterpart(earlier: Sequence[Step], step: Step) -> tuple[Step, Basis]:
    """Of at least one earlier step: that of the same month last year, or else the last."""
    a_year_ago = add_months(step.span.end, -12)
    nearest = min(earlier, key=lambda each: abs(each.span.end - a_year_ago))
    return (nearest, "last_year") if abs(nearest.span.end - a_year_ago) <= _SAME_MONTH else (earlier[-1], "last_bill")


def total(step: Step) -> Decimal:
    return step.statement.total


def energy(step: Step) -> Decimal:
    """Under annual billing, this is what a bill adds to the accrued charges."""
    return step.valued.amount


def split(old: Step, new: Step, account: CustomerGenerator, book: RateBook, measure: Measure) -> Split:
    was, now = (measure(_before_its_true_up(step, account, book)) for step in (old, new))
    found = None
    with suppress(Unknown):
        found = _changes([was, *map(measure, _in_turn(old, new, account, book)), now])
    if found is None:
        # A read of totals cannot be priced by time of use, but registers can on a flat rate.
        with suppress(Unknown):
            backwards = _changes([now, *map(measure, _in_turn(new, old, account, book)), was])
            found = {factor: -amount for factor, amount in backwards.items()}
    amounts = dict.fromkeys(get_args(Factor), NO_MONEY) | (found or {"prices": now - was})
    amounts["true_up"] = (measure(new) - now) - (measure(old) - was)
    if old.span.days == new.span.days:
        # What is left of that turn is when the kWh fell, such as on one more weekend.
        _move(amounts, "days", "use")
    if is_net_only(old, new):
        _move(amounts, "exports", "use")
    return Split(amounts, found is None)


def is_net_only(*steps: Step) -> bool:
    return any(read.net_only for step in steps for read in step.reads)


def _changes(amounts: Sequence[Decimal]) -> dict[Factor, Decimal]:
    return {factor: after - before for factor, (before, after) in zip(_TURNS, pairwise(amounts), strict=True)}


def _in_turn(old: Step, new: Step, account: CustomerGenerator, book: RateBook) -> list[Step]:
    """The bill after each turn but the last, which gives `new` itself."""
    terms, opening = _left_open(new, account, book), SettlementPeriod(new.span.start, new.span.end)
    # What was carried means nothing to a program that nets or values exports in another way.
    if (type(old.terms.netting), type(old.terms.valuing)) == (type(terms.netting), type(terms.valuing)):
        terms, opening = replace(terms, carrying=old.terms.carrying), old.before
    old_meters = served_as(new, old, account)
    old_daily_kwh = [laid_on(read, new.span, terms.program.rules.timezone) for read in old.all_reads]

    new_prices = replace(terms, valuing=valued_as(new, old.span))
    prices = bill_read(old.all_reads, opening, new_prices, old_meters, priced_as(new, old.span, book))
    days = bill_read(old_daily_kwh, opening, terms, old_meters, book)
    old_exports = replace(terms, netting=WithOtherExports(terms.program.rules, new, days))
    use = bill_read(new.all_reads, opening, old_exports, account, book)
    return [prices, days, use, bill_read(new.all_reads, opening, terms, account, book)]


def _before_its_true_up(step: Step, account: CustomerGenerator, book: RateBook) -> Step:
    if step.statement.true_up is None:
        return step
    return bill_read(step.all_reads, step.before, _left_open(step, account, book), account, book)


def _left_open(step: Step, account: CustomerGenerator, book: RateBook) -> Terms:
    own = step.terms.settling
    return replace(step.terms, settling=WithoutTrueUp(own.program, own.due, own.deadline, step, account, book))


def _move(amounts: dict[Factor, Decimal], source: Factor, target: Factor) -> None:
    amounts[target] += amounts[source]
    amounts[source] = NO_MONEY
