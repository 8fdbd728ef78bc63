"""Doubts about a read's kWh. One mistake shows in several ways, so only the first that fits is told."""

from collections.abc import Sequence
from math import floor, log
from statistics import median

from projections.doubts.doubt import Check, Finding
from projections.doubts.expectation import Expected, expected
from projections.doubts.neighbours import Neighbours
from projections.doubts.paces import Levels, Pace
from projections.doubts.words import CORRECT_OR_ACCEPT, kwh, measured

# A level is far off beyond this many spreads, but never under the first factor and always over the second.
_SPREADS, _NEVER_FAR, _ALWAYS_FAR = 4.0, log(2.2), log(4.5)
# A change that has lasted since a settled read is the account's new way.
_LIKE_THE_LAST = log(1.5)
# A multiplier moves both channels the same way, which weather seldom does.
_BOTH_SCALED, _SCALED_SPREADS = log(1.5), 3.5
# How much better a read must fit with its channels swapped back, in squared spreads.
_BETTER_SWAPPED, _SWAPPED_FIT = 6.0, 3.0
_FIRST_READ_FAR = log(5)
_NET_FACTOR, _NET_HOURS_A_DAY = 2, 3
_FEWEST_KWH = 20


def unusual_energy(pace: Pace, others: Sequence[Pace], neighbours: Neighbours) -> Finding | None:
    if pace.read.net_only:
        return _unusual_net(pace, others)
    usual = expected(pace, others, neighbours)
    if usual is None:
        return _unlike_the_neighbours(pace, neighbours)
    return _swapped(pace, usual) or _scaled(pace, usual) or _far(pace, usual)


def _swapped(pace: Pace, usual: Expected) -> Finding | None:
    delivered, received = pace.kwh
    if abs(delivered - received) < _FEWEST_KWH or not pace.is_whole:
        return None
    misfit = _misfit(pace.levels, usual)
    if misfit < _BETTER_SWAPPED:
        return None
    swapped_back = _misfit(pace.levels_of(received, delivered), usual)
    if misfit - swapped_back < _BETTER_SWAPPED or misfit < _SWAPPED_FIT * swapped_back:
        return None
    detail = f"{measured(pace)} look swapped: {_both_expected(pace, usual)}."
    advice = f"Check which register is which, and the meter's wiring. {CORRECT_OR_ACCEPT}"
    return Finding("swapped_channels", detail, advice, 2 * (delivered - received))


def _scaled(pace: Pace, usual: Expected) -> Finding | None:
    use, exports = pace.levels[0] - usual.levels[0], pace.levels[1] - usual.levels[1]
    if use * exports <= 0 or min(abs(use), abs(exports)) < _BOTH_SCALED or not pace.is_whole:
        return None
    if abs(use + exports) < _SCALED_SPREADS * max(usual.spreads) or abs(use - exports) > abs(use + exports) / 2:
        return None
    if _lasts(pace, usual, 0) and _lasts(pace, usual, 1):
        return None
    should_be = pace.kwh_at(*usual.levels)
    times = _times(sum(pace.kwh), sum(should_be))
    detail = (
        f"{measured(pace)} are together {times} the account's usual use and exports: {_both_expected(pace, usual)}."
    )
    advice = f"Check the multiplier, the unit and the dates, and that these are no dial readings. {CORRECT_OR_ACCEPT}"
    return Finding("wrong_multiplier", detail, advice, pace.kwh[0] - should_be[0] - pace.kwh[1] + should_be[1])


def _far(pace: Pace, usual: Expected) -> Finding | None:
    found = [finding for channel in (0, 1) if (finding := _far_in(channel, pace, usual))]
    return max(found, key=lambda finding: abs(finding.kwh), default=None)


