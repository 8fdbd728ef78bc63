"""Make one series of a direction's channels: phases and time-of-use periods add up, and dials stand in."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import tzinfo

import numpy as np

from nemledger.common.wording import counted
from nemledger.intake.meter.dials import advances, compare_with_dials
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.readings import BLANK, ROUNDING, SHORTEST_DAY, Channel, Numbers, Readings, kwh
from nemledger.intake.meter.repeats import finest, once_each

_SEASONAL = re.compile("summer|winter", re.IGNORECASE)


def series_of(channels: Sequence[Channel], zone: tzinfo, notes: Notes) -> Readings:
    """In order, with each time once. Dials are never added to intervals."""
    if not channels:
        return Readings.joined(())
    dials = _grouped([channel for channel in channels if channel.dial], lambda channel: str(channel.dial))
    moved = [advances(once_each(_joined(found), zone, notes), zone, notes) for found in dials.values()]
    periods = _grouped([channel for channel in channels if not channel.dial], lambda channel: channel.period)
    by_period = {period: _of_phases(found, zone, notes) for period, found in periods.items()}
    intervals = _whole(by_period, "periods", _unknown_periods(channels), notes)
    intervals = finest(intervals, zone, notes)
    if not len(intervals):
        return finest(Readings.joined(moved).in_order(), zone, notes)
    for each in moved:
        compare_with_dials(intervals, each, notes)
    return intervals


def _of_phases(channels: Sequence[Channel], zone: tzinfo, notes: Notes) -> Readings:
    phases = _grouped(channels, lambda channel: channel.phase)
    by_phase = {phase: once_each(_joined(found), zone, notes) for phase, found in phases.items()}
    times = [_times(readings) for phase, readings in by_phase.items() if phase]
    unique, counts = np.unique(np.concatenate([np.zeros(0, np.int64), *times]), return_counts=True)
    return _whole(by_phase, "phases", unique[counts < len(times)], notes)


def _unknown_periods(channels: Sequence[Channel]) -> Numbers:
    """A blank is a figure not known, unless its period may not fall in that hour or season at all."""
    found = Readings.joined([each.readings for each in channels if each.period and not _SEASONAL.search(each.period)])
    return _times(found[found.flagged(BLANK) & (found.seconds >= SHORTEST_DAY)])


def _whole(parts: dict[str, Readings], noun: str, incomplete: Numbers, notes: Notes) -> Readings:
    """The part with no name is the whole. Where it is not stated, it is the sum of the others."""
    stated = parts.get("", Readings.joined(()))
    if not len(pieces := Readings.joined([readings for name, readings in parts.items() if name]).in_order()):
        return stated
    firsts = np.unique(_times(pieces), return_index=True)[1]
    flags = np.bitwise_or.reduceat(pieces.flags, firsts)
    sums = pieces[firsts].but(energy=np.add.reduceat(pieces.energy, firsts), flags=flags)
    sums = sums[~np.isin(_times(sums), incomplete)]
    _, at_stated, at_sums = np.intersect1d(_times(stated), _times(sums), return_indices=True)
    if len(wrong := np.flatnonzero(abs(stated.energy[at_stated] - sums.energy[at_sums]) > ROUNDING * len(parts))):
        total, added = stated[at_stated[wrong]], sums[at_sums[wrong]]
        notes.warn(
            f"The {noun} do not add up to the total in {counted(len(wrong), 'reading')}. At {notes.place(total, 0)} "
            f"they make {kwh(added.energy[:1]):f} kWh, and it is {kwh(total.energy[:1]):f} kWh. The total was used."
        )
    return Readings.joined([stated, sums[np.delete(np.arange(len(sums)), at_sums)]]).in_order()


def _times(readings: Readings) -> Numbers:
    """Each reading's start and length as one number, which sorts as they do."""
    return readings.start * 2**29 + readings.seconds


def _grouped(channels: Sequence[Channel], key: Callable[[Channel], str]) -> dict[str, list[Channel]]:
    groups = defaultdict(list)
    for channel in channels:
        groups[key(channel)].append(channel)
    return groups


def _joined(channels: Sequence[Channel]) -> Readings:
    return Readings.joined([channel.readings for channel in channels])
