"""Phrases that the checks of reads share. They name no command, because every door shows them."""

from projections.doubts.paces import Pace

CORRECT_OR_ACCEPT = "Then correct the read, or accept it."


def kwh(amount: float) -> str:
    return f"{amount:,.3f}".rstrip("0").removesuffix(".") + " kWh"


def measured(pace: Pace) -> str:
    return f"{kwh(pace.kwh[0])} delivered and {kwh(pace.kwh[1])} received"
