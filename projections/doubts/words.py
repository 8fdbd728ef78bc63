"""Phrases that the checks of reads share. They name no command, because every door shows them."""

from math import floor

from projections.doubts.expectation import Expected
from projections.doubts.paces import Pace

CORRECT_OR_ACCEPT = "Then correct the read, or accept it."


def kwh(amount: float) -> str:
    return f"{amount:,.3f}".rstrip("0").removesuffix(".") + " kWh"


def measured(pace: Pace) -> str:
    return f"{kwh(pace.kwh[0])} delivered and {kwh(pace.kwh[1])} received"


def times(was: float, should_be: float) -> str:
    if should_be < 1:
        return "far above"
    ratio = round(was / should_be, 6)
    if ratio < 1:
        return f"{ratio:.0%} of"
    return f"{floor(ratio):,} times" if ratio >= 10 else f"{floor(ratio * 10) / 10:g} times"


def grounds(usual: Expected) -> str:
    own = "its other read" if usual.reads == 1 else f"{usual.reads} of its other reads"
    if usual.has_neighbours:
        return f"{own} and the neighbours' in the same weeks suggest"
    return f"{own} {'suggests' if usual.reads == 1 else 'suggest'}"


def both_expected(pace: Pace, usual: Expected) -> str:
    delivered, received = pace.kwh_at(*usual.levels)
    return f"{grounds(usual)} about {delivered:,.0f} and {received:,.0f} kWh"
