"""Doubts about the meter or the facility: more than it can make, or nothing where there was something."""

from collections.abc import Callable, Sequence
from itertools import dropwhile, islice
from statistics import median

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from projections.doubts.doubt import Finding
from projections.doubts.paces import Pace, Paces
from projections.doubts.words import CORRECT_OR_ACCEPT, kwh, measured
from tariffs.exact import figure

# No fixed or tracking array averages this many hours a day at full power. Other plants can run all day.
_SOLAR_HOURS_A_DAY = 12
_FEWEST_DAYS_OF_NOTHING = 5
_FEWEST_KWH_MISSED = 15
_RECENT_READS = 3


def impossible_exports(pace: Pace, account: CustomerGenerator) -> Finding | None:
    at_the_end = account.service_on(pace.read.end)
    service = at_the_end if at_the_end.capacity_kw > pace.service.capacity_kw else pace.service
    most = pace.days * service.capacity_kw * (_SOLAR_HOURS_A_DAY if service.technology == "solar" else 24)
    if pace.kwh[1] <= float(most):
        return None
    detail = (
        f"{kwh(pace.kwh[1])} received is more than the {figure(service.capacity_kw)} kW facility "
        f"could have exported ({figure(most)} kWh)."
    )
    advice = f"Check the multiplier, the unit and the direction, and whether the facility grew. {CORRECT_OR_ACCEPT}"
    return Finding("impossible_exports", detail, advice, pace.kwh[1])


def standstill(pace: Pace, paces: Paces) -> Finding | None:
    """Once a standstill is accepted, it may go on."""
    if pace.days < _FEWEST_DAYS_OF_NOTHING or pace.read.net_only:
        return None
    if not any(pace.kwh):
        return _nothing_counted(pace, paces)
    return _repeated(pace, paces) if pace.kwh[1] else _exports_stopped(pace, paces) or _repeated(pace, paces)


def unlisted_meter(pace: Pace, paces: Paces) -> Finding | None:
    """An account that lists no meters may have several, so only a newcomer beside another is doubted."""
    meter, listed = pace.read.meter, pace.service.meters
    if pace.is_production or (meter in listed if listed else pace.is_alone or any(paces.before(pace))):
        return None
    which = f"Meter {quoted(meter)}" if meter else "A read with no meter name"
    detail = f"{which} is not among the account's meters. Reads of the same days are added up: {measured(pace)}."
    advice = "If it repeats another read, void it. If not, list the meter on the account, or accept the read."
    return Finding("unlisted_meter", detail, advice, pace.kwh[0] - pace.kwh[1])


def _nothing_counted(pace: Pace, paces: Paces) -> Finding | None:
    working = _last_working(pace, paces, lambda each: max(each.kwh))
    if not working and any(paces.before(pace)):
        return None
    delivered, received = _usual(pace, working)
    before = f", where it had counted about {delivered:,.0f} kWh delivered and {received:,.0f} received"
    detail = f"The meter counted nothing either way in {pace.days} days{before if working else ''}."
    advice = "Have the meter looked at, and replace the read with an estimate. If the power was off, accept it."
    return Finding("stuck_meter", detail, advice, max(delivered, received))


def _repeated(pace: Pace, paces: Paces) -> Finding | None:
    """An estimate may copy the last read, and a load that has never varied may stay as it is."""
    earlier = paces.before(pace)
    last = next(earlier, None)
    if last is None or last.kwh != pace.kwh or pace.read.quality == "estimated":
        return None
    # One figure alone repeats by chance, so it takes more to show that it should have moved.
    if len({each.kwh for each in earlier} - {pace.kwh}) < (1 if all(pace.kwh) else 2):
        return None
    detail = f"{measured(pace)} are exactly those of the read before, of {last.read.end}."
    advice = f"See whether the last read was sent again, or the meter is stuck. {CORRECT_OR_ACCEPT}"
    return Finding("stuck_meter", detail, advice, pace.kwh[0] - pace.kwh[1])


def _exports_stopped(pace: Pace, paces: Paces) -> Finding | None:
    working = _last_working(pace, paces, lambda each: each.kwh[1])
    usual = min(_usual(pace, working)[1], _usual(pace, working[:1])[1])
    if usual < _FEWEST_KWH_MISSED:
        return None
    detail = f"Nothing was received, where the reads up to {working[0].read.end} had about {usual:,.0f} kWh."
    advice = f"Check that the received register was read, and ask whether the facility is off. {CORRECT_OR_ACCEPT}"
    return Finding("exports_stopped", detail, advice, usual)


def _last_working(pace: Pace, paces: Paces, counted: Callable[[Pace], float]) -> list[Pace]:
    """The last reads before the standstill. None if it was accepted, or is a season: snow, or an idle pump."""
    last_year = paces.a_year_before(pace)
    if last_year and counted(last_year) < _FEWEST_KWH_MISSED:
        return []
    earlier = dropwhile(lambda each: not (counted(each) or each.is_accepted), paces.before(pace))
    working = list(islice(earlier, _RECENT_READS))
    return working if working and counted(working[0]) else []


def _usual(pace: Pace, others: Sequence[Pace]) -> tuple[float, float]:
    """Delivered and received kWh in as many days."""
    delivered = median([each.kwh[0] / each.days for each in others] or [0])
    received = median([each.kwh[1] / each.days for each in others] or [0])
    return delivered * pace.days, received * pace.days
