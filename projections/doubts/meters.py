"""Doubts about the meter or the facility: more than it can make, or nothing where there was something."""

from collections.abc import Callable, Sequence
from itertools import takewhile
from statistics import median

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from projections.doubts.doubt import Finding
from projections.doubts.paces import Pace, a_year_before
from projections.doubts.words import CORRECT_OR_ACCEPT, kwh, measured
from tariffs.exact import figure

# No fixed or tracking array averages this many hours a day at full power. Other plants can run all day.
_SOLAR_HOURS_A_DAY = 12
_FEWEST_DAYS_OF_NOTHING = 5
_FEWEST_KWH_MISSED = 15
_RECENT_READS = 3


def impossible_exports(pace: Pace, account: CustomerGenerator) -> Finding | None:
    service = max(pace.service, account.service_on(pace.read.end), key=lambda each: each.capacity_kw)
    most = pace.days * service.capacity_kw * (_SOLAR_HOURS_A_DAY if service.technology == "solar" else 24)
    if pace.kwh[1] <= float(most):
        return None
    detail = (
        f"{kwh(pace.kwh[1])} received is more than the {figure(service.capacity_kw)} kW facility "
        f"could have exported ({figure(most)} kWh)."
    )
    advice = f"Check the multiplier, the unit and the direction, and whether the facility grew. {CORRECT_OR_ACCEPT}"
    return Finding("impossible_exports", detail, advice, pace.kwh[1])


def standstill(pace: Pace, earlier: Sequence[Pace]) -> Finding | None:
    """`earlier` are the meter's reads before this one. Once a standstill is accepted, it may go on."""
    if pace.days < _FEWEST_DAYS_OF_NOTHING or pace.read.net_only:
        return None
    if not any(pace.kwh):
        return None if _is_seasonal(pace, earlier, 0) else _nothing_counted(pace, earlier)
    if pace.kwh[1] or _is_seasonal(pace, earlier, 1):
        return _repeated(pace, earlier)
    return _exports_stopped(pace, earlier) or _repeated(pace, earlier)


def unlisted_meter(pace: Pace, earlier: Sequence[Pace]) -> Finding | None:
    """An account that lists no meters may have several, so only a newcomer beside another is doubted."""
    meter, listed = pace.read.meter, pace.service.meters
    if pace.is_production or (meter in listed if listed else pace.is_alone or _was_read(meter, earlier)):
        return None
    which = f"Meter {quoted(meter)}" if meter else "A read with no meter name"
    detail = f"{which} is not among the account's meters. Reads of the same days are added up: {measured(pace)}."
    advice = "If it repeats another read, void it. If not, list the meter on the account, or accept the read."
    return Finding("unlisted_meter", detail, advice, pace.kwh[0] - pace.kwh[1])


def _nothing_counted(pace: Pace, earlier: Sequence[Pace]) -> Finding | None:
    idle = _latest_run(earlier, lambda each: not any(each.kwh))
    working = earlier[: len(earlier) - len(idle)][-_RECENT_READS:]
    if any(each.is_accepted for each in idle) or (idle and not working):
        return None
    delivered, received = _usual(pace, working)
    before = f", where it had counted about {delivered:,.0f} kWh delivered and {received:,.0f} received" * bool(working)
    detail = f"The meter counted nothing either way in {pace.days} days{before}."
    advice = "Have the meter looked at, and replace the read with an estimate. If the power was off, accept it."
    return Finding("stuck_meter", detail, advice, max(delivered, received))


def _repeated(pace: Pace, earlier: Sequence[Pace]) -> Finding | None:
    """An estimate may copy the last read, and a load that has never varied may stay as it is."""
    if pace.read.quality == "estimated" or not earlier or earlier[-1].kwh != pace.kwh:
        return None
    if all(each.kwh == pace.kwh for each in earlier):
        return None
    detail = f"{measured(pace)} are exactly those of the read before, of {earlier[-1].read.end}."
    advice = f"See whether the last read was sent again, or the meter is stuck. {CORRECT_OR_ACCEPT}"
    return Finding("stuck_meter", detail, advice, pace.kwh[0] - pace.kwh[1])


def _exports_stopped(pace: Pace, earlier: Sequence[Pace]) -> Finding | None:
    idle = _latest_run(earlier, lambda each: not each.kwh[1])
    working = earlier[: len(earlier) - len(idle)][-_RECENT_READS:]
    usual = min(_usual(pace, working)[1], _usual(pace, working[-1:])[1])
    if usual < _FEWEST_KWH_MISSED or any(each.is_accepted for each in idle):
        return None
    detail = f"Nothing was received, where the reads up to {working[-1].read.end} had about {usual:,.0f} kWh."
    advice = f"Check that the received register was read, and ask whether the facility is off. {CORRECT_OR_ACCEPT}"
    return Finding("exports_stopped", detail, advice, usual)


def _is_seasonal(pace: Pace, earlier: Sequence[Pace], channel: int) -> bool:
    """Next to nothing a year ago too: snow on the panels, or a pump that stands idle."""
    last_year = a_year_before(pace, earlier)
    return last_year is not None and max(last_year.kwh[channel:]) < _FEWEST_KWH_MISSED


def _latest_run(paces: Sequence[Pace], holds: Callable[[Pace], bool]) -> list[Pace]:
    return list(takewhile(holds, reversed(paces)))


def _usual(pace: Pace, others: Sequence[Pace]) -> tuple[float, float]:
    """Delivered and received kWh in as many days."""
    delivered = median([each.kwh[0] / each.days for each in others] or [0])
    received = median([each.kwh[1] / each.days for each in others] or [0])
    return delivered * pace.days, received * pace.days


def _was_read(meter: str | None, earlier: Sequence[Pace]) -> bool:
    return any(each.read.meter == meter for each in earlier)
