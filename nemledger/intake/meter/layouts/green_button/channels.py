"""Give each block of a feed its meaning, and keep the electric energy."""

import io
import re
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ledger.errors import Problem, Refused, quoted, refusal
from nemledger.intake.cells.times import DAY
from nemledger.intake.cells.words import Direction
from nemledger.intake.grid.encoding import detect_encoding
from nemledger.intake.meter.layouts.green_button import codes
from nemledger.intake.meter.layouts.green_button.duke import described_by_itself
from nemledger.intake.meter.layouts.green_button.espi import AGAIN, HAS_QUALITY, Feed, Resource, parse_feed
from nemledger.intake.meter.layouts.green_button.links import Links
from nemledger.intake.meter.layouts.meter_file import MeterFile
from nemledger.intake.meter.notes import Notes, NotMeterData
from nemledger.intake.meter.readings import ESTIMATED, NET, ON_CLOCK, Channel, Readings, refuse_if_too_many
from nemledger.intake.meter.spacing import with_lengths

_FOR_A_BROWSER = re.compile(rb"<(?:!doctype +)?(?:html|xsl:stylesheet)", re.IGNORECASE)
_REGISTER = "a cumulative register"


class _Key(NamedTuple):
    """`accumulation` is empty for plain intervals."""

    point: str
    meter: str
    direction: Direction
    accumulation: str
    period: str
    phase: str


def knows(file: MeterFile) -> bool:
    return file.head.startswith(b"<")


def read(file: MeterFile) -> tuple[str, list[Channel]]:
    feed, notes = _feed(file), file.notes
    links = Links(feed)
    parts: dict[_Key, list[Readings]] = defaultdict(list)
    skipped: Counter[str] = Counter()
    for block, collector in feed.blocks.items():
        readings = collector.readings()
        line = int(readings.line[0])
        own = None if links.of_kind["ReadingType"] else described_by_itself(block, line, file.options)
        point, kind = own or links.follow(block.parents, line, notes)
        if reason := codes.not_electric_energy(point.fields.get("kind", "0") if point else "0", kind.fields):
            skipped[reason] += len(readings)
        else:
            parts[_key(point, kind.fields, block.period)].append(_typed(readings, kind))
    refuse_if_too_many(0, len(parts))
    plain = {(key.point, key.direction) for key in parts if not key.accumulation}
    channels = []
    for key, found in parts.items():
        readings = Readings.joined(found)
        if key.accumulation and ((key.point, key.direction) in plain or _is_cumulative(readings, key, notes)):
            skipped[_REGISTER] += len(readings)
            continue
        readings = with_lengths(readings, file.options, notes, on_clock=False)
        channel = Channel(key.point, key.direction, readings, meter=key.meter, period=key.period, phase=key.phase)
        channels.append(channel)
    cure = "Take dial readings in with `nemledger import reads`" if _REGISTER in skipped else None
    notes.left_out(skipped, "reading", has_energy=bool(channels), cure=cure)
    defaults = {resource.fields.get("defaultQuality", "") for resource in feed.resources}
    notes.warn_of_qualities((feed.qualities | defaults) - codes.KNOWN_QUALITIES)
    return "green-button", _in_true_or_clock_time(channels, links.of_kind["LocalTimeParameters"], notes)


def _feed(file: MeterFile) -> Feed:
    # Only figures and addresses are read, and every code page spells those as UTF-8 does.
    encoding, _ = detect_encoding(io.BytesIO(file.stream.read(4)), file.options.encoding)
    file.stream.seek(0)
    try:
        return parse_feed(file.stream, encoding)
    except Refused:
        if not _FOR_A_BROWSER.search(file.head):
            raise
    raise NotMeterData([Problem(message="it is a web page", cure="Download the XML or the CSV itself")])


