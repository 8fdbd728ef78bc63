"""Put the kWh of a read's meters into the cells of its span."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache

from tariffs.exact import ZERO, to_watt_hour
from tariffs.pricing.segments import Span
from tariffs.statement import Unknown
from tariffs.usage import Intervals, Usage

# The name of the only register of a read that has no `tou`.
_WHOLE = None


def kwh_by_cell(meters: Sequence[Usage], span: Span, timezone: str) -> tuple[list[Decimal], list[Decimal]]:
    """Delivered and received kWh for each cell."""
    if len(meters) == 1 and (intervals := meters[0].intervals):
        return _interval_pricing()(intervals, span, timezone)
    delivered = [ZERO] * len(span.cells)
    received = delivered.copy()
    # Registers are added before they are shared, so that two meters round as one would.
    registers: dict[str | None, tuple[Decimal, Decimal]] = {}
    for meter in meters:
        if meter.intervals:
            taken, given = _interval_pricing()(meter.intervals, span, timezone)
            delivered = [a + b for a, b in zip(delivered, taken, strict=True)]
            received = [a + b for a, b in zip(received, given, strict=True)]
            continue
        for name, (kwh_in, kwh_out) in _registers(meter, span).items():
            so_far = registers.get(name)
            registers[name] = (so_far[0] + kwh_in, so_far[1] + kwh_out) if so_far else (kwh_in, kwh_out)
    for name, (kwh_in, kwh_out) in registers.items():
        takers = _cells_for(name, span)
        _share(kwh_in, takers, span, delivered)
        _share(kwh_out, takers, span, received)
    return delivered, received


@cache
def _interval_pricing() -> Callable[[Intervals, Span, str], tuple[list[Decimal], list[Decimal]]]:
    """Loaded when a read first has intervals, because numpy is slow to import."""
    from tariffs.pricing.interval_cells import kwh_by_cell

    return kwh_by_cell


def _registers(meter: Usage, span: Span) -> dict[str | None, tuple[Decimal, Decimal]]:
    tou = meter.tou or {}
    if len(span.cells) > len(span.segments):
        needed = {cell.period.name for cell in span.cells if len(cell.segment.season.periods) > 1}
        if missing := sorted(needed - tou.keys()):
            raise Unknown(
                "missing_tou",
                f"Rate {span.rate} prices by time of use, and read {meter.id} has no register for "
                f"{', '.join(missing)}. Replace it with a read that has every register, or intervals.",
            )
    if tou:
        return {name: (register.delivered_kwh, register.received_kwh) for name, register in tou.items()}
    assert meter.delivered_kwh is not None and meter.received_kwh is not None
    return {_WHOLE: (meter.delivered_kwh, meter.received_kwh)}


def _cells_for(register: str | None, span: Span) -> Sequence[int]:
    if len(span.cells) == len(span.segments):
        return range(len(span.cells))
    takers = [
        number
        for number, cell in enumerate(span.cells)
        if cell.period.name == register or len(cell.segment.season.periods) == 1
    ]
    if not takers:
        raise Unknown(
            "missing_tou",
            f"Register {register} is no period of rate {span.rate} between {span.start} and {span.end}. "
            "Replace the read, or correct the account's rate.",
        )
    return takers


def _share(kwh: Decimal, takers: Sequence[int], span: Span, into: list[Decimal]) -> None:
    left = kwh
    if len(takers) > 1:
        days = sum(span.cells[number].segment.days for number in takers)
        for number in takers[:-1]:
            part = to_watt_hour(kwh * span.cells[number].segment.days / days)
            into[number] += part
            left -= part
    into[takers[-1]] += left
