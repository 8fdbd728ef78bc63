"""What a read owes whatever was generated: its fixed and demand charges, and the rate's minimum."""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

import msgspec

from tariffs.exact import NO_MONEY, ZERO, cents
from tariffs.pricing.charges import Part, demand_parts, fixed_parts, lines_from
from tariffs.pricing.segments import Span
from tariffs.program import Rules
from tariffs.statement import Line, total_of
from tariffs.usage import Usage


class Standing(msgspec.Struct, frozen=True, gc=False):
    """`amount` is that of `lines`, and `parts` are their workings."""

    parts: tuple[Part, ...]
    lines: tuple[Line, ...]
    amount: Decimal
    minimum: Decimal

    @property
    def floor(self) -> Decimal:
        """What the minimum leaves for energy to make up."""
        return max(NO_MONEY, self.minimum - self.amount)


def standing_charges(
    span: Span, reads: Sequence[Usage], rules: Rules, capacity_kw: Decimal, service_amps: Decimal | None, kwh: Decimal
) -> Standing:
    meters, clause = len(reads) if rules.fixed_per_meter else 1, rules.clause("fixed")
    standing = _alike_for_all(span, meters, clause)
    if standing is None:
        standing = _fixed(fixed_parts(span, meters, capacity_kw, service_amps, kwh), span, clause)
    if span.has_demand and (parts := demand_parts(span, reads, rules.timezone)):
        lines = (*standing.lines, *lines_from(parts, span, rules.clause("demand")))
        return Standing((*standing.parts, *parts), lines, total_of(lines), standing.minimum)
    return standing


@lru_cache(maxsize=8192)
def _alike_for_all(span: Span, meters: int, clause: str) -> Standing | None:
    """The fixed charges, worked out once for a whole reading route. None if one depends on the account."""
    if any(charge.by or charge.per_kw for segment in span.segments for charge in segment.version.schedule.fixed):
        return None
    return _fixed(fixed_parts(span, meters, ZERO, None, ZERO), span, clause)


def _fixed(parts: list[Part], span: Span, clause: str) -> Standing:
    lines, schedule = lines_from(parts, span, clause), span.last.schedule
    days = 1 if schedule.minimum_per == "day" else span.month_days
    minimum = cents(schedule.minimum * span.days / days) if schedule.minimum else NO_MONEY
    return Standing(tuple(parts), tuple(lines), total_of(lines), minimum)
