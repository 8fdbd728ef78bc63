"""Tables with one column of energy, whose rows say which way it went."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ledger.errors import quoted, refusal
from nemledger.intake.cells.times import DAY
from nemledger.intake.cells.words import Direction
from nemledger.intake.meter.layouts.interval_rows.labels import DIRECTION_CURE, Label
from nemledger.intake.meter.readings import Channel, Readings


def directions_of(lines: Mapping[Label, int]) -> dict[Label, Direction | None]:
    """`lines` has each label's first line. Rows that differ in a way that is not understood are refused."""
    electric = [label for label in lines if not label.other]
    named = {label.direction for label in electric} - {None}
    unnamed = [label for label in electric if not label.direction]
    found = {label: label.direction for label in lines}
    for label in unnamed:
        if named == {"received"} and "usage" in label.kind.split():
            found[label] = "delivered"
        elif named or _telling(label) != _telling(unnamed[0]):
            marked = f"is marked {quoted(label.kind)}" if label.kind else "has no mark"
            message = f"the row {marked}, unlike others, and that does not say which way its energy went"
            raise refusal(message, DIRECTION_CURE, line=lines[label])
    for label in electric:
        if "net" in named and len(named) == 2 and label.direction and not label.is_sure:
            message = f"beside a net figure, {quoted(label.kind)} may not have passed the meter"
            raise refusal(message, DIRECTION_CURE, line=lines[label])
    return found


def _telling(label: Label) -> set[str]:
    return set(label.kind.split()) - {"electric", "electricity", "energy", "usage"}


def with_signs_joined(parts: dict[Channel, list[Readings]]) -> dict[Channel, list[Readings]]:
    for outward in [channel for channel in parts if channel.direction == "received"]:
        inward = replace(outward, direction="delivered")
        if inward in parts and (net := _as_signed(parts[inward], parts[outward])):
            del parts[inward], parts[outward]
            parts.setdefault(replace(outward, direction="net"), []).append(net)
    return parts


def _as_signed(delivered: Sequence[Readings], received: Sequence[Readings]) -> Readings | None:
    """One row for each interval, marked now one way and now the other, is a net figure with its sign in words."""
    inward, outward = Readings.joined(delivered), Readings.joined(received)
    if np.isin(outward.start, inward.start).any() or (inward.energy < 0).any():
        return None
    if np.isin(outward.start // DAY, inward.start // DAY).mean() <= 0.5:
        return None
    both = Readings.joined([inward, outward.but(energy=-abs(outward.energy))])
    return both[np.argsort(both.line, kind="stable")]
