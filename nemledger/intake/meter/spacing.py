"""Tell how long each reading is from the spacing of the stamps, where a file does not say, or says wrongly."""

import numpy as np

from nemledger.intake.cells.times import DAY, HOUR
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import SHORTEST_DAY, Numbers, Readings, commonest

SHORTEST_MONTH, LONGEST_MONTH = 25 * DAY, 36 * DAY
_FEWEST_LIKE_A_METER = 12
_FEWEST_AT_A_PACE = 3


def with_lengths(
    readings: Readings, options: MeterOptions, notes: Notes, *, on_clock: bool, stamps_end: bool = False
) -> Readings:
    """A reading is never stretched over a gap: it gets the usual spacing, and the gap stays missing."""
    for stated in np.unique(readings.seconds[(readings.seconds > 0) & (readings.seconds <= HOUR)]).tolist()[:10]:
        readings = _as_spaced(readings, stated, options, notes)
    if readings.seconds.all():
        return readings
    stamps, position = np.unique(readings.start, return_inverse=True)
    steps = np.diff(stamps)
    usual = commonest(steps)
    if usual >= SHORTEST_MONTH:
        lengths = _months(stamps, steps, on_clock, stamps_end)
    elif usual >= SHORTEST_DAY:
        lengths = _days(stamps, steps, stamps_end)
    else:
        finest = _finest_spacing(stamps - stamps_end, usual)
        lengths = np.full(len(stamps), finest)
        _warn_of_coarser(readings, stamps, finest, notes)
    return readings.but(seconds=np.where(readings.seconds > 0, readings.seconds, lengths[position]))


def _as_spaced(readings: Readings, stated: int, options: MeterOptions, notes: Notes) -> Readings:
    """Readings that say they last `stated` seconds, and follow one another at some other pace."""
    stamps = np.unique(readings.start[readings.seconds == stated])
    steps = np.diff(stamps)
    overlaps = (steps < stated).any()
    pace = commonest(steps[steps < stated] if overlaps else steps)
    is_paced = steps == pace
    if pace % 60 or pace > HOUR or is_paced.sum() < _FEWEST_AT_A_PACE or (not overlaps and (steps == stated).any()):
        return readings
    paced = (readings.seconds == stated) & np.isin(readings.start, [stamps[:-1][is_paced], stamps[1:][is_paced]])
    if not options.trust_spacing:
        line = int(readings.line[paced.argmax()])
        message = f"readings that say they last {stated / 60:g} minutes are {pace // 60} minutes apart"
        cure = f"If each holds the energy of {pace // 60} minutes, give --trust-spacing"
        if not overlaps:
            notes.warn(f"From line {line}, {message}, so the time between them counts as missing. {cure}.")
            return readings
        notes.doubt(message, f"{cure}. If not, have the file sent again", line)
    return readings.but(seconds=np.where(paced, pace, readings.seconds))


def _finest_spacing(stamps: Numbers, usual: int) -> int:
    """That of the finest day that is evenly filled. A coarser day may be such a day with rows lost."""
    finest = usual
    _, firsts, counts = np.unique(stamps // DAY, return_index=True, return_counts=True)
    for first, count in zip(firsts.tolist(), counts.tolist(), strict=True):
        if count >= 23 and count * usual != DAY:
            step = int(np.diff(stamps[first : first + count]).min())
            if count * step >= SHORTEST_DAY:
                finest = min(finest, step)
    return finest


def _warn_of_coarser(readings: Readings, stamps: Numbers, finest: int, notes: Notes) -> None:
    steps = np.diff(stamps)
    coarser = np.flatnonzero((steps[:-1] > finest) & (steps[:-1] <= HOUR) & (steps[:-1] == steps[1:]))
    if len(coarser) >= _FEWEST_LIKE_A_METER:
        line = readings.line[(readings.start == stamps[coarser[0]]).argmax()]
        notes.warn(
            f"Readings near line {line} are {steps[coarser[0]] // 60} minutes apart, and others {finest // 60}. "
            "Lost rows cannot be told from a change of meter, so the time between them counts as missing. "
            "If the meter changed, give each reading its duration or its end."
        )


def _days(stamps: Numbers, steps: Numbers, stamps_end: bool) -> Numbers:
    lengths = np.where(abs(steps - DAY) <= HOUR, steps, DAY)
    return np.insert(lengths, 0 if stamps_end else len(lengths), DAY)


def _months(stamps: Numbers, steps: Numbers, on_clock: bool, stamps_end: bool) -> Numbers:
    """Calendar months if every stamp is on a first. Otherwise the reading at the open end has no known length."""
    months = stamps.astype("M8[s]").astype("M8[M]")
    if on_clock and (months.astype("M8[s]").astype(np.int64) == stamps).all():
        others: Numbers = (months + (-1 if stamps_end else 1)).astype("M8[s]").astype(np.int64)
        return abs(others - stamps)
    lengths = np.where(steps <= LONGEST_MONTH, steps, 0)
    return np.insert(lengths, 0 if stamps_end else len(lengths), 0)
