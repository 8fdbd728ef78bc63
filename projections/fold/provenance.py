"""Follow carryover back to the months that earned it.

The tariffs keep one bank and one balance. Taking the oldest part first changes no amount: it only names the months.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

import msgspec

from ledger.events import BroughtForward
from projections.fold.step import Step
from tariffs.exact import ZERO, cents, exact, tidy


class Origin(msgspec.Struct, frozen=True):
    """One month's part of a figure. `sources` are its reads, or the `BroughtForward` that stands for earlier months.

    `period` is the time-of-use period whose bank holds the kWh, where there are several.
    What was `rolled_over` comes from the true-up of `read_date`, and has no sources of its own.
    """

    read_date: date
    sources: tuple[str, ...]
    kwh: Decimal | None = None
    money: Decimal | None = None
    period: str | None = None
    brought_forward: bool = False
    rolled_over: bool = False


class Provenance(msgspec.Struct, frozen=True):
    """For the last read of a run, before any true-up.

    `drawn` and `left` are banked kWh or credit. `months` gives each month's net kWh and, billed annually,
    the energy amount that it deferred. `billed` gives the kWh that were paid for, and their refundable amount.
    `rolled` is what is left of the kWh that were rolled in, which are also the first of `months`.
    """

    drawn: list[Origin]
    left: list[Origin]
    months: list[Origin]
    billed: list[Origin]
    rolled: list[Origin]

    @property
    def all_left(self) -> list[Origin]:
        return self.rolled + self.left


class _Month(msgspec.Struct, frozen=True):
    """`added` and `kept` go by bank: what the month put in, and what was there at its end."""

    origin: Origin
    added: Mapping[str, Decimal]
    kept: Mapping[str, Decimal]
    net_kwh: Decimal
    money: Decimal
    billed_kwh: Decimal
    refundable: Decimal | None


def period_so_far(steps: Sequence[Step], read_date: date) -> Sequence[Step]:
    """The steps of one settlement period, up to and including a read date."""
    first = last = next(number for number, step in enumerate(steps) if step.statement.end == read_date)
    while first and steps[first - 1].open_period:
        first -= 1
    return steps[first : last + 1]


@exact
def trace(steps: Sequence[Step], opening: BroughtForward | None) -> Provenance:
    terms = steps[-1].terms
    months = [_month(step) for step in steps]
    if opening and steps[0].before.start < opening.date == steps[0].statement.start:
        months.insert(0, _opening(steps[0], opening))
    drawn, left = ([], []) if terms.is_annual else _oldest_first(months, terms.carrying.unit == "kwh")
    replace, period = msgspec.structs.replace, steps[-1].after
    net = [replace(m.origin, kwh=tidy(m.net_kwh), money=cents(m.money) if terms.is_annual else None) for m in months]
    return Provenance(
        drawn,
        left,
        _rolled(period.start, -period.rolled_in_kwh) + net,
        [replace(m.origin, kwh=tidy(m.billed_kwh), money=m.refundable) for m in months if m.billed_kwh],
        _rolled(period.start, period.rolled_left_kwh),
    )


def _rolled(on: date, kwh: Decimal) -> list[Origin]:
    return [Origin(on, (), tidy(kwh), rolled_over=True)] if kwh else []


def _oldest_first(months: Sequence[_Month], in_kwh: bool) -> tuple[list[Origin], list[Origin]]:
    banks: dict[str, list[tuple[Origin, Decimal]]] = defaultdict(list)
    drawn: list[tuple[Origin, str, Decimal]] = []
    for month in months:
        drawn = []
        for name, amount in month.added.items():
            banks[name].append((month.origin, amount))
        for name, lots in banks.items():
            used = sum(amount for _, amount in lots) - month.kept.get(name, ZERO)
            for number, (origin, amount) in enumerate(lots):
                part = min(used, amount)
                drawn.append((origin, name, part))
                lots[number], used = (origin, amount - part), used - part

    def origins(parts: list[tuple[Origin, str, Decimal]]) -> list[Origin]:
        return [
            msgspec.structs.replace(origin, kwh=tidy(part), period=name if len(banks) > 1 else None)
            if in_kwh
            else msgspec.structs.replace(origin, money=cents(part))
            for origin, name, part in sorted(parts, key=lambda each: (each[0].read_date, each[1]))
            if part
        ]

    return origins(drawn), origins([(origin, name, part) for name, lots in banks.items() for origin, part in lots])


def _month(step: Step) -> _Month:
    before, after = step.before, step.after
    carrying = step.terms.carrying
    added = step.banked.added if step.banked and carrying.unit == "kwh" else {"": step.carried.kept}
    refundable = None if after.refundable is None or before.refundable is None else after.refundable - before.refundable
    return _Month(
        Origin(step.statement.end, step.statement.reads), added, carrying.held(after), after.net_kwh - before.net_kwh,
        after.money - before.money, after.billed_kwh - before.billed_kwh, refundable,
    )  # fmt: skip


def _opening(first: Step, opening: BroughtForward) -> _Month:
    state = first.before
    kept = first.terms.carrying.held(state)
    origin = Origin(opening.date, (opening.id,), brought_forward=True)
    return _Month(origin, kept, kept, state.net_kwh, state.money, state.billed_kwh, state.refundable)
