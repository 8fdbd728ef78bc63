"""Turn wall-clock stamps into true times, through days of 23 and 25 hours as utilities label them."""

import re
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from ledger.errors import quoted, refusal
from nemledger.intake.cells.times import DAY, HOUR
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.readings import BLANK, ON_CLOCK, Channel, Numbers, Readings, commonest

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])([01]?[0-9])(?::?([0-5][0-9]))?", re.IGNORECASE)


def zone_named(name: str, *, field: str = "--timezone", line: int | None = None) -> tzinfo:
    if offset := _OFFSET.fullmatch(name):
        return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    try:
        return UTC if name.upper() in ("UTC", "Z") else ZoneInfo(name)
    except (KeyError, ValueError, OSError, TypeError):
        cure = "Give --timezone a name such as America/Los_Angeles, or a fixed offset such as UTC-08:00"
        raise refusal(f"{quoted(name)} is not a time zone", cure, field=field, line=line) from None


def local(moment: int, zone: tzinfo) -> datetime:
    return (_EPOCH + timedelta(seconds=int(moment))).astimezone(zone)


def shown(moment: int, zone: tzinfo) -> str:
    """An hour that the clock shows twice is told apart by its zone."""
    time = local(moment, zone)
    repeated = time.replace(fold=1 - time.fold).utcoffset() != time.utcoffset()
    return f"{time:%Y-%m-%d %H:%M}" + (f" {time:%Z}" if repeated else "")


def in_true_time(channel: Channel, zone: tzinfo, notes: Notes, *, merged_hour: bool = False) -> Readings:
    readings = channel.readings
    on_clock = readings.flagged(ON_CLOCK)
    if not on_clock.any():
        return readings.but(start=readings.start - readings.seconds * channel.stamps_end)
    if not on_clock.all():
        message = "this time has no UTC offset, and others have one"
        raise notes.refusal(readings, on_clock.argmax(), message, "Write every time the same way")
    if np.sign(np.diff(readings.start)).sum() < 0:
        readings = readings[::-1]
    first = readings.start - readings.seconds * channel.stamps_end
    is_long = readings.seconds >= DAY
    opens, closes = (_true(stamps[is_long], zone)[0] for stamps in (first, first + readings.seconds))
    whole_days = readings[is_long].but(start=opens, seconds=closes - opens)
    short = _placed(readings[~is_long] if is_long.any() else readings, zone, notes)
    short = short.but(start=short.start - short.seconds * channel.stamps_end)
    return Readings.joined([whole_days, _spread(short, zone, notes) if merged_hour else short])


def _offset(stamp: int, zone: tzinfo, fold: int = 0) -> int:
    offset = (_EPOCH + timedelta(seconds=stamp)).replace(tzinfo=zone, fold=fold).utcoffset()
    return int(offset.total_seconds()) if offset else 0


