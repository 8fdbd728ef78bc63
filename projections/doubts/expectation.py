"""What a read should have been: the meter's other reads, each moved by what the neighbours did in between."""

from collections.abc import Sequence
from math import cos, pi, sqrt

import msgspec

from projections.doubts.neighbours import Neighbours
from projections.doubts.paces import DAYS_IN_A_MONTH, Levels, Pace

_NEAREST_READS = 5
# How much a read counts: less with each month between, and more again for the same month last year.
_FADING, _LAST_YEAR = 0.6, 0.6
# A read that far from the others is left out of the average.
_OUTLYING = 1.0
# How far a home strays from its expected levels, until its own reads say otherwise. They count as that many reads.
_USUAL_SPREAD, _READS_IN_USUAL_SPREAD = (0.25, 0.2), 4
_SPREAD_WITHOUT_NEIGHBOURS = 1.25
# Without neighbours, the sun's year stands in for them: the swing in the level of exports, and its highest day.
_SUN_SWING, _SUNNIEST_DAY = 0.4, 160


class Expected(msgspec.Struct, frozen=True):
    """`spreads` say how far the `levels` may be off. `previous` is what the read before, if settled, leads to."""

    levels: Levels
    spreads: Levels
    previous: Levels | None
    is_previous_accepted: bool
    reads: int
    has_neighbours: bool


def expected(pace: Pace, others: Sequence[Pace], neighbours: Neighbours) -> Expected | None:
    """`others` are the meter's other reads. None if none of them is comparable."""
    size = pace.service.capacity_kw
    comparable = [each for each in others if each.is_typical and each.service.capacity_kw == size]
    comparable.sort(key=lambda each: _months_apart(each, pace))
    last_year = [each for each in comparable[_NEAREST_READS:] if _is_a_year(_months_apart(each, pace))]
    guesses: list[Levels] = []
    weights: list[float] = []
    previous, is_accepted, has_neighbours = None, False, False
    for other in comparable[:_NEAREST_READS] + last_year[:1]:
        change = neighbours.change(other, pace)
        use, exports = change or (0, _sun(pace) - _sun(other))
        months = _months_apart(other, pace)
        guesses.append((other.levels[0] + use, other.levels[1] + exports))
        weights.append(_LAST_YEAR if _is_a_year(months) else _FADING ** max(0, months - 1))
        has_neighbours |= change is not None
        if other.read.end == pace.read.start and other.is_settled:
            previous, is_accepted = guesses[-1], other.is_accepted
    if not guesses:
        return None
    widening = (1 if has_neighbours else _SPREAD_WITHOUT_NEIGHBOURS) * _widening_for_few_days(pace)
    use, use_spread = _centre([guess[0] for guess in guesses], weights, _USUAL_SPREAD[0])
    exports, exports_spread = _centre([guess[1] for guess in guesses], weights, _USUAL_SPREAD[1])
    spreads = use_spread * widening, exports_spread * widening
    return Expected((use, exports), spreads, previous, is_accepted, len(guesses), has_neighbours)


def _centre(guesses: list[float], weights: list[float], usual_spread: float) -> tuple[float, float]:
    """Their weighted average and their spread, unmoved by an earlier mistake among them."""
    ordered = sorted(zip(guesses, weights, strict=True))
    # The nearest read counts most, and must not outvote two others that agree.
    middle = ordered[len(ordered) // 2][0] if len(ordered) > 2 else guesses[0]
    total = moment = 0.0
    near = []
    for guess, weight in ordered:
        if abs(guess - middle) < _OUTLYING:
            total, moment = total + weight, moment + guess * weight
            near.append(guess)
    centre = moment / total
    squares = sum([(guess - centre) ** 2 for guess in near]) + _READS_IN_USUAL_SPREAD * usual_spread**2
    return centre, sqrt(squares / (len(near) - 1 + _READS_IN_USUAL_SPREAD))


def _months_apart(a: Pace, b: Pace) -> float:
    return abs((a.read.end - b.read.end).days) / DAYS_IN_A_MONTH


def _is_a_year(months: float) -> bool:
    return 11.5 < months < 12.5


def _sun(pace: Pace) -> float:
    day = pace.read.start.timetuple().tm_yday + pace.days / 2
    return _SUN_SWING * cos(2 * pi * (day - _SUNNIEST_DAY) / 365) if pace.service.technology == "solar" else 0


def _widening_for_few_days(pace: Pace) -> float:
    """A few days may all be hot, or all cloudy."""
    return max(1, sqrt(DAYS_IN_A_MONTH / 1.5 / pace.days))
