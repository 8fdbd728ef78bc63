"""A corrected read, as the events that replace it and keep its neighbours joined to it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import Any

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.errors import NotFound, Refused, quoted, refusal, suggestion
from ledger.events import Event, MeterRead, Voided
from ledger.ports import Reader
from nemledger.accounts.bill_lookup import parse_bill
from nemledger.accounts.replaying import load
from nemledger.dispute.dial_correction import DialChanges, sharing_a_reading
from nemledger.dispute.drafts import Day, Figure, checked, find_event, require_reason, substance, with_derived_id
from tariffs.exact import exact
from tariffs.usage import totals

Registers = Mapping[str, Mapping[str, Figure]]


@exact
def draft_read_correction(
    ledger: Reader,
    read: str,
    *,
    reason: str,
    meter: str | None = None,
    delivered_kwh: Figure | None = None,
    received_kwh: Figure | None = None,
    registers: Registers | None = None,
    readings: Mapping[str, Figure] | None = None,
    previous_readings: Mapping[str, Figure] | None = None,
    multiplier: Figure | None = None,
    demand_kw: Figure | None = None,
    start: Day | None = None,
    end: Day | None = None,
    quality: str | None = None,
    net_only: bool | None = None,
    drop_intervals: bool = False,
    drop_dials: bool = False,
    actor: str | None = None,
) -> list[Event]:
    """`read` is ACCOUNT/READ-DATE, with `meter` if there are several, or a read's id. What is not given stays.

    `registers` maps a time-of-use period to the fields that change in it. A moved date also moves in
    the reads that share it, whose kWh stay as they are.

    `readings` and `previous_readings` are by dial, as "delivered" or "peak.delivered". Other kWh move the dials
    too, and a reading moves in the read that shares it. `drop_dials` corrects the kWh of this read alone.
    """
    require_reason(reason)
    usage = _given(delivered_kwh=delivered_kwh, received_kwh=received_kwh)
    other = _given(demand_kw=demand_kw, start=start, end=end, quality=quality, net_only=net_only)
    dials = DialChanges(readings or {}, previous_readings or {}, multiplier, drop_dials)
    if not (usage or other or registers or drop_intervals or dials):
        raise refusal("nothing is corrected", "Give the right kWh, readings, registers, demand, dates or quality")
    account, named, old = _locate(ledger, read, meter)
    said = {"reason": reason, "actor": actor}
    new = _replacement(old, _usage(old, usage, registers or {}, drop_intervals) | other | said)
    new = dials.applied(old, new)
    if _measurements(new) == _measurements(old):
        return [old]
    if named is not old:
        message = f"read {quoted(named.id, 200)} was already replaced by {quoted(old.id, 200)}"
        raise refusal(message, f"Correct that one, {account.account}/{old.end}", field="read")
    if old.intervals and new.intervals and (new.start, new.end) != (old.start, old.end):
        raise _has_intervals(old, "its dates cannot move")
    return [with_derived_id(each) for each in (new, *_neighbours(account, old, new, said))]


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _locate(ledger: Reader, name: str, meter: str | None) -> tuple[CustomerGenerator, MeterRead, MeterRead]:
    """The account, the read that was named, and the one that is in force in its place."""
    record = find_event(ledger, name)
    if record and isinstance(record.event, MeterRead):
        account = load(ledger, record.event.account)[0]
        named = next(each for each in _every_read(account) if each.id == name)
        with suppress(Refused):
            # A sender's id may be the very name of the bill, which always means the read in force.
            if parse_bill(name) == (account.account, named.end):
                named = _read_of(account, named.end, meter or named.meter)
    elif record or "/" not in name:
        raise NotFound(f"The ledger has no read {quoted(name, 220)}. Give ACCOUNT/READ-DATE, or a read's id.")
    else:
        account_name, read_date = parse_bill(name)
        account = load(ledger, account_name)[0]
        named = _read_of(account, read_date, meter)
    current = account.retired_by.get(named.id, named)
    while current.id in account.retired_by:
        current = account.retired_by[current.id]
    if isinstance(current, Voided):
        message = f"read {quoted(named.id, 200)} was voided by {quoted(current.id, 200)}"
        raise refusal(message, "Append a new read in its place", field="read")
    assert isinstance(current, MeterRead)
    return account, named, current


def _every_read(account: CustomerGenerator) -> list[MeterRead]:
    return [record.event for record in account.records if isinstance(record.event, MeterRead)]


def _read_of(account: CustomerGenerator, read_date: date, meter: str | None) -> MeterRead:
    def matching(reads: list[MeterRead]) -> list[MeterRead]:
        return [read for read in reads if read.end == read_date and meter in (None, read.meter)]

    found = matching(account.reads) or matching(_every_read(account))[-1:]
    if len(found) == 1:
        return found[0]
    if meters := [f"{read.meter or 'unnamed'} ({read.id})" for read in account.reads if read.end == read_date]:
        message = f"the meters read on {read_date} are {', '.join(meters)}"
        raise refusal(message, "Name one of those meters, or give its read's id", field="meter")
    nearest = sorted({read.end for read in account.reads}, key=lambda day: abs(day - read_date))[:6]
    known = f"The nearest are of {', '.join(map(str, sorted(nearest)))}" if nearest else "It has none yet"
    raise NotFound(f"Account {quoted(account.account)} has no read of {read_date}. {known}.")


def _usage(old: MeterRead, usage: dict[str, Any], registers: Registers, drop_intervals: bool) -> dict[str, Any]:
    if old.intervals and (usage or registers) and not drop_intervals:
        raise _has_intervals(old, "its kWh are their sum")
    if registers:
        tou = {name: _given(**msgspec.structs.asdict(each)) for name, each in (old.tou or {}).items()}
        for name, fields in registers.items():
            if old.tou and name not in tou and not {"delivered_kwh", "received_kwh"} <= fields.keys():
                cure = f"{suggestion(name, tou)}It has {', '.join(tou)}. To add a register, give both directions"
                raise refusal(f"the read has no register {quoted(name)}", cure, field="registers")
            tou[name] = tou.get(name, {}) | dict(fields)
        return {"intervals": None, "tou": tou, "delivered_kwh": None, "received_kwh": None} | usage
    if old.tou and usage:
        message = f"read {quoted(old.id, 200)} has registers, and its kWh are their sum"
        raise refusal(message, f"Correct the register that is wrong: {', '.join(old.tou)}", field=next(iter(usage)))
    if old.intervals and drop_intervals:
        delivered, received = totals(old)
        return {"intervals": None, "delivered_kwh": delivered, "received_kwh": received} | usage
    return usage


def _neighbours(
    account: CustomerGenerator, old: MeterRead, new: MeterRead, said: dict[str, Any]
) -> Iterator[MeterRead]:
    moves = {was: now for was, now in ((old.start, new.start), (old.end, new.end)) if was != now}
    redialled = sharing_a_reading(account, old, new)
    for read in account.reads:
        if read is old or not (read.id in redialled or moves.keys() & {read.start, read.end}):
            continue
        start, end = moves.get(read.start, read.start), moves.get(read.end, read.end)
        shares = f"read {quoted(read.id, 200)} ({read.start} to {read.end}) shares the date"
        if read.intervals:
            raise refusal(f"{shares}, and has intervals", "Append both reads with their intervals cut at the new date")
        if start >= end:
            raise refusal(f"{shares}, and would be left with no days", "Check the date, or void that read first")
        yield _replacement(redialled.get(read.id, read), {"start": start, "end": end} | said)


def _replacement(old: MeterRead, changes: dict[str, Any]) -> MeterRead:
    fields = msgspec.structs.asdict(old) | changes | {"replaces": old.id, "id": None}
    read = checked("MeterRead", **fields)
    assert isinstance(read, MeterRead)
    return read


def _measurements(read: MeterRead) -> object:
    return totals(read), substance(read, replaces=None, delivered_kwh=None, received_kwh=None)


def _has_intervals(read: MeterRead, consequence: str) -> Refused:
    return refusal(
        f"read {quoted(read.id, 200)} has intervals, so {consequence}",
        "Bring the right intervals in by `nemledger import meter` with --correct, or append a read that replaces it, "
        "or give totals or registers with --drop-intervals. "
        "Without intervals, time-of-use and demand charges need registers and a demand",
        field="intervals",
    )
