"""Doubts about the dial readings that a read keeps as evidence."""

from collections.abc import Collection, Iterator, Sequence

from ledger.events import Dial, MeterRead
from projections.doubts.doubt import Finding
from projections.doubts.paces import Pace
from projections.doubts.words import CORRECT_OR_ACCEPT, kwh
from tariffs.exact import figure

_ADVICE = f"Check the readings against the meter. {CORRECT_OR_ACCEPT}"


def dial_faults(pace: Pace, others: Sequence[Pace], wanted: Collection[str]) -> Iterator[Finding]:
    """Energy between where one read leaves a dial and the next takes it up is billed twice, or never."""
    read = pace.read
    if not read.dials:
        return
    for other in others:
        # A jump is told of the later read, if that is among those being looked at.
        if other.read.end == read.start:
            yield from _jumps(other.read, read)
        elif other.read.start == read.end and other.read.id not in wanted and not other.is_accepted:
            yield from _jumps(read, other.read)
    yield from (_long_way_round(dial) for dial in read.dials if _has_slipped_back(dial))
    for register, billed in zip(("delivered", "received"), pace.kwh, strict=True):
        yield from _disagreement([dial for dial in read.dials if dial.register == register], billed)


def _has_slipped_back(dial: Dial) -> bool:
    """A slip of the pen, such as 490 after 500, looks like almost a whole turn."""
    return bool(dial.digits and dial.register != "net" and 0 < dial.previous - dial.current < 10**dial.digits / 2)


def _long_way_round(dial: Dial) -> Finding:
    readings = f"From {figure(dial.previous)} to {figure(dial.current)}"
    detail = f"{readings} was taken as most of a turn of the dial, {kwh(_counted(dial))}."
    return Finding("dials", detail, _ADVICE, _counted(dial))


def _disagreement(dials: Sequence[Dial], billed: float) -> Iterator[Finding]:
    """Dials are never billed from, so nothing else holds a read's kWh to them."""
    counting = [dial for dial in dials if dial.period is None] or dials
    counted = sum(map(_counted, counting))
    # A dial shows whole units.
    if dials and abs(counted - billed) > sum(float(dial.multiplier) for dial in counting):
        detail = f"The {dials[0].register} dial counted {kwh(counted)}, and the read says {kwh(billed)}."
        yield Finding("dials", detail, _ADVICE, billed - counted)


def _counted(dial: Dial) -> float:
    turn = 10**dial.digits if dial.digits and dial.current < dial.previous else 0
    return float((dial.current - dial.previous + turn) * dial.multiplier)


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
            yield Finding("dials", detail, _ADVICE, _counted(dial) * float(1 - old.multiplier / dial.multiplier))


def _name(dial: Dial) -> tuple[str | None, str | None, str]:
    return dial.serial, dial.period, dial.register