def _key(point: Resource | None, fields: codes.Fields, period: str) -> _Key:
    accumulation = fields.get("accumulationBehaviour", "")
    return _Key(
        point.href if point else "",
        point.fields.get("meterSerialNumber", "") if point else "",
        codes.DIRECTIONS[fields.get("flowDirection", "0")],
        accumulation if accumulation in codes.REGISTERS | codes.SNAPSHOTS else "",
        codes.period_of(fields) + period,
        codes.PHASES.get(fields.get("phase", ""), ""),
    )


def _typed(readings: Readings, kind: Resource) -> Readings:
    """With the multiplier, the default quality, and the times that readings left to their block."""
    power = kind.fields.get("powerOfTenMultiplier", "0")
    if not re.fullmatch(r"[+-]?(0?[0-9]|1[0-2])", power):
        raise refusal(f"powerOfTenMultiplier is {quoted(power)}, not -12 to 12", AGAIN, line=kind.line)
    scale, energy = 10 ** abs(int(power)), readings.energy
    if int(power) < 0:
        energy = np.sign(energy) * ((abs(energy) + scale // 2) // scale)
    elif (too_large := abs(energy) > 10**18 // scale).any():
        raise refusal("a reading is beyond any real meter", AGAIN, line=int(readings.line[too_large.argmax()]))
    else:
        energy = energy * scale
    start, seconds = readings.start, readings.seconds
    length = kind.fields.get("intervalLength", "")
    if re.fullmatch(r"[1-9][0-9]{0,4}", stated := kind.fields.get("secondsPerInterval", "")):
        seconds = np.where(seconds == 0, int(stated), seconds)
    if (implied := seconds < 0).any():
        if not re.fullmatch(r"[1-9][0-9]{0,4}", length) or int(length) > DAY:
            message = "a reading has no timePeriod, and its type no intervalLength of up to a day"
            raise refusal(message, AGAIN, line=int(readings.line[implied.argmax()]))
        start = np.where(implied, start - (seconds + 1) * int(length), start)
        seconds = np.where(implied, int(length), seconds)
    flags = readings.without(HAS_QUALITY).flags
    if kind.fields.get("defaultQuality") in codes.ESTIMATED_QUALITIES:
        flags[~readings.flagged(HAS_QUALITY)] |= ESTIMATED
    flags |= NET * (kind.fields.get("flowDirection", "0") == "0")
    return readings.but(start=start, seconds=seconds, energy=energy, flags=flags)


def _is_cumulative(readings: Readings, key: _Key, notes: Notes) -> bool:
    """Some utilities give intervals a register's code. No register rises and falls, but a net one."""
    steps = np.diff(readings.in_order().energy)
    if key.accumulation in codes.SNAPSHOTS:
        return bool((steps >= 0).all() and (steps > 0).sum() > 2)
    if key.direction == "net" or (steps < 0).sum() <= max(2, len(steps) // 5):
        return True
    notes.warn("Readings marked as cumulative rise and fall, so they were read as each interval's energy.")
    return False


def _in_true_or_clock_time(channels: list[Channel], parameters: list[Resource], notes: Notes) -> list[Channel]:
    """ESPI counts from 1970 in UTC. Some utilities count their own clock's time so, and give an offset of 0."""
    stated = (each.fields.get("tzOffset", "") for each in parameters)
    offsets = {int(offset) for offset in stated if re.fullmatch(r"[+-]?[0-9]{1,5}", offset)}
    starts_a_utc_day = any(int(channel.readings.start.min()) % DAY == 0 for channel in channels)
    if offsets != {0}:
        notes.offsets |= offsets
        if not offsets and starts_a_utc_day:
            notes.warn("The file names no time zone and starts at 00:00 UTC. Its times were read as UTC, not as local.")
        return channels
    if not starts_a_utc_day:
        notes.warn("The file gives tzOffset 0, and starts at no midnight in UTC. Its times were read as UTC.")
        return channels
    notes.warn(
        "The file gives tzOffset 0 and starts at 00:00 UTC, so its times were read as local clock time. "
        "If they really are UTC, give --timezone UTC."
    )
    return [replace(c, readings=c.readings.but(flags=c.readings.flags | ON_CLOCK)) for c in channels]
