"""Check every field of one event."""

from collections.abc import Callable
from typing import Any

from ledger import events
from ledger.admission.checks.prices import check_prices
from ledger.admission.checks.programs import check_adoption, check_amendment
from ledger.admission.checks.reads import check_read
from ledger.admission.checks.schedules import check_schedule
from ledger.admission.checks.values import MAX_KW, MAX_KWH, MAX_MONEY, MAX_PRICE, Faults
from ledger.errors import quoted

# A field means the same in every event that has it.
_BY_FIELD: dict[str, Callable[[Faults, str, Any], object]] = {
    **dict.fromkeys(("id", "account", "program", "rate", "production_meter"), Faults.name),
    **dict.fromkeys(("actor", "reason", "waiver", "label", "bill", "replaces", "voids", "accepts"), Faults.text),
    **dict.fromkeys(("date", "effective", "agreement_date", "period_start", "first_read", "returned_on"), Faults.day),
    **dict.fromkeys(("refundable", "minimums"), Faults.money),
    **dict.fromkeys(("money", "charges", "balance", "not_yet_due"), lambda f, k, v: f.money(k, v, signed=True)),
    **dict.fromkeys(("capacity_kw", "peak_kw", "service_amps"), lambda f, k, v: f.positive(k, v, MAX_KW)),
    **dict.fromkeys(("surplus_rate", "nbc_per_kwh"), lambda f, k, v: f.number(k, v, MAX_PRICE)),
    "program_fee": lambda f, k, v: f.number(k, v, MAX_MONEY),
    **dict.fromkeys(("kwh", "rolled_in_kwh", "rolled_left_kwh"), lambda f, k, v: f.number(k, v, MAX_KWH)),
    "net_kwh": lambda f, k, v: f.number(k, v, MAX_KWH, signed=True),
    "billing_days": lambda f, k, v: f.count(k, v, 0, 100_000),
}


def check_event(event: events.SubmittedEvent, faults: Faults) -> None:
    by_field, whole = _PLANS[type(event)]
    for field, check in by_field:
        if (value := getattr(event, field)) is not None:
            check(faults, field, value)
    if event.id.startswith(events.RESERVED_PREFIX):
        faults.add(
            "id",
            f"{quoted(event.id)} starts with {events.RESERVED_PREFIX}, which is kept for billing runs",
            "Choose another id",
        )
    if whole:
        whole(event, faults)


def _check_meters(event: events.Interconnected | events.FacilityChanged, faults: Faults) -> None:
    if event.meters and faults.items("meters", len(event.meters)):
        for name in event.meters:
            faults.name("meters", name)
        if len(set(event.meters)) < len(event.meters):
            faults.add("meters", "a meter is listed twice", "List each once")


def _check_amount(event: events.MoneyEvent, faults: Faults) -> None:
    is_adjustment = isinstance(event, events.AdjustmentPosted)
    if faults.money("amount", event.amount, signed=True) and event.amount < 0 and not is_adjustment:
        faults.add("amount", f"{event.amount:f} is negative", "Void the event to be undone, or post an adjustment")


def _check_opening(event: events.BroughtForward, faults: Faults) -> None:
    if event.kwh_by_period is not None:
        faults.named("kwh_by_period", event.kwh_by_period, MAX_KWH)
        if event.kwh is not None:
            faults.add("kwh_by_period", "it is given beside kwh", "Give one of the two")


def _check_voiding(event: events.Voided, faults: Faults) -> None:
    if event.replaces is not None:
        faults.add("replaces", "a Voided is for good", "To bring an event back, send it again under a new id")


def _check_acceptance(event: events.DoubtAccepted, faults: Faults) -> None:
    if not (event.reason or "").strip():
        faults.add("reason", "it is missing", "Say why the doubt is unfounded: the reason stays in the log")


_WHOLE: dict[type, Callable[[Any, Faults], None]] = {
    events.MeterRead: check_read,
    events.RatePublished: lambda event, faults: check_schedule(event.schedule, faults),
    events.ProgramAdopted: check_adoption,
    events.ProgramAmended: check_amendment,
    events.ProgramPricesPublished: check_prices,
    events.Interconnected: _check_meters,
    events.FacilityChanged: _check_meters,
    events.FeeCharged: _check_amount,
    events.AdjustmentPosted: _check_amount,
    events.PaymentReceived: _check_amount,
    events.RefundPaid: _check_amount,
    events.BroughtForward: _check_opening,
    events.DoubtAccepted: _check_acceptance,
    events.Voided: _check_voiding,
}
_PLANS = {
    kind: (
        [(field, _BY_FIELD[field]) for field in kind.__struct_fields__ if field in _BY_FIELD],
        _WHOLE.get(kind),
    )
    for kind in events.SUBMITTED_TYPES.values()
}
