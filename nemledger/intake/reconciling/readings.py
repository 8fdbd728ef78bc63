"""A reading ends one read and starts the next. Keep a corrected read's kWh, its dials and its neighbours in step.

Each function raises `BadCell` where no dial could have shown what is asked.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from msgspec.structs import replace

from ledger.errors import quoted
from ledger.events import Dial, MeterRead
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.reconciling import dials
from tariffs.exact import ZERO, figure
from tariffs.usage import totals

# A time-of-use period or None, and a direction.
RegisterName = tuple[str | None, str]


def registers(read: MeterRead) -> dict[RegisterName, list[int]]:
    """The places of each register's dials. It has several after an exchange, the old meter's first."""
    places: dict[RegisterName, list[int]] = defaultdict(list)
    for at, dial in enumerate(read.dials):
        places[dial.period, dial.register].append(at)
    return dict(places)


def with_dials(read: MeterRead, changed: Sequence[Dial]) -> MeterRead:
    """The read with these dials in place of its own, and with the kWh that they then count."""
    gains: dict[str | None, dict[str, Decimal]] = defaultdict(dict)
    for old, new in zip(read.dials, changed, strict=True):
        if new.register != "net" and dials.has_gone_back(new) and not dials.has_gone_back(old):
            message = f"in the read from {read.start} to {read.end}, {dials.backwards(new)}"
            raise BadCell(message, "Check the reading. If that read's other reading is wrong too, correct it first")
        own = gains[new.period]
        own[new.register] = own.get(new.register, ZERO) + (dials.kwh(new) - dials.kwh(old) if new != old else 0)
    if read.tou:
        tou = {
            name: replace(own, **_gained(own.delivered_kwh, own.received_kwh, gains[name], read.net_only))
            for name, own in read.tou.items()
        }
        return replace(read, dials=tuple(changed), tou=tou, delivered_kwh=None, received_kwh=None)
    return replace(read, dials=tuple(changed), **_gained(*totals(read), gains[None], read.net_only))


def fitted(old: MeterRead, new: MeterRead) -> MeterRead:
    """`new`, with the closing reading moved on each of its dials whose kWh are not those of `old`."""
    moved = list(new.dials)
    for name, (*earlier, last) in registers(new).items():
        if (energy := energy_of(new, name)) == energy_of(old, name):
            continue
        dial = energy is not None and dials.counting(moved[last], energy - sum(dials.kwh(moved[at]) for at in earlier))
        if not dial:
            was = moved[last]
            message = (
                f"no reading of the {was.register} dial, which starts at {figure(was.previous)} and has a multiplier "
                f"of {figure(was.multiplier)}, gives those kWh"
            )
            raise BadCell(message, "Correct the reading or the multiplier")
        moved[last] = dial
    return replace(new, dials=tuple(moved))


def neighbours(reads: Iterable[MeterRead], old: MeterRead, new: MeterRead) -> Iterator[MeterRead]:
    """Each read that shares a reading which `new` corrects, as it then is. It keeps its id."""
    before, after = registers(old), registers(new)
    pairs = [
        (old.dials[places[end]], new.dials[after[name][end]], end)
        for name, places in before.items()
        if len(after.get(name, ())) == len(places)
        for end in (0, -1)
    ]
    for read in reads:
        changed, own = list(read.dials), registers(read)
        for was, now, end in pairs:
            ours, theirs = ("current", "previous") if end else ("previous", "current")
            is_adjoining = read.start == old.end if end else read.end == old.start
            if is_adjoining and not read.intervals and (places := own.get((was.period, was.register))):
                dial = changed[at := places[-1 - end]]
                is_same_dial = _is_one_device(was, now, True) and _is_one_device(was, dial, read.meter == old.meter)
                if is_same_dial and getattr(dial, theirs) == getattr(was, ours):
                    changed[at] = replace(dial, **{theirs: getattr(now, ours)})
        if tuple(changed) != read.dials:
            yield with_dials(read, changed)


def with_readings(read: MeterRead, field: str, readings: Mapping[RegisterName, Decimal]) -> tuple[Dial, ...]:
    """The read's dials with other `previous` or `current` readings."""
    changed, own = list(read.dials), registers(read)
    for name, reading in readings.items():
        if name not in own:
            known = ", ".join(map(spelled, own)) or "none, so correct its kWh"
            raise BadCell(f"the read has no dial {quoted(spelled(name))}", f"It has {known}")
        at = own[name][0 if field == "previous" else -1]
        changed[at] = replace(changed[at], **{field: reading})
    return tuple(changed)


def spelled(name: RegisterName) -> str:
    return ".".join(filter(None, name))


def _is_one_device(one: Dial, other: Dial, if_unnamed: bool) -> bool:
    return if_unnamed if None in (one.serial, other.serial) else one.serial == other.serial


def energy_of(read: MeterRead, name: RegisterName) -> Decimal | None:
    period, direction = name
    if period is None:
        delivered, received = totals(read)
    elif register := (read.tou or {}).get(period):
        delivered, received = register.delivered_kwh, register.received_kwh
    else:
        return None
    return {"delivered": delivered, "received": received, "net": delivered - received}[direction]


def _gained(delivered: Decimal, received: Decimal, gains: dict[str, Decimal], net_only: bool) -> dict[str, Decimal]:
    """Beside a net dial, the direction that has no dial of its own is what is left."""
    net = delivered - received + gains.get("net", ZERO)
    delivered, received = delivered + gains.get("delivered", ZERO), received + gains.get("received", ZERO)
    if net_only and gains.keys() == {"net"}:
        delivered, received = max(net, ZERO), max(-net, ZERO)
    elif "net" in gains and "received" not in gains:
        received = delivered - net
    elif "net" in gains and "delivered" not in gains:
        delivered = net + received
    return {"delivered_kwh": delivered, "received_kwh": received}
