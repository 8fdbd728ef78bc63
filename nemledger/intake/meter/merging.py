"""Make one meter of a usage point's channels: with each reading in one of the two directions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo

import numpy as np

from nemledger.common.wording import counted
from nemledger.intake.cells.words import DIRECTIONS
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.parts import series_of
from nemledger.intake.meter.readings import NET, ROUNDING, Channel, Readings
from nemledger.intake.meter.repeats import finest, once_each, touching

DELIVERED_ONLY = (
    "The file has delivered energy only, so received energy is taken to be 0. "
    "If the customer exports, get a file with both directions."
)
NET_ONLY = (
    "The file has intervals with only a net figure, which was split by its sign. Their reads are marked net_only, "
    "and an account is held if a charge depends on one direction alone."
)


@dataclass(frozen=True)
class Meter:
    """Both directions are in order and never negative. A net reading is in both, split by sign and flagged.

    `periods` has the same energy by time of use, where the file divides it so.
    """

    name: str
    delivered: Readings
    received: Readings
    periods: Mapping[str, "Meter"] = field(default_factory=dict)
    former_names: tuple[str, ...] = ()

    @property
    def names(self) -> set[str]:
        """Its own, and those of any meters that it was exchanged for."""
        return {self.name, *self.former_names}

    @property
    def both(self) -> Readings:
        return Readings.joined([self.delivered, self.received])

    @property
    def net_only(self) -> bool:
        return bool(self.delivered.flagged(NET).any())


def merged(name: str, channels: Sequence[Channel], zone: tzinfo, notes: Notes) -> Meter:
    """Of channels in true time."""
    periods = {
        period: _merged(period, [each for each in channels if each.period == period], zone, Notes(files=notes.files))
        for period in dict.fromkeys(channel.period for channel in channels if channel.period)
    }
    return replace(_merged(name, channels, zone, notes), periods=periods)


def _merged(name: str, channels: Sequence[Channel], zone: tzinfo, notes: Notes) -> Meter:
    delivered, received, net = (series_of([c for c in channels if c.direction == d], zone, notes) for d in DIRECTIONS)
    if (delivered.energy < 0).any() and not received.energy.any():
        # A signed figure, whatever the file calls it.
        net = finest(once_each(Readings.joined([net, delivered]), zone, notes), zone, notes)
        delivered, received = delivered[:0], received[:0]
    if (received.energy < 0).any() and not (received.energy > 0).any():
        received = received.but(energy=-received.energy)
    for direction, readings in (("delivered", delivered), ("received", received)):
        if (negative := readings.energy < 0).any():
            message = f"the {direction} energy is negative, and the file has both directions"
            raise notes.refusal(readings, negative.argmax(), message, "Correct it, or have the file sent again")
    if len(net):
        delivered, received = _with_net(delivered, received, net, notes)
    elif len(delivered) and not any(channel.direction == "received" for channel in channels):
        notes.warn(DELIVERED_ONLY)
        received = delivered.but(energy=np.zeros_like(delivered.energy))
    return Meter(name, delivered, received)


def _with_net(delivered: Readings, received: Readings, net: Readings, notes: Notes) -> tuple[Readings, Readings]:
    """The net figure stands in only where a direction is missing, and cannot be worked out."""
    _compare(delivered, received, net, notes)
    delivered, received = _completed(delivered, received, net, 1), _completed(received, delivered, net, -1)
    needed = net[~(touching(net, delivered) & touching(net, received))]
    needed = needed.but(flags=needed.flags | NET)
    delivered, received = (
        Readings.joined([own[~touching(own, needed)], needed.but(energy=np.maximum(sign * needed.energy, 0))])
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
    found = found[is_comparable & (found.energy >= 0) & ~touching(found, own)]
    return Readings.joined([own, found]).in_order() if len(found) else own


def _compare(delivered: Readings, received: Readings, net: Readings, notes: Notes) -> None:
    shared = np.intersect1d(np.intersect1d(delivered.start, received.start), net.start)
    inward, outward, stated = (each[np.searchsorted(each.start, shared)] for each in (delivered, received, net))
    alike = (inward.seconds == stated.seconds) & (outward.seconds == stated.seconds)
    if (wrong := alike & (abs(inward.energy - outward.energy - stated.energy) > ROUNDING)).any():
        notes.warn(
            f"The net figure is not delivered less received in {counted(wrong.sum(), 'interval')}, the first at "
            f"{notes.place(stated, wrong.argmax())}. Delivered and received were used."
        )
