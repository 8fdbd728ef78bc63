"""Any event in one line, and the day from which it was true."""

from collections.abc import Mapping
from datetime import date

import msgspec

from ledger import events
from ledger.events import AnyEvent
from ledger.stream import Stream, target_of
from nemledger.dispute.phrases import kwh, listed, signed, spaced
from projections.bills.issued import totals_of
from tariffs.exact import dollars, figure
from tariffs.usage import totals

SURPLUS_OPTIONS = {
    "payment": "a payment",
    "bill_credit": "a credit on the bill",
    "rollover": "a rollover as kWh",
    "none": "no compensation",
}


def events_by_id(*streams: Stream) -> dict[str, AnyEvent]:
    return {record.event.id: record.event for stream in streams for record in stream.records}


def describe(event: AnyEvent, known: Mapping[str, AnyEvent]) -> str:
    """A correction also says what it took out of force, which `known` holds by id."""
    target = known.get(target_of(event) or "")
    if isinstance(event, events.Voided):
        return f"Voided: {_own(target)}" if target else f"Voided {event.voids}"
    if isinstance(event, events.DoubtAccepted) and event.accepts in known:
        return f"Looked into, and accepted: {_own(known[event.accepts])}"
    if isinstance(event, events.MeterRead) and isinstance(target, events.MeterRead):
        return _corrected_read(event, target)
    return f"{_own(event)} (corrected)" if target else _own(event)


def true_on(event: AnyEvent, known: Mapping[str, AnyEvent]) -> date | None:
    """A read or bill counts on its read date, and a voiding with what it voids. An adoption has no date."""
    if isinstance(event, events.Voided):
        return true_on(known[event.voids], known) if event.voids in known else None
    days = (getattr(event, field, None) for field in ("end", "read_date", "date", "effective"))
    return next(filter(None, days), None)


def _own(event: AnyEvent) -> str:
    match event:
        case events.MeterRead():
            return f"{_read_name(event)}: " + ", ".join(f"{name} {value}" for name, value in _measured(event).items())
        case events.BillIssued():
            total = dollars(totals_of(event).total)
            if event.revision == 1:
                return f"Bill of {event.read_date} issued: {total}"
            return f"Bill of {event.read_date}, revision {event.revision}: {total}, posting {signed(event.posted)}"
        case events.BillCancelled():
            return f"Bill of {event.read_date} cancelled, posting {signed(event.posted)}"
        case events.DatedEvent():
            return _dated(event)
        case events.ProgramAdopted():
            return f"Program {event.program} adopted" + (f", based on {event.based_on}" if event.based_on else "")
        case events.ProgramAmended():
            return f"Program {event.program} amended from {event.effective}: {listed(list(event.rules.given()))}"
        case events.RatePublished():
            return f"Rate {event.rate} published, in force from {event.effective}"
        case events.ProgramPricesPublished():
            return f"Prices of {event.program} from {event.effective}: {_prices(event)}"
        case events.PeakDemandDeclared():
            return f"Peak demand of {event.program} from {event.effective}: {figure(event.peak_kw)} kW"
    return type(event).__name__


