"""Riders: surcharges and taxes, by the kWh or as a percentage."""

from collections.abc import Sequence
from decimal import Decimal

from tariffs.exact import cents, tidy
from tariffs.pricing.segments import Span
from tariffs.program import Rules
from tariffs.schedule import Rider
from tariffs.statement import Line


def riders_in_force(span: Span, rules: Rules) -> Sequence[Rider]:
    """Under program charges, the non-bypassable charge replaces the public benefits rider."""
    riders = span.last.schedule.riders
    return [rider for rider in riders if rider.kind != "public_benefits"] if rules.program_charges else riders


def rider_lines(
    span: Span, rules: Rules, *, billed: Decimal, delivered: Decimal, charges: Decimal, extras: Decimal
) -> list[Line]:
    """`extras` are the program charges, which only a rider on "all" applies to."""
    lines, sources = [], (span.last.id,)
    for rider in riders_in_force(span, rules):
        if rider.per_kwh is not None:
            quantity, unit, price = (
                tidy(delivered if rider.on == "delivered" else billed),
                "kWh",
                rider.per_kwh,
            )
        else:
            assert rider.percent is not None
            quantity, unit, price = (
                charges + extras if rider.on == "all" else charges,
                "$",
                rider.percent / 100,
            )
        if quantity:
            amount = cents(quantity * price)
            clause = rules.clauses.get(rider.kind or "rider") or rules.clause("rider")
            lines.append(Line("rider", rider.label, quantity, unit, price, amount, clause, sources))
            extras += amount
    return lines
