"""Two statements of one read date side by side, and the events that came between them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

import msgspec

from ledger.events import AnyEvent
from nemledger.common import wording
from nemledger.dispute.descriptions import describe
from nemledger.dispute.phrases import kwh, spaced
from projections.causes.attribution import Effect, same_hold, total_of
from tariffs.exact import NO_MONEY, cents, dollars
from tariffs.statement import Line, LineKind, Statement


class Cause(msgspec.Struct, frozen=True):
    """One event's part of a change. `position` is None for an event that is not stored, and for an edition."""

    id: str
    amount: Decimal
    description: str
    position: int | None = None
    reason: str | None = None


class LineChange(msgspec.Struct, frozen=True):
    """`before` or `after` is None where that statement has no such line."""

    kind: LineKind
    label: str
    change: Decimal
    before: Line | None
    after: Line | None


class FigureChange(msgspec.Struct, frozen=True):
    """Something other than a line, such as the kWh or the carryover, in words."""

    label: str
    before: str
    after: str


class StatementChange(msgspec.Struct, frozen=True):
    """`end` is the read date. `lines` are those that changed, and add up to `change`."""

    bill: str
    end: date
    change: Decimal
    before: Statement | None
    after: Statement | None
    lines: list[LineChange]
    figures: list[FigureChange]


def causes_of(effects: Sequence[Effect], known: Mapping[str, AnyEvent], stored_through: int) -> list[Cause]:
    return [
        Cause(
            effect.record.event.id,
            effect.amount,
            describe(effect.record.event, known) + _on_the_hold(effect),
            effect.record.position if effect.record.position <= stored_through else None,
            effect.record.event.reason,
        )
        for effect in effects
    ]


def compare(account: str, end: date, before: Statement | None, after: Statement | None) -> StatementChange:
    old, new = _keyed(before), _keyed(after)
    lines = [
        LineChange(key[0], key[1], cents(_amount(new.get(key)) - _amount(old.get(key))), old.get(key), new.get(key))
        for key in _merged(list(old), list(new))
        if _workings(old.get(key)) != _workings(new.get(key))
    ]
    was, now = (_figures(before), _figures(after)) if before and after else ({}, {})
    figures = [
        FigureChange(label, was.get(label, "none"), now.get(label, "none"))
        for label in was | now
        if was.get(label) != now.get(label)
    ]
    change = cents(total_of(after) - total_of(before))
    return StatementChange(f"{account}/{end}", end, change, before, after, lines, figures)


_Key = tuple[LineKind, str, int]


def _keyed(statement: Statement | None) -> dict[_Key, Line]:
    """Two riders may share a label, so repeats are numbered."""
    seen: Counter[tuple[str, str]] = Counter()
    keyed = {}
    for line in statement.lines if statement else ():
        seen[line.kind, line.label] += 1
        keyed[line.kind, line.label, seen[line.kind, line.label]] = line
    return keyed


def _merged(old: list[_Key], new: list[_Key]) -> list[_Key]:
    """A line that is gone keeps its place after the one that it followed."""
    for number, key in enumerate(old):
        if key not in new:
            new.insert(new.index(old[number - 1]) + 1 if number else 0, key)
    return new


def _amount(line: Line | None) -> Decimal:
    return line.amount if line else NO_MONEY


def _workings(line: Line | None) -> object:
    return line and (line.quantity, line.price, line.amount)


def _figures(statement: Statement) -> dict[str, str]:
    figures = {
        "First day": str(statement.start),
        "Program": statement.program,
        "Rate": statement.rate,
        "Delivered": kwh(statement.delivered_kwh),
        "Received": kwh(statement.received_kwh),
        "Carried forward": wording.carried(statement.carryover),
        "Net use so far": kwh(statement.carryover.net_kwh),
        "Payment due": "yes" if statement.payment_due else "at the true-up",
        "Final bill": "yes" if statement.final else "no",
    }
    if true_up := statement.true_up:
        figures |= {
            "True-up": f"{spaced(true_up.reason)}, from {true_up.start}",
            "Net use in the period": kwh(true_up.net_kwh),
            "Surplus": kwh(true_up.surplus_kwh),
            "Surplus settled as": spaced(true_up.disposition),
            "Credit reset": dollars(true_up.forfeited_money),
            "RECs to the utility": kwh(true_up.recs_kwh),
        }
    return figures


def _on_the_hold(effect: Effect) -> str:
    if same_hold(effect.hold_before, effect.hold_after):
        return ""
    return (
        f". It leaves the account held from {effect.hold_after.start}" if effect.hold_after else ". It lifts the hold"
    )
