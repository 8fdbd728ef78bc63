"""Walk each cell's kWh through its tiers."""

from collections.abc import Sequence
from decimal import Decimal

from tariffs.exact import ZERO, cents, tidy, to_watt_hour
from tariffs.pricing.segments import Cell, Span
from tariffs.statement import Line, LineKind


def energy_lines(span: Span, kwh_by_cell: Sequence[Decimal], clause: str, kind: LineKind = "energy") -> list[Line]:
    """Negative kWh walk the same tiers, and give negative lines."""
    lines = []
    for place, cell in enumerate(span.cells):
        if not (kwh := kwh_by_cell[place]):
            continue
        labels, tiers = cell.export_labels if kind == "export" else cell.labels, cell.period.tiers
        shares = _by_tier(kwh, tier_limits(cell, kwh, span, kwh_by_cell)) if cell.limits else ((0, kwh),)
        for number, share in shares:
            price = tiers[number].price
            lines.append(
                Line(kind, labels[number], tidy(share), "kWh", price, cents(share * price), clause, cell.sources)
            )
    return lines


def _by_tier(kwh: Decimal, limits: Sequence[Decimal]) -> list[tuple[int, Decimal]]:
    """Each tier that takes some of the kWh, and how many."""
    size, below, shares = abs(kwh), ZERO, []
    for number, limit in enumerate((*limits, size)):
        if (top := limit if limit < size else size) > below:
            shares.append((number, (top - below).copy_sign(kwh)))
            below = top
    return shares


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
