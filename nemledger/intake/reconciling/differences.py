"""Say what an event holds, and how a file's version of it differs from the ledger's."""

from collections.abc import Iterator
from decimal import Decimal
from math import lcm

import msgspec

from ledger.errors import quoted
from ledger.events import Dial, Event, MeterRead
from tariffs.exact import exact, figure
from tariffs.usage import Intervals, Register, Series, totals

_NOT_CONTENT = ("id", "actor", "reason", "replaces", "account")


@exact
def summary(event: Event) -> str:
    if not isinstance(event, MeterRead):
        content = ((name, getattr(event, name)) for name in event.__struct_fields__ if name not in _NOT_CONTENT)
        return ", ".join(f"{name} {_shown(value)}" for name, value in content if not (value is None or value is False))
    delivered, received = totals(event)
    details = (
        event.meter and f"meter {event.meter}",
        event.tou and f"registers {_shown(tuple(event.tou))}",
        event.intervals and f"{event.intervals.minutes}-minute intervals",
        event.demand_kw is not None and f"demand {figure(event.demand_kw)} kW",
        event.quality == "estimated" and "estimated",
        event.net_only and "net only",
    )
    usage = f"{event.start} to {event.end}: delivered {figure(delivered)} kWh, received {figure(received)} kWh"
    return ", ".join([usage, *(detail for detail in details if detail)])


def differences(stored: Event, new: Event) -> list[str]:
    """Empty if the file says nothing that the ledger does not. A file with less detail does not disagree."""
    if isinstance(stored, MeterRead) and isinstance(new, MeterRead):
        return list(_of_reads(stored, new))
    names = (name for name in new.__struct_fields__ if name not in _NOT_CONTENT)
    return [text for name in names for text in _changed(name, getattr(stored, name), getattr(new, name))]


def _of_reads(stored: MeterRead, new: MeterRead) -> Iterator[str]:
    yield from _changed("start", stored.start, new.start)
    yield from _changed("end", stored.end, new.end)
    if stored.meter:
        yield from _changed("the meter", quoted(stored.meter), new.meter and quoted(new.meter))
    (delivered, received), (new_delivered, new_received) = totals(stored), totals(new)
    if new.net_only:
        yield from _changed("net kWh", delivered - received, new_delivered - new_received)
    else:
        yield from _changed("delivered_kwh", delivered, new_delivered)
        yield from _changed("received_kwh", received, new_received)
        yield from _changed("net_only", stored.net_only, False)
    for name, register in (new.tou or {}).items():
        old = (stored.tou or {}).get(name)
        if old is None or _register_differs(old, register, new.net_only):
            yield from _changed(f"register {quoted(name)}", old, register)
    if new.intervals and (stored.start, stored.end) == (new.start, new.end):
        yield from _of_intervals(stored.intervals, new.intervals, new.net_only)
    yield from _changed("demand_kw", stored.demand_kw, new.demand_kw)
    yield from _changed("quality", stored.quality, new.quality)
    if stored.dials and new.dials:
        before, after = _readings(stored.dials), _readings(new.dials)
        yield from _changed(
            "the dial", ", ".join(sorted(before - after)) or None, ", ".join(sorted(after - before)) or None
        )


def _register_differs(old: Register, new: Register, net_only: bool) -> bool:
    if new.demand_kw not in (None, old.demand_kw):
        return True
    if net_only:
        return old.delivered_kwh - old.received_kwh != new.delivered_kwh - new.received_kwh
    return (old.delivered_kwh, old.received_kwh) != (new.delivered_kwh, new.received_kwh)


def _of_intervals(old: Intervals | None, new: Intervals, net_only: bool) -> Iterator[str]:
    if old == new:
        return
    if old is None or new.minutes % old.minutes:
        yield f"the file has {new.minutes}-minute intervals, which the ledger lacks"
        return
    minutes, exponent = lcm(old.minutes, new.minutes), min(old.exponent, new.exponent)

    def comparable(intervals: Intervals) -> list[object]:
        step, scale = minutes // intervals.minutes, 10 ** (intervals.exponent - exponent)
        pairs = zip(_sums(intervals.delivered_wh, step, scale), _sums(intervals.received_wh, step, scale), strict=False)
        return [pair[0] - pair[1] if net_only else pair for pair in pairs]

    before, after = comparable(old), comparable(new)
    if len(before) != len(after):
        yield from _changed("the number of intervals", len(before), len(after))
    elif unequal := [n for n, (one, other) in enumerate(zip(before, after, strict=True), 1) if one != other]:
        yield f"{len(unequal):,} of {len(after):,} intervals differ, the first being number {unequal[0]:,}"


def _sums(series: Series, step: int, scale: int) -> list[int]:
    values = list(series)
    return [sum(values[at : at + step]) * scale for at in range(0, len(values), step)]


def _readings(dials: tuple[Dial, ...]) -> set[str]:
    return {f"{figure(dial.previous)} to {figure(dial.current)}" for dial in dials}


def _changed(name: str, old: object, new: object) -> Iterator[str]:
    if new is not None and old != new:
        yield f"{name} is {_shown(old)} in the ledger and {_shown(new)} in the file"


def _shown(value: object) -> str:
    if isinstance(value, Register):
        value = {name: part for name, part in msgspec.structs.asdict(value).items() if part is not None}
    if isinstance(value, dict):
        return "; ".join(f"{name} {_shown(part)}" for name, part in value.items())
    if isinstance(value, tuple):
        return "; ".join(map(_shown, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "absent" if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)
