"""Say what a meter file holds, with no ledger."""

from nemledger.common.sources import Source
from nemledger.intake.meter.inspection import Inspection
from nemledger.intake.meter.options import MeterOptions
from tariffs.exact import ZERO, exact, tidy


@exact
def inspect_meter(source: Source, options: MeterOptions | None = None) -> Inspection:
    """Read a path or a binary stream as `import_meter` would. Raises `Refused` if it cannot be totalled."""
    from nemledger.intake.meter import describing, files, points
    from nemledger.intake.meter.notes import Notes

    options, notes = options or MeterOptions(), Notes()
    format, channels = files.read_channels(source, options, notes)
    chosen = points.chosen_points(channels, options.usage_points)
    if any(channel.is_output for channel in channels):
        notes.warn("The file has what a generator produced. It can be imported only as an account's production_meter.")
    meters, zone = points.meters_in_any_zone(chosen, options, notes)
    if len(meters) > 1:
        notes.warn(
            f"The totals add up {len(meters):,} usage points. "
            "An import gives each to the account that lists it, or takes those named with --usage-point."
        )
    found = tuple(describing.described(meter, zone, notes, is_alone=len(meters) == 1) for meter in meters)
    return Inspection(
        format,
        tidy(sum((point.delivered_kwh for point in found), ZERO)),
        tidy(sum((point.received_kwh for point in found), ZERO)),
        sum(point.intervals for point in found),
        (*(f"An import would be refused: {doubt}" for doubt in notes.doubts), *notes.warnings),
        found,
    )
