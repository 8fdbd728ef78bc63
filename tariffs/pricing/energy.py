"""Walk each cell's kWh through its tiers, and lift a small bill to the minimum."""

from collections.abc import Sequence
from decimal import Decimal

from tariffs.exact import NO_MONEY, ZERO, cents, tidy, to_watt_hour
from tariffs.pricing.segments import Cell, Span
from tariffs.statement import Line, LineKind


def energy_lines(span: Span, kwh_by_cell: Sequence[Decimal], clause: str, kind: LineKind = "energy") -> list[Line]:
    """Negative kWh walk the same tiers, and give negative lines."""
    lines = []
    for cell, kwh in zip(span.cells, kwh_by_cell, strict=True):
        if not kwh:
            continue
        size, below, sources = abs(kwh), ZERO, (cell.segment.version.id,)
        limits = tier_limits(cell, kwh, span, kwh_by_cell)
        labels = cell.export_labels if kind == "export" else cell.labels
        for number, tier in enumerate(cell.period.tiers):
            top = min(size, limits[number]) if number < len(limits) else size
            if top > below:
                quantity = tidy((top - below).copy_sign(kwh))
                amount = cents(quantity * tier.price)
                lines.append(Line(kind, labels[number], quantity, "kWh", tier.price, amount, clause, sources))
                below = top
    return lines


def tier_limits(cell: Cell, kwh: Decimal, span: Span, kwh_by_cell: Sequence[Decimal]) -> Sequence[Decimal]:
    """Under shared tiers, a period's limits shrink to its share of the kWh that flow the same way."""
    if not cell.segment.season.shared_tiers:
        return cell.limits
    together = sum(
        other_kwh
        for other, other_kwh in zip(span.cells, kwh_by_cell, strict=True)
        if other.segment is cell.segment and (other_kwh > 0) == (kwh > 0)
    )
    return [to_watt_hour(limit * kwh / together) for limit in cell.limits]


def minimum_charge(span: Span) -> Decimal:
    schedule = span.last.schedule
    if schedule.minimum is None:
        return NO_MONEY
    return cents(schedule.minimum * span.days / (1 if schedule.minimum_per == "day" else span.month_days))
