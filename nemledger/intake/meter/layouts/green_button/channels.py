"""Follow each block to its meter reading and reading type, and keep the electric energy."""

import io
import re
from collections import Counter, defaultdict

import numpy as np

from ledger.errors import Problem, quoted, refusal
from nemledger.common.wording import counted
from nemledger.intake.cells.times import DAY
from nemledger.intake.cells.words import Direction
from nemledger.intake.grid.encoding import detect_encoding
from nemledger.intake.meter.layouts.green_button.espi import (
    ESTIMATED_QUALITIES,
    KNOWN_QUALITIES,
    Feed,
    Resource,
    parse_feed,
)
from nemledger.intake.meter.layouts.meter_file import MeterFile
from nemledger.intake.meter.readings import (
    ESTIMATED,
    NET,
    ON_CLOCK,
    Channel,
    Notes,
    NotMeterData,
    Readings,
    refuse_if_too_many,
)
from nemledger.intake.meter.spacing import with_lengths

_WATT_HOURS = "72"
_ELECTRICITY = ("0", "1", "2")
_DIRECTIONS: dict[str, Direction] = {"1": "delivered", "19": "received", "4": "net", "0": "net"}
# Bulk quantity, continuous cumulative, cumulative and summation.
_REGISTERS = ("1", "2", "3", "9")
# None, average, normal and sum. The rest are peaks and thresholds.
_AMOUNTS = ("0", "2", "12", "26")
_MEANING = ("uom", "powerOfTenMultiplier", "flowDirection", "commodity")
_REGISTER = "a cumulative register"
_AGAIN = "Download the whole feed again"


def knows(file: MeterFile) -> bool:
    return file.head.startswith(b"<")


def read(file: MeterFile) -> tuple[str, list[Channel]]:
    # Only figures and addresses are read, and every code page spells those as UTF-8 does.
    encoding, _ = detect_encoding(io.BytesIO(file.stream.read(4)), file.options.encoding)
    file.stream.seek(0)
    feed, notes = parse_feed(file.stream, encoding), file.notes
    links = _Links(feed)
    parts: dict[tuple[str, Direction, bool], list[Readings]] = defaultdict(list)
    skipped: Counter[str] = Counter()
    for parents, collector in feed.blocks.items():
        readings = collector.readings()
        point, kind = links.follow(parents, int(readings.line[0]), notes)
        name = point.href if point else ""
        if reason := _not_electric_energy(point, kind):
            skipped[reason] += len(readings)
            continue
        is_register = kind.fields.get("accumulationBehaviour") in _REGISTERS
        parts[name, _DIRECTIONS[kind.fields.get("flowDirection", "0")], is_register].append(_typed(readings, kind))
    refuse_if_too_many(0, len(parts))
    channels = []
    for (name, direction, is_register), found in parts.items():
        readings = Readings.joined(found)
        if is_register and ((name, direction, False) in parts or not _rises_and_falls(readings, direction)):
            skipped[_REGISTER] += len(readings)
            continue
        if is_register:
            notes.warn("Readings marked as cumulative rise and fall, so they were read as each interval's energy.")
        channels.append(Channel(name, direction, with_lengths(readings, notes, on_clock=False)))
    _account_for(skipped, channels, notes)
    defaults = {resource.fields.get("defaultQuality", "") for resource in feed.resources}
    notes.warn_of_qualities((feed.qualities | defaults) - KNOWN_QUALITIES)
    return "green-button", _in_true_or_clock_time(channels, links.of_kind["LocalTimeParameters"], notes)


class _Links:
    def __init__(self, feed: Feed) -> None:
        self.of_kind: dict[str, list[Resource]] = defaultdict(list)
        self._named: dict[tuple[str, str], list[Resource]] = defaultdict(list)
        self._relating: dict[tuple[str, str], list[Resource]] = defaultdict(list)
        for resource in feed.resources:
            self.of_kind[resource.kind].append(resource)
            self._named[resource.kind, resource.href].append(resource)
            for href in resource.related:
                self._relating[resource.kind, href].append(resource)

    def follow(self, parents: frozenset[str], line: int, notes: Notes) -> tuple[Resource | None, Resource]:
        """A block's usage point and reading type."""
        owners = self._above("MeterReading", parents)
        related = parents.union(*(owner.related for owner in owners))
        kinds = [kind for href in sorted(related) for kind in self._named.get(("ReadingType", href), ())]
        if not (kinds := kinds or self.of_kind["ReadingType"]):
            raise refusal("the readings have no ReadingType, so their unit is unknown", _AGAIN, line=line)
        if len({tuple(kind.fields.get(name, "0") for name in _MEANING) for kind in kinds}) > 1:
            message = "the readings lead to no one ReadingType, and those in the file differ in unit or direction"
            raise refusal(message, _AGAIN, line=line)
        if len({kind.fields.get("accumulationBehaviour") in _REGISTERS for kind in kinds}) > 1:
            notes.warn("One ReadingType is given both as cumulative and as interval amounts. The second was believed.")
        hrefs = parents.union(*({owner.href, owner.href.rpartition("/")[0]} for owner in owners))
        points = self._above("UsagePoint", hrefs) or _implied_points(hrefs) or self.of_kind["UsagePoint"]
        if len({point.href for point in points}) > 1:
            raise refusal("the readings belong to no one usage point", _AGAIN, line=line)
        kind = min(kinds, key=lambda kind: kind.fields.get("accumulationBehaviour") in _REGISTERS)
        return (points[0] if points else None), kind

    def _above(self, kind: str, hrefs: frozenset[str]) -> list[Resource]:
        """Those that these addresses lie under, or else those that point at them."""
        ancestors = {href[: slash.start()] for href in hrefs for slash in re.finditer("/|$", href)} - {""}
        under = [found for href in sorted(ancestors) for found in self._named.get((kind, href), ())]
        shared = ("ReadingType", "LocalTimeParameters")
        own = sorted(href for href in hrefs if not any(word in href for word in shared))
        return under or [found for href in own for found in self._relating.get((kind, href), ())]