def _true(stamps: Numbers, zone: tzinfo) -> tuple[Numbers, list[int]]:
    """Each stamp's first meaning, and which of them are on a day when the clocks change."""
    days, position = np.unique(stamps // DAY, return_inverse=True)
    ends = [(_offset(day * DAY - 1, zone), _offset((day + 1) * DAY, zone, 1)) for day in days.tolist()]
    before, after = np.array(ends, np.int64).reshape(-1, 2).T
    moments, changing = stamps - before[position], np.flatnonzero((before != after)[position]).tolist()
    moments[changing] = [stamp - _offset(stamp, zone) for stamp in stamps[changing].tolist()]
    return moments, changing


def _placed(readings: Readings, zone: tzinfo, notes: Notes) -> Readings:
    moments, changing = _true(readings.start, zone)
    seconds, kept = readings.seconds.copy(), np.ones(len(readings), np.bool_)
    for day in np.unique(readings.start[changing] // DAY).tolist():
        if rows := _counted_from_midnight(readings.start, day, zone):
            moments[rows] = readings.start[rows] - _offset(day * DAY - 1, zone)
            changing = sorted(set(changing) - set(rows))
    stamps = readings.start[changing].tolist()
    times = Counter(stamps)
    met: Counter[int] = Counter()
    days = readings.start[changing] // DAY
    usual = {day: commonest(seconds[changing][days == day]) for day in np.unique(days).tolist()}
    for index, stamp in zip(changing, stamps, strict=True):
        # An end time on the far side of the change makes the row look an hour too long or too short.
        if (seconds[index] - usual[stamp // DAY]) % DAY in (HOUR, DAY - HOUR):
            seconds[index] = usual[stamp // DAY]
        met[stamp] += 1
        shift = _shift(stamp, zone)
        # A file that gives the whole day twice has not thereby given the repeated hour.
        if shift > 0 and times[stamp] > max(times[stamp - shift], 1) and met[stamp] % 2 == 0:
            moments[index] += shift
        elif shift == 0 and _is_mislabelled_repeat(stamp, times, zone) and met[stamp] % 2:
            moments[index] -= HOUR
        elif shift < 0 and times[stamp - shift]:
            kept[index] = False
            _require_padding(readings, index, zone, notes)
    return readings.but(start=moments, seconds=seconds)[kept]


def _counted_from_midnight(stamps: Numbers, day: int, zone: tzinfo) -> list[int]:
    """The rows of a day of change, if they are labelled by the time since midnight and not by the clock.

    Then a short day stops at 23:00, and a long one runs an hour into the next.
    """
    opens = day * DAY
    length = DAY + _offset(opens - 1, zone) - _offset(opens + DAY, zone, 1)
    rows = np.flatnonzero((opens <= stamps) & (stamps < opens + max(length, DAY)))
    labels, first, times = np.unique(stamps[rows] - opens, return_index=True, return_counts=True)
    step = commonest(np.diff(labels))
    if not step or not np.array_equal(labels, np.arange(0, length, step)):
        return []
    return rows[first].tolist() if (times == 1 + (labels >= DAY)).all() else []


def _shift(stamp: int, zone: tzinfo) -> int:
    """Positive in the hour that the clock shows twice, and negative in the one that it skips."""
    return _offset(stamp, zone) - _offset(stamp, zone, 1)


def _is_mislabelled_repeat(stamp: int, times: Counter[int], zone: tzinfo) -> bool:
    """Some utilities count 1:00, 2:00, 2:00 where the clock shows 1:00, 1:00, 2:00."""
    return times[stamp] == 2 * times[stamp - HOUR] and _shift(stamp - HOUR, zone) == HOUR


def _require_padding(readings: Readings, index: int, zone: tzinfo, notes: Notes) -> None:
    day = local(readings.start[index], UTC)
    if readings.energy[index] and not readings.flags[index] & BLANK:
        standard = (day.replace(tzinfo=zone) - timedelta(1)).isoformat()[-6:]
        raise notes.refusal(
            readings,
            index,
            f"there is energy at {day:%Y-%m-%d %H:%M}, a time that clocks skip in {zone}",
            f"If the file keeps standard time all year, give --timezone UTC{standard}",
        )
    notes.warn(f"Rows with no energy, in the hour that clocks skip on {day:%Y-%m-%d}, were passed over.")


def _spread(readings: Readings, zone: tzinfo, notes: Notes) -> Readings:
    """Share each row of a repeated hour that is given only once between its two meanings."""
    present = set(readings.start.tolist())
    days = np.unique(readings.start // DAY).tolist()
    near = [day for day in days if _offset((day - 1) * DAY, zone) > _offset((day + 2) * DAY, zone)]
    lone = [
        index
        for index in np.flatnonzero(np.isin(readings.start // DAY, near)).tolist()
        if local(later := int(readings.start[index]) + HOUR, zone).fold and later not in present
    ]
    second = readings[lone]
    energy, half = readings.energy.copy(), second.energy // 2
    energy[lone] -= half
    for moment in second.start.tolist():
        notes.warn(f"The repeated hour of {local(moment, zone):%Y-%m-%d} was given once, and was shared evenly.")
    return Readings.joined([readings.but(energy=energy), second.but(start=second.start + HOUR, energy=half)])
