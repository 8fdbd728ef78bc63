"""The energy between the readings of a cumulative dial."""

from datetime import tzinfo

import numpy as np

from nemledger.common.wording import counted
from nemledger.intake.meter.clock import shown
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.readings import KWH_PLACES, Readings, kwh

# A dial often shows only whole kWh, and each interval is rounded by itself.
_ONE_KWH, _ONE_IN = 10**KWH_PLACES, 50


def advances(dial: Readings, zone: tzinfo, notes: Notes) -> Readings:
    """Nothing says how many digits the dial has, so a fall is never taken for a rollover."""
    before, after = dial[:-1], dial[1:]
    moved = after.but(
        start=before.start,
        seconds=after.start - before.start,
        energy=after.energy - before.energy,
        flags=before.flags | after.flags,
    )
    if not (falls := moved.energy < 0).any():
        return moved
    at = falls.argmax()
    notes.warn(
        f"A dial falls from {kwh(before.energy[[at]]):f} to {kwh(after.energy[[at]]):f} kWh at "
        f"{shown(after.start[at], zone)} ({notes.place(after, at)}), so the energy around that time is not known. "
        "If it rolled over or the meter was exchanged, take that read in with `nemledger import reads`."
    )
    # If the low reading is the faulty one, the climb back from it is no energy either.
    regained = np.insert(falls[:-1] & (after.energy[1:] >= before.energy[:-1]), 0, False)
    return moved[~falls & ~regained]


def compare_with_dials(intervals: Readings, moved: Readings, notes: Notes) -> None:
    """Only where the intervals fill the time between two readings of the dial."""
    first, last = np.searchsorted(intervals.start, moved.start), np.searchsorted(intervals.end, moved.end, "right")
    seconds, energy = (np.insert(np.cumsum(column), 0, 0) for column in (intervals.seconds, intervals.energy))
    summed = energy[last] - energy[first]
    is_filled = seconds[last] - seconds[first] == moved.seconds
    if (wrong := is_filled & (abs(summed - moved.energy) > _ONE_KWH + moved.energy // _ONE_IN)).any():
        at = wrong.argmax()
        notes.warn(
            f"The intervals disagree with the dial {counted(wrong.sum(), 'time')}. At {notes.place(moved, at)} it has "
            f"moved {kwh(moved.energy[[at]]):f} kWh, and they make {kwh(summed[[at]]):f} kWh. The intervals were used."
        )
