"""Fixed and demand charges, which are owed whatever was generated."""

from collections.abc import Sequence
from decimal import Decimal

import msgspec
from msgspec.structs import replace

from tariffs.exact import ZERO, cents, tidy
from tariffs.pricing.segments import Segment, Span
from tariffs.schedule import DemandCharge, FixedCharge
from tariffs.statement import Line, LineKind, Unknown
from tariffs.usage import Usage


class Part(msgspec.Struct, frozen=True, gc=False):
    """One segment's part of a line: `price` × `count` (meters or kW) × its days or months."""

    kind: LineKind
    label: str
    segment: Segment
    price: Decimal
    count: Decimal | int
    daily: bool = False
    per_kw: bool = False

    def is_like(self, other: "Part") -> bool:
        return self is other or replace(self, segment=other.segment) == other


def fixed_parts(
    span: Span, meters: int, capacity_kw: Decimal, service_amps: Decimal | None, kwh: Decimal
) -> list[Part]:
    return [
        Part(
            "fixed",
            charge.label,
            segment,
            _amount(charge, span, service_amps, kwh),
            capacity_kw if charge.per_kw else meters,
            charge.per == "day",
            charge.per_kw,
        )
        for segment in span.segments
        for charge in segment.version.schedule.fixed
    ]


def demand_parts(span: Span, meters: Sequence[Usage], timezone: str) -> list[Part]:
    parts = []
    for segment in span.segments:
        for charge in segment.season.demand:
            kw = _demand_kw(charge, meters, span, timezone)
            if charge.price is not None:
                parts.append(Part("demand", charge.label, segment, charge.price, kw))
            below = ZERO
            for tier in charge.tiers:
                top = kw if tier.up_to_kw is None else min(kw, tier.up_to_kw)
                if top > below:
                    parts.append(Part("demand", charge.label, segment, tier.price, top - below))
                below = top
    return parts


def lines_from(parts: Sequence[Part], span: Span, clause: str) -> list[Line]:
    """Of parts of one kind: a line for each label, rounded once."""
    by_label: dict[str, list[Part]] = {}
    for part in parts:
        by_label.setdefault(part.label, []).append(part)
    return [_line(group, span, clause) for group in by_label.values()]


def _line(parts: list[Part], span: Span, clause: str) -> Line:
    first = parts[0]
    # Multiply first and divide last: a share such as 10/31 has no decimal form.
    total, days, alike = ZERO, 0, True
    sources: tuple[str, ...] = ()
    for part in parts:
        total += part.price * (part.count * part.segment.days * (span.month_days if part.daily else 1))
        days += part.segment.days
        alike = alike and part.is_like(first)
        if part.segment.version.id not in sources:
            sources += (part.segment.version.id,)
    amount = cents(total / span.month_days)
    if not alike:
        return Line(first.kind, first.label, None, None, None, amount, clause, sources)
    if first.kind == "demand":
        quantity, unit = (
            tidy(first.count * span.months(days)),
            "kW" if days == span.month_days else "kW-month",
        )
    elif first.daily:
        quantity, unit = tidy(Decimal(first.count * days)), "kW-day" if first.per_kw else "day"
    elif first.per_kw:
        quantity, unit = tidy(first.count * span.months(days)), "kW-month"
    else:
        quantity, unit = span.months(int(first.count) * days), "month"
    return Line(first.kind, first.label, quantity, unit, first.price, amount, clause, sources)


def _amount(charge: FixedCharge, span: Span, service_amps: Decimal | None, kwh: Decimal) -> Decimal:
    if charge.amount is not None:
        return charge.amount
    measure, days = (kwh, span.days) if charge.by == "daily_kwh" else (service_amps, 1)
    if measure is None:
        raise Unknown(
            "missing_service_size",
            f"{charge.label} depends on the size of the service, which is not known. "
            f"Append a FacilityChanged with service_amps, dated on or before {span.start}.",
        )
    return next(band.amount for band in charge.bands if band.up_to is None or measure <= band.up_to * days)


def _demand_kw(charge: DemandCharge, meters: Sequence[Usage], span: Span, timezone: str) -> Decimal:
    kw, measured = ZERO, []
    for meter in meters:
        register = (meter.tou or {}).get(charge.period or "")
        stated = (register.demand_kw if register else None) if charge.is_timed else meter.demand_kw
        if stated is not None:
            kw += stated
        elif meter.intervals is None:
            raise Unknown(
                "missing_demand",
                f"{charge.label} needs the demand, and read {meter.id} does not give it. "
                f"Replace it with a read that has {_demand_field(charge)}intervals.",
            )
        elif meter.net_only:
            raise Unknown(
                "missing_direction",
                f"{charge.label} needs delivered kW, and read {meter.id} has only the net. "
                f"Replace it with a read that has {_demand_field(charge)}both directions.",
            )
        else:
            measured.append(meter.intervals)
    if measured:
        from tariffs.pricing.intervals import highest_kw

        kw += highest_kw(measured, span, timezone, charge)
    return kw


def _demand_field(charge: DemandCharge) -> str:
    if not charge.is_timed:
        return "demand_kw or "
    return f"demand_kw in its {charge.period} register, or " if charge.period else ""
