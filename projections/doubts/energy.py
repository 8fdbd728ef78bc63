"""Doubts about a read's kWh, beside what was to be expected."""

from collections.abc import Sequence
from math import log
from statistics import median

from projections.doubts.doubt import Check, Finding
from projections.doubts.expectation import Expected, expected
from projections.doubts.neighbours import Neighbours
from projections.doubts.paces import Levels, Pace
from projections.doubts.words import CORRECT_OR_ACCEPT, both_expected, grounds, kwh, measured, times

# A channel is far off from the first of these factors. From the second, only an acceptance makes it usual.
_FAR, _VERY_FAR = log(2.8), log(4.5)
# A home that uses more exports less, and a slip moves one channel alone. So the other's move excuses this share.
_EXCUSED = 0.5
# Small exports multiply in a sunny month. A rise of less than this many hours a day at full power is weather.
_SUNNY_HOURS_A_DAY = 0.8
# A level this near to one that the account has had is its way.
_ALIKE = log(1.5)
# A multiplier moves both channels the same way, which weather seldom does: each by this much, and both together.
_EACH_SCALED, _BOTH_SCALED = log(1.3), log(2.7)
# Channels look swapped if their ratio is off by this much, and by under this share of that once they are swapped back.
_RATIO_OFF, _OFF_WHEN_SWAPPED_BACK = log(1.8), 0.55
# Channels that are close cross by themselves in spring and autumn, and little is at stake.
_CLOSE_KWH_A_DAY, _CLOSE_RATIO_OFF = 4, log(2.6)
_FIRST_READ_FAR = log(5)
_NET_FACTOR, _NET_HOURS_A_DAY = 2, 3
_FEWEST_KWH = 20


def unusual_energy(
    pace: Pace, others: Sequence[Pace], last_year: Pace | None, neighbours: Neighbours
) -> Finding | None:
    if pace.read.net_only:
        return _unusual_net(pace, [*others, last_year] if last_year else others)
    if not any(pace.kwh):
        # A standstill has a check of its own.
        return None
    usual = expected(pace, others, last_year, neighbours)
    if usual is None:
        return _unlike_the_neighbours(pace, neighbours)
    return _swapped(pace, usual) or _scaled(pace, usual) or _far(pace, usual)


def _swapped(pace: Pace, usual: Expected) -> Finding | None:
    delivered, received = pace.kwh
    if abs(delivered - received) < _FEWEST_KWH or not pace.is_whole:
        return None
    off, swapped_back = _ratio_off(pace.levels, usual), _ratio_off(pace.levels_of(received, delivered), usual)
    least_off = _RATIO_OFF if abs(delivered - received) > _CLOSE_KWH_A_DAY * pace.days else _CLOSE_RATIO_OFF
    if off < least_off * usual.widening or swapped_back > _OFF_WHEN_SWAPPED_BACK * off:
        return None
    if abs(sum(pace.levels) - sum(usual.levels)) > _FAR or _has_firm_precedent(pace, usual):
        return None
    detail = f"{measured(pace)} look swapped: {both_expected(pace, usual)}."
    advice = f"Check which register is which, and the meter's wiring. {CORRECT_OR_ACCEPT}"
    return Finding("swapped_channels", detail, advice, 2 * (delivered - received))


def _scaled(pace: Pace, usual: Expected) -> Finding | None:
    use, exports = pace.levels[0] - usual.levels[0], pace.levels[1] - usual.levels[1]
    if use * exports <= 0 or min(abs(use), abs(exports)) < max(_EACH_SCALED, abs(use + exports) / 4):
        return None
    if abs(use + exports) < _BOTH_SCALED * usual.widening or not pace.is_whole or _has_firm_precedent(pace, usual):
        return None
    should_be = pace.kwh_at(*usual.levels)
    factor = times(sum(pace.kwh), sum(should_be))
    detail = (
        f"{measured(pace)} are together {factor} the account's usual use and exports: {both_expected(pace, usual)}."
    )
    advice = f"Check the multiplier, the unit and the dates, and that these are no dial readings. {CORRECT_OR_ACCEPT}"
    return Finding("wrong_multiplier", detail, advice, pace.kwh[0] - should_be[0] - pace.kwh[1] + should_be[1])


def _far(pace: Pace, usual: Expected) -> Finding | None:
    found = [finding for channel in (0, 1) if (finding := _far_in(channel, pace, usual))]
    return max(found, key=lambda finding: abs(finding.kwh), default=None)


def _far_in(channel: int, pace: Pace, usual: Expected) -> Finding | None:
    off, other = (pace.levels[each] - usual.levels[each] for each in (channel, 1 - channel))
    unexplained = abs(off) - (_EXCUSED * min(abs(other), _FAR) if off * other < 0 else 0)
    if unexplained < _FAR * usual.widening and abs(off) < _VERY_FAR:
        return None
    was, should_be = pace.kwh[channel], pace.kwh_at(*usual.levels)[channel]
    if abs(was - should_be) < _FEWEST_KWH or _has_precedent(pace, usual, channel):
        return None
    if channel and 0 < was - should_be < _SUNNY_HOURS_A_DAY * float(pace.service.capacity_kw) * pace.days:
        return None
    check: Check = "unusual_exports" if channel else "unusual_use"
    direction, noun = ("received", "exports") if channel else ("delivered", "use")
    detail = (
        f"{kwh(was)} {direction} is {times(was, should_be)} the account's usual {noun}: "
        f"{grounds(usual)} about {should_be:,.0f} kWh."
    )
    advice = f"Look for a slipped digit, or read the meter again. {CORRECT_OR_ACCEPT}"
    return Finding(check, detail, advice, was - should_be)


def _unlike_the_neighbours(pace: Pace, neighbours: Neighbours) -> Finding | None:
    """A home with no past. Homes differ so much that only a very high use tells."""
    usual = neighbours.usual_use(pace) if pace.service.customer_class == "residential" else None
    if usual is None or pace.levels[0] - usual < _FIRST_READ_FAR:
        return None
    was, should_be = pace.kwh[0], pace.kwh_at(usual, 0)[0]
    detail = (
        f"{kwh(was)} delivered is {times(was, should_be)} the neighbours' {should_be:,.0f} kWh, "
        "and the meter has no past to go by."
    )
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


def _ratio_off(levels: Levels, usual: Expected) -> float:
    return abs(levels[0] - levels[1] - usual.levels[0] + usual.levels[1])


def _has_precedent(pace: Pace, usual: Expected, channel: int) -> bool:
    """A bill vouches for a moderate change. A great one needs an acceptance, or the same a year ago."""
    level = pace.levels[channel]
    is_moderate = abs(level - usual.levels[channel]) < _VERY_FAR
    alike = (each for each in usual.precedents if abs(level - each.levels[channel]) < _ALIKE)
    return any(each.is_firm or is_moderate for each in alike)


def _has_firm_precedent(pace: Pace, usual: Expected) -> bool:
    """In both channels at once."""
    firm = (each.levels for each in usual.precedents if each.is_firm)
    return any(abs(pace.levels[0] - use) + abs(pace.levels[1] - exports) < _ALIKE for use, exports in firm)
