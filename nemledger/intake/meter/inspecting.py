"""Say what a meter file holds, with no ledger."""

from datetime import datetime
from decimal import Decimal

import msgspec

from nemledger.common.sources import Source
from nemledger.intake.meter.options import MeterOptions
from tariffs.exact import ZERO, exact, tidy


class UsagePoint(msgspec.Struct, frozen=True):
    """`minutes` is the commonest length of its readings, and `missing_minutes` the time between them with none."""

    name: str
    start: datetime
    end: datetime
    delivered_kwh: Decimal
    received_kwh: Decimal
    intervals: int
    minutes: int
    missing_minutes: int
    estimated: int
    net_only: bool


class Inspection(msgspec.Struct, frozen=True):
    """The totals are of all the usage points. An interval that has both directions counts once."""

    format: str
    delivered_kwh: Decimal
    received_kwh: Decimal
    intervals: int
    warnings: tuple[str, ...]
    usage_points: tuple[UsagePoint, ...]


@exact
def inspect_meter(source: Source, options: MeterOptions | None = None) -> Inspection:
    """Read a path or a binary stream as `import_meter` would. Raises `Refused` if it cannot be totalled."""
    from nemledger.intake.meter import describing, files, points, readings

    options, notes = options or MeterOptions(), readings.Notes()
    format, channels = files.read_channels(source, options, notes)
    chosen = points.chosen_points(channels, options.usage_points)
    meters, zone = points.meters_in_any_zone(chosen, options, notes)
    if len(meters) > 1:
        notes.warn(f"The totals add up {len(meters):,} usage points. An import takes those named with --usage-point.")
    found = tuple(describing.described(meter, zone, notes, is_alone=len(meters) == 1) for meter in meters)
    return Inspection(
        format,
        tidy(sum((point.delivered_kwh for point in found), ZERO)),
        tidy(sum((point.received_kwh for point in found), ZERO)),
        sum(point.intervals for point in found),
        (*(f"An import would be refused: {doubt}" for doubt in notes.doubts), *notes.warnings),
        found,
    )