def _far_in(channel: int, pace: Pace, usual: Expected) -> Finding | None:
    off = pace.levels[channel] - usual.levels[channel]
    if abs(off) < min(max(_NEVER_FAR, _SPREADS * usual.spreads[channel]), _ALWAYS_FAR):
        return None
    was, should_be = pace.kwh[channel], pace.kwh_at(*usual.levels)[channel]
    if abs(was - should_be) < _FEWEST_KWH or _lasts(pace, usual, channel):
        return None
    check: Check = "unusual_exports" if channel else "unusual_use"
    direction, noun = ("received", "exports") if channel else ("delivered", "use")
    detail = (
        f"{kwh(was)} {direction} is {_times(was, should_be)} the account's usual {noun}: "
        f"{_grounds(usual)} about {should_be:,.0f} kWh."
    )
    advice = f"Look for a slipped digit, or read the meter again. {CORRECT_OR_ACCEPT}"
    return Finding(check, detail, advice, was - should_be)


def _unlike_the_neighbours(pace: Pace, neighbours: Neighbours) -> Finding | None:
    """A home with no past. Homes differ so much that only a very high use tells."""
    usual = neighbours.usual_use(pace) if pace.service.customer_class == "residential" else None
    if usual is None or pace.levels[0] - usual < _FIRST_READ_FAR:
        return None
    was, should_be = pace.kwh[0], pace.kwh_at(usual, 0)[0]
    detail = f"{kwh(was)} delivered is {_times(was, should_be)} the neighbours' {should_be:,.0f} kWh, on a first read."
    advice = f"Look for a slipped digit, or a dial reading given as usage. {CORRECT_OR_ACCEPT}"
    return Finding("unusual_use", detail, advice, was - should_be)


def _unusual_net(pace: Pace, others: Sequence[Pace]) -> Finding | None:
    """Net energy passes through zero, so it is judged by differences and not by ratios."""
    nets = [(each.kwh[0] - each.kwh[1]) / each.days * pace.days for each in others if each.is_whole]
    if not nets:
        return None
    net, usual = pace.kwh[0] - pace.kwh[1], median(nets)
    season = _NET_HOURS_A_DAY * float(pace.service.capacity_kw) * pace.days
    if abs(net - usual) < _NET_FACTOR * median(map(abs, nets)) + season:
        return None
    detail = f"A net of {kwh(net)} is far from the account's usual use, a net of about {usual:,.0f} kWh."
    return Finding("unusual_use", detail, f"Look for a slipped digit or sign. {CORRECT_OR_ACCEPT}", net - usual)


def _misfit(levels: Levels, usual: Expected) -> float:
    use, exports = (levels[0] - usual.levels[0]) / usual.spreads[0], (levels[1] - usual.levels[1]) / usual.spreads[1]
    return use * use + exports * exports


def _lasts(pace: Pace, usual: Expected, channel: int) -> bool:
    """A bill vouches for a moderate change, and only an acceptance for a great one."""
    level = pace.levels[channel]
    is_like_the_last = usual.previous is not None and abs(level - usual.previous[channel]) < _LIKE_THE_LAST
    return is_like_the_last and (usual.is_previous_accepted or abs(level - usual.levels[channel]) < _ALWAYS_FAR)


def _times(was: float, should_be: float) -> str:
    if should_be < 1:
        return "far above"
    ratio = round(was / should_be, 6)
    if ratio < 1:
        return f"{ratio:.0%} of"
    return f"{floor(ratio):,} times" if ratio >= 10 else f"{floor(ratio * 10) / 10:g} times"


def _grounds(usual: Expected) -> str:
    own = "its other read" if usual.reads == 1 else f"{usual.reads} of its other reads"
    if usual.has_neighbours:
        return f"{own} and the neighbours' in the same weeks suggest"
    return f"{own} {'suggests' if usual.reads == 1 else 'suggest'}"


def _both_expected(pace: Pace, usual: Expected) -> str:
    delivered, received = pace.kwh_at(*usual.levels)
    return f"{_grounds(usual)} about {delivered:,.0f} and {received:,.0f} kWh"
