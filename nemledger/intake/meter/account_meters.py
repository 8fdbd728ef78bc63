"""Make an account's meters of its usage points: those that are billed, and any that measures its generator."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ledger.errors import refusal
from nemledger.intake.meter.merging import DELIVERED_ONLY, Meter
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.owners import Share
from nemledger.intake.meter.points import Points, meters_of
from nemledger.intake.meter.readings import NET, Channel, Readings


def billed_meters(share: Share, points: Points, timezone: str, options: MeterOptions, notes: Notes) -> list[Meter]:
    if any(channel.is_output for channels in points.values() for channel in channels):
        raise refusal(
            "the file has what a generator produced, and not the energy that passed the meter",
            "Get the meter's own file. If this is the account's production_meter, name it with --meter",
        )
    meters = meters_of(points, timezone, options, notes)
    run_together = share.by_meter and any(len(points.keys() & (s.meters or ())) > 1 for s in share.account.services)
    if len(meters) > 1 and not run_together and (joined := _in_succession(meters)):
        notes.warn("The usage points follow one another in time, and were read as one meter that was exchanged.")
        return [joined]
    return meters


def production_meters(points: Points, timezone: str, options: MeterOptions, notes: Notes) -> list[Meter]:
    own = replace(notes, warnings=[])
    meters = [_as_output(meter, points[meter.name], own) for meter in meters_of(points, timezone, options, own)]
    notes.warnings += [warning for warning in own.warnings if warning != DELIVERED_ONLY]
    return meters


def _in_succession(meters: Sequence[Meter]) -> Meter | None:
    """Meters that never run at the same time, as when one was exchanged for the next, make one."""
    ordered = sorted(meters, key=lambda meter: int(meter.both.start.min()))
    if any(earlier.both.end.max() > later.both.start.min() for earlier, later in pairwise(ordered)):
        return None
    delivered, received = [meter.delivered for meter in ordered], [meter.received for meter in ordered]
    former = tuple(meter.name for meter in ordered[:-1])
    return Meter(ordered[-1].name, Readings.joined(delivered), Readings.joined(received), former_names=former)


def _as_output(meter: Meter, channels: Sequence[Channel], notes: Notes) -> Meter:
    """Output is stored as received, whichever way a file with one direction counts it."""
    drawn, output = meter.delivered, meter.received
    if drawn.energy.sum() > output.energy.sum():
        if any(channel.direction == "received" for channel in channels):
            notes.warn("The production meter has more energy delivered than received. Only the received is output.")
        else:
            notes.warn("The file has one direction, which was stored as the production meter's output.")
            drawn, output = output, drawn
    drawn = drawn if len(drawn) else output.but(energy=np.zeros_like(output.energy))
    return Meter(meter.name, drawn.without(NET), output.without(NET))
