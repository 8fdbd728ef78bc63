"""Count each time once, however often and however finely a file gives it."""

from datetime import tzinfo

import numpy as np

from nemledger.common.wording import counted
from nemledger.intake.meter.clock import shown
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.readings import BLANK, ESTIMATED, ON_CLOCK, Mask, Numbers, Readings, kwh


def once_each(readings: Readings, zone: tzinfo, notes: Notes) -> Readings:
    """In order, and without blanks."""
    readings = _latest(readings[~readings.flagged(BLANK)].in_order(), notes)
    repeats = _repeats(readings)
    if len(differing := repeats[readings.energy[repeats] != readings.energy[repeats - 1]]):
        at = differing[0]
        message = (
            f"{shown(readings.start[at], zone)} has {kwh(readings.energy[[at]]):f} kWh here, "
            f"and {kwh(readings.energy[[at - 1]]):f} kWh at {notes.place(readings, at - 1)}"
        )
        cure = "If they are of two meters or directions, add a column that says which. If not, remove the wrong one"
        if readings.flags[at] & ON_CLOCK:
            cure += ". If the clocks went back then, name the file's zone with --timezone"
        raise notes.refusal(readings, at, message, cure)
    if len(repeats):
        first = notes.place(readings, repeats[0])
        notes.warn(f"{counted(len(repeats), 'repeated reading')} counted only once, the first at {first}.")
        # Of two equal readings, a measured one outranks an estimate, whichever comes first.
        flags = readings.flags.copy()
        for at in repeats[::-1].tolist() if readings.flagged(ESTIMATED).any() else ():
            flags[at - 1] &= flags[at] | (255 - ESTIMATED)
        readings = readings.but(flags=flags)[np.delete(np.arange(len(readings)), repeats)]
    return readings


def _repeats(readings: Readings) -> Numbers:
    return np.flatnonzero((np.diff(readings.start) == 0) & (np.diff(readings.seconds) == 0)) + 1


def _latest(readings: Readings, notes: Notes) -> Readings:
    """Without those that were sent again later."""
    if not readings.revision.any() or not len(repeats := _repeats(readings)):
        return readings
    lasts = np.delete(np.arange(len(readings)), repeats - 1)
    latest = lasts[np.searchsorted(lasts, np.arange(len(readings)))]
    is_stale = readings.revision < readings.revision[latest]
    if len(changed := np.flatnonzero(is_stale & (readings.energy != readings.energy[latest]))):
        old, new = changed[0], latest[changed[0]]
        notes.warn(
            f"{counted(len(changed), 'reading')} gave way to one sent later: the first is "
            f"{kwh(readings.energy[[old]]):f} kWh at {notes.place(readings, old)}, which is "
            f"{kwh(readings.energy[[new]]):f} kWh at {notes.place(readings, new)}."
        )
    return readings[~is_stale]


def finest(readings: Readings, zone: tzinfo, notes: Notes) -> Readings:
    """A file may give the same days twice, as by the month and by the hour."""
    if (readings.start[1:] >= readings.end[:-1]).all():
        return readings
    start, end = readings.start, readings.end
    order = np.lexsort((-end, start))
    holds_next = np.zeros(len(readings), np.bool_)
    holds_next[order[:-1]] = (end[order[1:]] <= end[order[:-1]]) & (start[order[1:]] < end[order[:-1]])
    coarse, fine = readings[holds_next], readings[~holds_next]
    if (overlaps := fine.start[1:] < fine.end[:-1]).any():
        at = int(overlaps.argmax()) + 1
        message = f"the reading from {shown(fine.start[at], zone)} overlaps the one at {notes.place(fine, at - 1)}"
        raise notes.refusal(fine, at, message, "Correct the times, or remove one of the two")
    _warn_of_coarse(coarse, fine, notes)
    return fine


def _warn_of_coarse(coarse: Readings, fine: Readings, notes: Notes) -> None:
    notes.warn(
        f"{counted(len(coarse), 'longer reading')} ({kwh(coarse.energy):f} kWh, the first at "
        f"{notes.place(coarse, 0)}) left out, because shorter ones ({kwh(fine.energy[touching(fine, coarse)]):f} kWh) "
        "fall in the same time."
    )


def touching(readings: Readings, others: Readings) -> Mask:
    """Which readings share any time with one of the others, which are in order."""
    begun = np.searchsorted(others.start, np.maximum(readings.end, readings.start + 1))
    reach = np.insert(np.maximum.accumulate(np.maximum(others.end, others.start + 1)), 0, np.iinfo(np.int64).min)
    shares_time: Mask = reach[begun] > readings.start
    return shares_time