def _dated(event: events.DatedEvent) -> str:
    on = event.date
    match event:
        case events.Interconnected():
            facility = f"{figure(event.capacity_kw)} kW {spaced(event.technology)}, {spaced(event.customer_class)}"
            return f"Interconnected on {on}: {facility}, program {event.program}, rate {event.rate}{_production(event)}"
        case events.SurplusElected():
            extras = (", W-9 on file" if event.w9 else "") + (", RECs transferred" if event.transfer_recs else "")
            return f"Election of {on}: {SURPLUS_OPTIONS[event.option]} for surplus{extras}"
        case events.BillingElected():
            return f"Election of {on}: {event.billing} billing"
        case events.RateChanged():
            as_class = f", as {spaced(event.customer_class)}" if event.customer_class else ""
            return f"Moved to rate {event.rate} on {on}{as_class}"
        case events.FacilityChanged():
            amps = f", {figure(event.service_amps)} A service" if event.service_amps else ""
            meters = f", meters {listed(event.meters)}" if event.meters else ""
            return f"Facility changed on {on}: {figure(event.capacity_kw)} kW{amps}{meters}{_production(event)}"
        case events.ProgramChanged():
            return f"Moved to program {event.program} on {on}"
        case events.Terminated():
            return f"Service ended on {on}"
        case events.FeeCharged():
            return f"Fee of {dollars(event.amount)} on {on}: {event.label}"
        case events.AdjustmentPosted():
            return f"Adjustment of {signed(event.amount)} on {on}: {event.label}"
        case events.PaymentReceived():
            return f"Payment of {dollars(event.amount)} received on {on}"
        case events.RefundPaid():
            return f"Refund of {dollars(event.amount)} paid on {on}"
        case events.DoubtAccepted():
            is_missing = event.accepts == events.missing_read_id(event.account, on)
            return f"Looked into, and accepted: {f'no read from {on}' if is_missing else event.accepts}"
        case events.BroughtForward():
            return f"Brought forward from another system on {on}"
    return type(event).__name__


def _production(event: events.Interconnected | events.FacilityChanged) -> str:
    return f", production meter {event.production_meter}" if event.production_meter else ""


def _read_name(read: events.MeterRead) -> str:
    kind = "Estimated read" if read.quality == "estimated" else "Read"
    return f"{kind}{f' of meter {read.meter}' if read.meter else ''} {read.start} to {read.end}"


def _measured(read: events.MeterRead) -> dict[str, str]:
    delivered, received = totals(read)
    if read.net_only:
        return {"net": kwh(delivered - received)}
    demand = {} if read.demand_kw is None else {"demand": f"{figure(read.demand_kw)} kW"}
    return {"delivered": kwh(delivered), "received": kwh(received)} | demand


def _corrected_read(read: events.MeterRead, old: events.MeterRead) -> str:
    def facts(each: events.MeterRead) -> dict[str, str]:
        registers = {
            f"{name} {spaced(field).removesuffix(' kwh')}": figure(value)
            for name, register in (each.tou or {}).items()
            for field, value in msgspec.structs.asdict(register).items()
            if value is not None
        }
        dials: dict[str, str] = {}
        for dial in each.dials:
            name = " ".join(filter(None, (dial.period, dial.register)))
            dials.setdefault(f"previous {name} reading", figure(dial.previous))
            dials |= {f"{name} reading": figure(dial.current), "multiplier": figure(dial.multiplier)}
        dates = {"start": str(each.start), "end": str(each.end)}
        return {**dates, **_measured(each), **registers, **dials, "quality": each.quality}

    was = facts(old)
    changes = [
        f"{name} {value}" + (f" (was {was[name]})" if name in was else "")
        for name, value in facts(read).items()
        if value != was.get(name)
    ]
    return f"{_read_name(read)} corrected: {', '.join(changes) or 'the same totals'}"


def _prices(event: events.ProgramPricesPublished) -> str:
    prices = {
        "surplus rate": event.surplus_rate,
        **{f"surplus candidate {name}": price for name, price in (event.surplus_candidates or {}).items()},
        "program fee": event.program_fee,
        "non-bypassable charge": event.nbc_per_kwh,
    }
    hourly = []
    if exports := event.export_prices:
        prices |= {f"exports ({name})": price for name, price in (exports.by_period or {}).items()}
        prices["other exports" if exports.by_period else "exports"] = exports.price
        if table := exports.by_hour:
            every = [price for month in (*table.weekday, *table.weekend) for price in month]
            hourly.append(f"exports by the hour, from {dollars(min(every))} to {dollars(max(every))}")
    return ", ".join([*(f"{name} {dollars(price)}" for name, price in prices.items() if price is not None), *hourly])
