"""One meter's totals, and what is missing or unusual in it."""

from datetime import timedelta, timezone, tzinfo

import numpy as np

from nemledger.common.wording import counted
from nemledger.intake.meter.clock import local
from nemledger.intake.meter.gaps import what_is_missing
from nemledger.intake.meter.inspection import UsagePoint
from nemledger.intake.meter.merging import NET_ONLY, Meter
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.readings import ESTIMATED, commonest, kwh


def described(meter: Meter, zone: tzinfo, notes: Notes, *, is_alone: bool) -> UsagePoint:
    both, subject = meter.both, "The file" if is_alone else f"Usage point {meter.name}"
    opens, closes = int(both.start.min()), int(both.end.max())
    if missing := what_is_missing((meter.delivered, meter.received), opens, closes, zone):
        notes.warn(f"{subject} has {missing}.")
    if estimated := len(np.unique(both.start[both.flagged(ESTIMATED)])):
        notes.warn(f"{subject} has {counted(estimated, 'estimated reading')}.")
    if meter.net_only:
        notes.warn(NET_ONLY)
    covered = min(int(side.seconds.sum()) for side in (meter.delivered, meter.received))
    start, end = (local(moment, zone) for moment in (opens, closes))
    return UsagePoint(
        meter.name,
        start.astimezone(timezone(start.utcoffset() or timedelta())),
        end.astimezone(timezone(end.utcoffset() or timedelta())),
        kwh(meter.delivered.energy),
        kwh(meter.received.energy),
        len(np.unique(both.start)),
        commonest(both.seconds) // 60,
        (closes - opens - covered) // 60,
        estimated,
        meter.net_only,
    )
