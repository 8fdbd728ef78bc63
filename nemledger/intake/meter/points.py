"""Sort a file's channels into usage points, and make meters of those that the user wants."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np

from ledger.errors import Refused, quoted, refusal
from nemledger.intake.cells.times import HOUR
from nemledger.intake.meter.clock import in_true_time, local, zone_named
from nemledger.intake.meter.merging import Meter, merged
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import POWER, Channel, Readings

Points = dict[str, list[Channel]]

# With no account to ask, totals need only a zone whose clocks change on the file's own days.
_LIKELY_ZONES = ("America/Los_Angeles", "UTC", "Europe/Berlin", "Europe/London", "Australia/Sydney")


def chosen_points(channels: Sequence[Channel], wanted: Sequence[str]) -> Points:
    """Each is named by as much of the end of its address as tells it from the others."""
    paths = {channel.point: channel.point.split("/")[-8:] for channel in channels}
    tails = Counter("/".join(path[at:]) for path in paths.values() for at in range(len(path)))
    points: Points = defaultdict(list)
    for channel in channels:
        path = paths[channel.point]
        endings = ("/".join(path[at:]) for at in reversed(range(len(path))))
        points[next((tail for tail in endings if tails[tail] == 1), channel.point) or "unnamed"].append(channel)
    for name in wanted:
        if name not in points:
            raise refusal(f"the file has no {quoted(name)}", f"Give one of {listed(points)}", field="--usage-point")
    return {name: found for name, found in points.items() if name in wanted or not wanted}


def listed(points: Points) -> str:
    return ", ".join(quoted(name, 200) for name in list(points)[:20]) + (" and more" if len(points) > 20 else "")


def meters_of(points: Points, timezone: str, options: MeterOptions, notes: Notes) -> list[Meter]:
    """Clock times are in the zone of the option, or else of the file, or else in `timezone`."""
    stated, default = zone_named(options.timezone) if options.timezone else None, zone_named(timezone)
    meters = []
    for name, channels in points.items():
        timed = []
        for channel in channels:
            zone = stated or channel.zone or default
            readings = in_true_time(channel, zone, notes, merged_hour=options.merged_hour)
            timed.append(replace(channel, readings=_as_energy(readings, notes)))
            if channel.zone not in (None, UTC) and not stated:
                notes.offsets.add(standard_offset(int(channel.readings.start[0]), zone))
        meter = merged(name, timed, stated or default, notes)
        if len(meter.delivered) or len(meter.received):
            meters.append(meter)
    return meters


def require_energy(meters: Sequence[Meter]) -> None:
    if not meters:
        message = "the file has no electric energy: every reading is blank, or is a dial's only one"
        raise refusal(message, "Download the usage again, or put the files of several days in one zip")


def meters_in_any_zone(points: Points, options: MeterOptions, notes: Notes) -> tuple[list[Meter], tzinfo]:
    refusals = []
    for timezone in [options.timezone] if options.timezone else _LIKELY_ZONES:
        trial = Notes(files=notes.files)
        try:
            meters = meters_of(points, timezone, options, trial)
        except Refused as refused:
            refusals.append(refused)
            continue
        require_energy(meters)
        notes.warnings += trial.warnings
        notes.doubts += [problem for refused in refusals[:1] for problem in refused.problems]
        return meters, zone_named(timezone)
    raise refusals[0]


def standard_offset(moment: int, zone: tzinfo) -> int:
    time = local(moment, zone)
    return sum(int(part.total_seconds()) * sign for part, sign in ((time.utcoffset(), 1), (time.dst(), -1)) if part)


def _as_energy(readings: Readings, notes: Notes) -> Readings:
    """Average power, times the length of its interval."""
    is_power = readings.flagged(POWER)
    if not is_power.any():
        return readings
    if (unfit := is_power & ((readings.seconds == 0) | (readings.seconds > HOUR))).any():
        message = "the figure is power, over more than an hour or no known time, so it gives no energy"
        cure = "Download the energy in kWh. If the figures are kWh after all, give --unit kWh"
        raise notes.refusal(readings, unfit.argmax(), message, cure)
    notes.warn("The figures are power. Each was taken as the average over its interval.")
    whole, rest = np.divmod(readings.energy, HOUR)
    energy = whole * readings.seconds + (rest * readings.seconds + HOUR // 2) // HOUR
    return readings.but(energy=np.where(is_power, energy, readings.energy))
