"""Name the times for which a meter has no reading."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from nemledger.common.wording import counted
from nemledger.intake.cells.times import HOUR
from nemledger.intake.meter.clock import local, shown
from nemledger.intake.meter.readings import ON_CLOCK, Readings

_NAMED = 8

Gap = tuple[int, int]


def what_is_missing(sides: Sequence[Readings], opens: int, closes: int, zone: tzinfo) -> str | None:
    """Of delivered and received readings that lie between two moments."""
    delivered, received = (_gaps(side, opens, closes) for side in sides)
    named = [("readings", delivered)]
    if delivered != received:
        named = [("delivered energy", delivered), ("received energy", received)]
    missing = ", and ".join(f"no {name} from {_spans(gaps, zone)}" for name, gaps in named if gaps)
    is_on_clock = sides[0].flagged(ON_CLOCK).any()
    if is_on_clock and any(end - start == HOUR and local(start, zone).fold for start, end in delivered):
        missing += ". If the utility adds both passes of the repeated hour into one, give --merged-hour"
    return missing or None


def span(start: int, end: int, zone: tzinfo) -> str:
    return f"{shown(start, zone)} to {shown(end, zone)}"


def _gaps(side: Readings, opens: int, closes: int) -> list[Gap]:
    reached, resumed = np.insert(side.end, 0, opens), np.append(side.start, closes)
    missing = reached < resumed
    return list(zip(reached[missing].tolist(), resumed[missing].tolist(), strict=True))


def _spans(gaps: Sequence[Gap], zone: tzinfo) -> str:
    more = f", and in {counted(len(gaps) - _NAMED, 'more gap')}" if len(gaps) > _NAMED else ""
    return ", from ".join(span(*gap, zone) for gap in gaps[:_NAMED]) + more
