"""Make one meter of a usage point's channels: each reading once, and in one of the two directions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from nemledger.common.wording import counted
from nemledger.intake.cells.words import DIRECTIONS, Direction
from nemledger.intake.meter.clock import shown
from nemledger.intake.meter.readings import BLANK, ESTIMATED, NET, Mask, Notes, Readings, kwh

# Utilities round each column by itself, often to a hundredth of a kWh.
_ROUNDING = 15 * 10**6
NET_ONLY = (
    "The file has intervals with only a net figure, which was split by its sign. Their reads are marked net_only, "
    "and an account is held if a charge depends on one direction alone."
)


@dataclass(frozen=True)
class Meter:
    """Both directions are in order and never negative. A net reading is in both, split by sign and flagged."""

    name: str
    delivered: Readings
    received: Readings

    @property
    def both(self) -> Readings:
        return Readings.joined([self.delivered, self.received])

    @property
    def net_only(self) -> bool:
        return bool(self.delivered.flagged(NET).any())


def merged(name: str, channels: Mapping[Direction, Sequence[Readings]], zone: tzinfo, notes: Notes) -> Meter:
    delivered, received, net = (_once_each(Readings.joined(channels.get(d, ())), zone, notes) for d in DIRECTIONS)
    if (delivered.energy < 0).any() and not received.energy.any():
        # A signed figure, whatever the file calls it.
        net = _once_each(Readings.joined([net, delivered]), zone, notes)
        delivered, received = delivered[:0], received[:0]
    if (received.energy < 0).any() and not (received.energy > 0).any():
        received = received.but(energy=-received.energy)
    for direction, readings in (("delivered", delivered), ("received", received)):
        if (negative := readings.energy < 0).any():
            message = f"the {direction} energy is negative, and the file has both directions"
            cure = "Correct it, or name one signed column with --net-column"
            raise notes.refusal(readings, negative.argmax(), message, cure)
    if len(net):
        delivered, received = _with_net(delivered, received, net, notes)
    elif len(delivered) and "received" not in channels:
        notes.warn(
            "The file has delivered energy only, so received energy is taken to be 0. "
            "If the customer exports, get a file with both directions."
        )
        received = delivered.but(energy=np.zeros_like(delivered.energy))
    return Meter(name, delivered, received)


def _once_each(readings: Readings, zone: tzinfo, notes: Notes) -> Readings:
    readings = readings[~readings.flagged(BLANK)].in_order()
    repeats = np.flatnonzero((np.diff(readings.start) == 0) & (np.diff(readings.seconds) == 0)) + 1
    if len(differing := repeats[readings.energy[repeats] != readings.energy[repeats - 1]]):
        at = differing[0]
        message = (
            f"{shown(readings.start[at], zone)} has {kwh(readings.energy[[at]]):f} kWh here, "
            f"and {kwh(readings.energy[[at - 1]]):f} kWh at {notes.place(readings, at - 1)}"
        )
        cure = "Remove the wrong one. If the clocks went back then, name the file's zone with --timezone"
        raise notes.refusal(readings, at, message, cure)
    if len(repeats):
        first = notes.place(readings, repeats[0])
        notes.warn(f"{counted(len(repeats), 'repeated reading')} counted only once, the first at {first}.")
        # Of two equal readings, a measured one outranks an estimate, whichever comes first.
        flags = readings.flags.copy()
        for at in repeats[::-1].tolist() if readings.flagged(ESTIMATED).any() else ():
            flags[at - 1] &= flags[at] | (255 - ESTIMATED)
        readings = readings.but(flags=flags)[np.delete(np.arange(len(readings)), repeats)]
    return _finest(readings, zone, notes)


def _finest(readings: Readings, zone: tzinfo, notes: Notes) -> Readings:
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
        f"{notes.place(coarse, 0)}) left out, because shorter ones ({kwh(fine.energy[_touching(fine, coarse)]):f} kWh) "
        "fall in the same time."
    )


def _touching(readings: Readings, others: Readings) -> Mask:
    """Which readings share any time with one of the others, which are in order."""
    begun = np.searchsorted(others.start, np.maximum(readings.end, readings.start + 1))
    reach = np.insert(np.maximum.accumulate(np.maximum(others.end, others.start + 1)), 0, np.iinfo(np.int64).min)
    touching: Mask = reach[begun] > readings.start
    return touching


def _with_net(delivered: Readings, received: Readings, net: Readings, notes: Notes) -> tuple[Readings, Readings]:
    """The net figure stands in only where a direction is missing, and cannot be worked out."""
    _compare(delivered, received, net, notes)
    delivered, received = _completed(delivered, received, net, 1), _completed(received, delivered, net, -1)
    needed = net[~(_touching(net, delivered) & _touching(net, received))]
    needed = needed.but(flags=needed.flags | NET)
    delivered, received = (
        Readings.joined([own[~_touching(own, needed)], needed.but(energy=np.maximum(sign * needed.energy, 0))])
        for own, sign in ((delivered, 1), (received, -1))
    )
    return delivered.in_order(), received.in_order()


def _completed(own: Readings, other: Readings, net: Readings, sign: int) -> Readings:
    """Delivered is received plus net, and received is delivered less net, unless that would be negative."""
    _, at_other, at_net = np.intersect1d(other.start, net.start, return_indices=True)
    known, stated = other[at_other], net[at_net]
    # A figure that is net only for want of a direction says nothing of the other.
    is_comparable = (known.seconds == stated.seconds) & ~stated.flagged(NET)
    found = known.but(energy=known.energy + sign * stated.energy, flags=known.flags | stated.flags)
    found = found[is_comparable & (found.energy >= 0) & ~_touching(found, own)]
    return Readings.joined([own, found]).in_order() if len(found) else own


def _compare(delivered: Readings, received: Readings, net: Readings, notes: Notes) -> None:
    shared = np.intersect1d(np.intersect1d(delivered.start, received.start), net.start)
    inward, outward, stated = (each[np.searchsorted(each.start, shared)] for each in (delivered, received, net))
    alike = (inward.seconds == stated.seconds) & (outward.seconds == stated.seconds)
    if (wrong := alike & (abs(inward.energy - outward.energy - stated.energy) > _ROUNDING)).any():
        notes.warn(
            f"The net figure is not delivered less received in {counted(wrong.sum(), 'interval')}, the first at "
            f"{notes.place(stated, wrong.argmax())}. Delivered and received were used."
        )
