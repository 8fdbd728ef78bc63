"""A read that no file brought, from its kWh or from the meter's dials."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from msgspec.structs import asdict, replace

from ledger.customer_generator import CustomerGenerator
from ledger.errors import refusal
from ledger.events import Dial, Event, MeterRead
from ledger.ports import Reader
from nemledger.accounts.replaying import load
from nemledger.dispute.dial_correction import DialChanges
from nemledger.dispute.drafts import Day, Figure, checked, drafted
from nemledger.intake.reconciling import readings as dials
from tariffs.exact import ZERO, exact
from tariffs.usage import Register


@exact
def draft_read(
    ledger: Reader,
    account: str,
    start: Day,
    end: Day,
    *,
    delivered_kwh: Figure | None = None,
    received_kwh: Figure | None = None,
    registers: Mapping[str, Mapping[str, Figure]] | None = None,
    readings: Mapping[str, Figure] | None = None,
    demand_kw: Figure | None = None,
    meter: str | None = None,
    quality: str | None = None,
    reason: str | None = None,
    actor: str | None = None,
) -> list[Event]:
    """`registers` maps each time-of-use period to its figures.

    In place of kWh, `readings` gives every dial that the read before had, as in `{"delivered": 10400}`.
    """
    usage: dict[str, Any] = {"delivered_kwh": delivered_kwh, "received_kwh": received_kwh, "tou": registers}
    fields = {"start": start, "end": end, "meter": meter, "quality": quality, "demand_kw": demand_kw}
    if readings:
        if any(figure is not None for figure in usage.values()):
            raise refusal("both kWh and readings are given", "Give the one or the other", field="readings")
        unused = checked("MeterRead", account=account, delivered_kwh=0, received_kwh=0, **fields)
        assert isinstance(unused, MeterRead)
        counted = asdict(_counted(load(ledger, account)[0], unused, readings))
        usage = {name: counted[name] for name in (*usage, "dials", "net_only")}
    return [drafted(ledger, "MeterRead", account, reason, actor, **fields, **usage)]


def dials_on(account: CustomerGenerator, day: date, meter: str | None) -> dict[str, Dial]:
    """A meter's dials as the read of a day left them, by the names that `readings` gives them."""
    reads = [read for read in account.reads if (read.end, read.meter) == (day, meter)]
    return {dials.spelled(name): read.dials[at[-1]] for read in reads for name, at in dials.registers(read).items()}


def _counted(account: CustomerGenerator, unused: MeterRead, readings: Mapping[str, Figure]) -> MeterRead:
    last = dials_on(account, unused.start, unused.meter)
    if not last:
        raise refusal(f"no read of this meter left dials on {unused.start}", "Give the kWh", field="readings")
    if lacking := [name for name in last if name not in readings]:
        raise refusal("it is missing", "Give a reading for every dial", field=f"readings.{lacking[0]}")
    standing = tuple(replace(dial, previous=dial.current) for dial in last.values())
    periods = {dial.period: Register(ZERO, ZERO) for dial in standing if dial.period}
    is_net_only = all(dial.register == "net" for dial in standing)
    still = replace(unused, dials=standing, tou=periods or None, net_only=is_net_only)
    return DialChanges(readings, {}, None, False).applied(still, still)
