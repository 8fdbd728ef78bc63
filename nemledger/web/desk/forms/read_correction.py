"""The form that corrects a read. Its fields follow what the meter gave: totals, registers or intervals."""

from collections.abc import Iterator
from typing import Any

from ledger.errors import NotFound, quoted, refusal
from ledger.events import Event, MeterRead
from nemledger.dispute.descriptions import describe
from nemledger.dispute.read_correction import draft_read_correction
from nemledger.intake.reconciling.readings import registers, spelled
from nemledger.web.desk.event import named_event
from nemledger.web.desk.forms.fields import REASON, Field, Values, typed
from nemledger.web.desk.forms.previewing import Form
from nemledger.web.desk.forms.usage import DELIVERED_HINT, FIGURES, QUALITIES, RECEIVED_HINT, usage_in
from nemledger.web.desk.visit import Visit
from tariffs.usage import totals

_NEIGHBOUR = "The read that shares this date moves with it."
_READINGS = {"previous_readings": ("previous", 0), "readings": ("current", -1)}
_DIALS = "Or correct the dials. Either way, the read that shares a reading moves with it"


def correction(visit: Visit) -> Form:
    read = named_event(visit).event
    if not isinstance(read, MeterRead):
        raise NotFound(f"Event {quoted(read.id, 200)} is not a read.")
    # Only on opening the form: the second click of a double click finds the read replaced, and is harmless.
    if not visit.is_sent and read.id not in visit.ledger.customer_generator(read.account).live:
        raise refusal(
            "this read has been replaced or voided", "Choose Correct a read on the account for the one in force"
        )
    fields = list(_fields(read))

    def draft(values: Values) -> list[Event]:
        changed: dict[str, Any] = {f.name: values[f.name] for f in fields if values[f.name] != f.value}
        for argument in _READINGS:
            given = [name for name in changed if name.startswith(f"{argument}.")]
            changed[argument] = {name.removeprefix(f"{argument}."): changed.pop(name) for name in given}
        changed |= usage_in(changed)
        changed |= {
            name: bool(changed[name]) for name in ("drop_intervals", "drop_dials", "net_only") if name in changed
        }
        whole = {name: value for name, value in changed.items() if "." not in name}
        return draft_read_correction(visit.ledger, read.id, reason=values["reason"], **whole)

    return Form(
        title="Correct a read",
        intro=f"{describe(read, {})}. The correction replaces it, and both stay in the log.",
        account=read.account,
        subject={"id": read.id},
        fields=[*fields, REASON],
        draft=draft,
    )


def _fields(read: MeterRead) -> Iterator[Field]:
    for period, register in (read.tou or {}).items():
        for name, words in FIGURES.items():
            if (value := getattr(register, name)) is not None:
                yield Field(f"tou.{period}.{name}", f"{period}, {words}", "figure", typed(value))
    if not read.tou:
        delivered, received = totals(read)
        yield Field("delivered_kwh", "Delivered kWh", "figure", typed(delivered), DELIVERED_HINT)
        yield Field("received_kwh", "Received kWh", "figure", typed(received), RECEIVED_HINT)
    if read.intervals:
        yield Field("drop_intervals", "Drop the intervals, and bill from these totals", "check")
    elif read.dials:
        yield from _dial_fields(read)
    if read.net_only:
        yield Field("net_only", "The meter gave only the difference", "check", "on")
    demand = read.demand_kw
    yield Field("demand_kw", "Demand kW", "figure", typed(demand), is_required=demand is not None)
    yield Field("start", "First day", "date", str(read.start), _NEIGHBOUR)
    yield Field("end", "Read date", "date", str(read.end), _NEIGHBOUR)
    yield Field("quality", "Quality", "choice", read.quality, choices=QUALITIES)


def _dial_fields(read: MeterRead) -> Iterator[Field]:
    for name, places in registers(read).items():
        for argument, (which, at) in _READINGS.items():
            label = f"{', '.join(filter(None, name)).capitalize()}, {which} reading"
            reading = typed(getattr(read.dials[places[at]], which))
            yield Field(f"{argument}.{spelled(name)}", label, "figure", reading, group=_DIALS)
    if len({dial.multiplier for dial in read.dials}) == 1:
        yield Field("multiplier", "Multiplier", "figure", typed(read.dials[0].multiplier), group=_DIALS)
    yield Field(
        "drop_dials", "Drop the dials: the meter counted wrongly, so no other read moves", "check", group=_DIALS
    )
