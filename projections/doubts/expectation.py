"""What a read should have been: the meter's other reads, each moved by what the neighbours did in between."""

from collections.abc import Sequence
from math import cos, pi, sqrt

import msgspec

from projections.doubts.neighbours import Neighbours
from projections.doubts.paces import DAYS_IN_A_MONTH, Levels, Pace

_NEAREST_READS = 3
# How much a read counts: less with each month between, and more again for the same month last year.
_FADING, _LAST_YEAR = 0.35, 0.7
# A guess this far from the middle one is left out of the average.
_OUTLYING = 1.0
_WIDENING_ALONE = 1.2
# A read of fewer days may be all hot, or all cloudy.
_DAYS_THAT_AVERAGE_OUT = 20
# Without neighbours, the sun's year stands in for them: the swing in the level of exports, and its highest day.
_SUN_SWING, _SUNNIEST_DAY = 0.4, 160


class Precedent(msgspec.Struct, frozen=True):
    """Levels that the account has been seen to have. One that is not `is_firm` may be a mistake that was billed."""

    levels: Levels
    is_firm: bool


class Expected(msgspec.Struct, frozen=True):
    """`widening` is above 1 where less is known. `reads` counts those that it rests on."""

    levels: Levels
    widening: float
    precedents: list[Precedent]
    reads: int
    has_neighbours: bool


def expected(pace: Pace, others: Sequence[Pace], last_year: Pace | None, neighbours: Neighbours) -> Expected | None:
    """`others` are the meter's other reads. None if none of them is comparable."""
    nearest = sorted(others, key=lambda each: abs(each.span[1] - pace.span[1]))
    comparable = [each for each in nearest if _is_comparable(each, pace)][:_NEAREST_READS]
    if last_year and last_year not in comparable and _is_comparable(last_year, pace):
        comparable.append(last_year)
    # An accepted read was odd, so it is no yardstick by itself.
    if all(each.is_accepted for each in comparable):
        return None
    use, exports, weights, precedents, has_neighbours = [], [], [], [], False
    for other in comparable:
        change = neighbours.change(other, pace)
        has_neighbours |= change is not None
        more_use, more_exports = change or (0, _sun(pace) - _sun(other))
        use.append(other.levels[0] + more_use)
        exports.append(other.levels[1] + (more_exports if other.kwh[1] else 0))
        months = abs(other.span[1] - pace.span[1]) / DAYS_IN_A_MONTH
        weights.append(_LAST_YEAR if other is last_year else _FADING ** min(max(0, months - 1), 12))
        if other is last_year or (other.is_settled and other.read.end == pace.read.start):
            precedents.append(Precedent((use[-1], exports[-1]), other is last_year or other.is_accepted))
    levels = _centre(use, weights, pace.levels[0]), _centre(exports, weights, pace.levels[1])
    widening = max(1, sqrt(_DAYS_THAT_AVERAGE_OUT / pace.days)) * (1 if has_neighbours else _WIDENING_ALONE)
    return Expected(levels, widening, precedents, len(use), has_neighbours)


def _is_comparable(other: Pace, pace: Pace) -> bool:
    return other.is_typical and any(other.kwh) and other.service.capacity_kw == pace.service.capacity_kw


def _centre(guesses: list[float], weights: list[float], own: float) -> float:
    """Their weighted average, unmoved by an earlier mistake among them. Between two, the read's `own` level decides."""
    middle = sorted(guesses)[len(guesses) // 2] if len(guesses) > 2 else min(guesses, key=lambda each: abs(each - own))
    total = moment = 0.0
    for guess, weight in zip(guesses, weights, strict=True):
        if abs(guess - middle) < _OUTLYING:
            total, moment = total + weight, moment + guess * weight
    return moment / total


def _sun(pace: Pace) -> float:
    day = pace.read.start.timetuple().tm_yday + pace.days / 2
    return _SUN_SWING * cos(2 * pi * (day - _SUNNIEST_DAY) / 365) if pace.service.technology == "solar" else 0
