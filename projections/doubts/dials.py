"""Doubts about the dial readings that a read keeps as evidence."""

from collections.abc import Iterator, Sequence

from ledger.events import Dial, MeterRead
from projections.doubts.doubt import Finding
from projections.doubts.paces import Pace
from projections.doubts.words import CORRECT_OR_ACCEPT
from tariffs.exact import figure

_ADVICE = f"Check the readings against the meter. {CORRECT_OR_ACCEPT}"


def dial_faults(pace: Pace, others: Sequence[Pace]) -> Iterator[Finding]:
    """Energy between where one read leaves a dial and the next takes it up is billed twice, or never."""
    read = pace.read
    if not read.dials:
        return
    for other in others:
        # A jump is told of the later read, unless that one is settled.
        if other.read.end == read.start:
            yield from _jumps(other.read, read)
        elif other.read.start == read.end and other.is_settled:
            yield from _jumps(read, other.read)
    for dial in read.dials:
        if dial.digits and dial.register != "net" and 0 < 2 * (dial.previous - dial.current) < 10**dial.digits:
            # A slip of the pen, such as 490 after 500, looks like almost a whole turn.
            counted = (dial.current - dial.previous + 10**dial.digits) * dial.multiplier
            detail = (
                f"From {figure(dial.previous)} to {figure(dial.current)} was taken as most of a turn of the dial, "
                f"{figure(counted)} kWh."
            )
            yield Finding("dials", detail, _ADVICE, float(counted))


def _jumps(before: MeterRead, after: MeterRead) -> Iterator[Finding]:
    if before.meter != after.meter and None not in (before.meter, after.meter):
        return
    left = {_name(dial): dial for dial in before.dials}
    for name, dial in {_name(dial): dial for dial in reversed(after.dials)}.items():
        old = left.get(name, dial)
        if old is not dial and old.current != dial.previous:
            detail = (
                f"On {after.start} the {dial.register} dial starts at {figure(dial.previous)}, and the read before "
                f"left it at {figure(old.current)}. Unless the meter was exchanged, one of the two is wrong."
            )
            yield Finding("dials", detail, _ADVICE, float((dial.previous - old.current) * dial.multiplier))
        elif old.multiplier != dial.multiplier:
            detail = (
                f"On {after.start} the {dial.register} dial's multiplier changes from {figure(old.multiplier)} "
                f"to {figure(dial.multiplier)}, and the meter does not."
            )
            moved = (dial.current - dial.previous) * (dial.multiplier - old.multiplier)
            yield Finding("dials", detail, _ADVICE, float(moved))


def _name(dial: Dial) -> tuple[str | None, str | None, str]:
    return dial.serial, dial.period, dial.register