def _implied_points(hrefs: frozenset[str]) -> list[Resource]:
    """A feed may leave a usage point's entry out, and still tell it from others by address."""
    found = (re.match(r".*UsagePoint/[^/]+", href) for href in sorted(hrefs))
    return [Resource("UsagePoint", 0, href=match[0]) for match in found if match]


def _not_electric_energy(point: Resource | None, kind: Resource) -> str | None:
    fields = kind.fields
    service, commodity = point.fields.get("kind", "0") if point else "0", fields.get("commodity", "0")
    if commodity not in _ELECTRICITY or (commodity == "0" and service != "0"):
        return "gas" if commodity == "7" or service == "1" else f"another commodity ({quoted(commodity)})"
    if fields.get("uom") != _WATT_HOURS:
        return f"a unit other than watt-hours (uom {quoted(fields.get('uom', ''))})"
    if fields.get("flowDirection", "0") not in _DIRECTIONS:
        return f"a flow other than forward, reverse or net (flowDirection {quoted(fields['flowDirection'])})"
    return None if fields.get("dataQualifier", "0") in _AMOUNTS else "a maximum or minimum"


def _typed(readings: Readings, kind: Resource) -> Readings:
    """With the multiplier, the default quality, and the times that readings left to their block."""
    power = kind.fields.get("powerOfTenMultiplier", "0")
    if not re.fullmatch(r"[+-]?(0?[0-9]|1[0-2])", power):
        raise refusal(f"powerOfTenMultiplier is {quoted(power)}, not -12 to 12", _AGAIN, line=kind.line)
    scale, energy = 10 ** abs(int(power)), readings.energy
    if int(power) < 0:
        energy = np.sign(energy) * ((abs(energy) + scale // 2) // scale)
    elif (too_large := abs(energy) > 10**18 // scale).any():
        raise refusal("a reading is beyond any real meter", _AGAIN, line=int(readings.line[too_large.argmax()]))
    else:
        energy = energy * scale
    start, seconds = readings.start, readings.seconds
    if (implied := seconds < 0).any():
        length = kind.fields.get("intervalLength", "")
        if not re.fullmatch(r"[1-9][0-9]{0,4}", length) or int(length) > DAY:
            message = "a reading has no timePeriod, and its type no intervalLength of up to a day"
            raise refusal(message, _AGAIN, line=int(readings.line[implied.argmax()]))
        start = np.where(implied, start - (seconds + 1) * int(length), start)
        seconds = np.where(implied, int(length), seconds)
    flags = readings.flags | ESTIMATED * (kind.fields.get("defaultQuality") in ESTIMATED_QUALITIES)
    flags |= NET * (kind.fields.get("flowDirection", "0") == "0")
    return readings.but(start=start, seconds=seconds, energy=energy, flags=flags)


def _rises_and_falls(readings: Readings, direction: Direction) -> bool:
    """As no register does, but a net one."""
    energy = readings.in_order().energy
    steps = np.diff(energy)
    return direction != "net" and int((steps < 0).sum()) > max(2, len(steps) // 5)


def _account_for(skipped: Counter[str], channels: list[Channel], notes: Notes) -> None:
    listed = "; ".join(f"{counted(count, 'reading')} of {reason}" for reason, count in skipped.most_common(8))
    if not channels:
        cure = "Take dial readings in with `import reads`" if _REGISTER in skipped else "Download the electric usage"
        message = f"the file has no electric energy by interval{f', only {listed}' if listed else ''}"
        raise NotMeterData([Problem(message=message, cure=cure)])
    if listed:
        notes.warn(f"Left out, as not electric energy by interval: {listed}.")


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
    return [Channel(c.point, c.direction, c.readings.but(flags=c.readings.flags | ON_CLOCK)) for c in channels]
