"""Doubts about a read's days: an odd length, or one estimate after another."""

from collections.abc import Sequence
from itertools import takewhile
from statistics import median_low

from ledger.customer_generator import CustomerGenerator
from projections.doubts.doubt import Finding
from projections.doubts.paces import Pace, Paces
from projections.doubts.words import CORRECT_OR_ACCEPT

# As shares of the usual length. For a monthly read: under 23 days, or over 39.
_SHORT, _LONG = 0.74, 1.28
# A first read may also take in the days before the route's first visit.
_LONG_FOR_A_FIRST = 2.1
_LONGEST_ROUTE_DAYS = 70
_MONTH = range(27, 34)


def odd_length(pace: Pace, others: Sequence[Pace], account: CustomerGenerator) -> Finding | None:
    """The first and the final read may be as short as they like."""
    lengths = [each.days for each in others if _shows_the_route(each, account)]
    usual = median_low(lengths or [30])
    if not lengths:
        is_odd = pace.days > _LONGEST_ROUTE_DAYS
    elif _is_first_or_final(pace, account):
        is_odd = pace.days > _LONG_FOR_A_FIRST * usual
    else:
        fitting = (usual, _settled_length(pace, others) or usual)
        is_odd = not any(_SHORT < pace.days / days < _LONG for days in fitting) and pace.days not in _MONTH
    if not is_odd:
        return None
    detail = f"The read covers {pace.days:,} days, where {usual} are usual."
    share = abs(pace.days - usual) / pace.days
    return Finding("odd_length", detail, f"Check its dates. {CORRECT_OR_ACCEPT}", (pace.kwh[0] - pace.kwh[1]) * share)


def estimates_in_a_row(pace: Pace, paces: Paces) -> Finding | None:
    if pace.read.quality != "estimated":
        return None
    run = [pace, *takewhile(lambda each: each.read.quality == "estimated", paces.before(pace))]
    if len(run) < 2:
        return None
    detail = f"{len(run)} reads in a row are estimates: the meter has not been read since {run[-1].read.start}."
    advice = "Have the meter read, and replace this estimate. If it cannot be reached, accept the read."
    return Finding("estimates_in_a_row", detail, advice, sum(each.kwh[0] - each.kwh[1] for each in run))


def _shows_the_route(pace: Pace, account: CustomerGenerator) -> bool:
    return pace.days in _MONTH or not _is_first_or_final(pace, account)


def _is_first_or_final(pace: Pace, account: CustomerGenerator) -> bool:
    assert account.interconnection
    is_final = account.termination is not None and pace.read.end == account.termination.date
    return is_final or pace.read.start <= account.interconnection.date


def _settled_length(pace: Pace, others: Sequence[Pace]) -> int | None:
    """An account that has moved to another route is doubted once."""
    return next((each.days for each in others if each.read.end == pace.read.start and each.is_settled), None)
