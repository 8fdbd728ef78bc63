"""Small pieces of plain English."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from nemledger.common.wording import MONTHS
from tariffs.exact import dollars, figure


def day(when: date) -> str:
    return f"{when.day} {MONTHS[when.month - 1]} {when.year}"


def count(number: int, noun: str) -> str:
    return f"one {noun}" if number == 1 else f"{number:,} {noun}s"


def kwh(amount: Decimal) -> str:
    return f"{figure(amount)} kWh"


def signed(amount: Decimal) -> str:
    return f"{'+' if amount > 0 else ''}{dollars(amount)}"


def added_up(amounts: Sequence[Decimal]) -> str:
    """ "$12.50 + $3.00 − $1.20"."""
    later = (f" {'−' if amount < 0 else '+'} {dollars(amount.copy_abs())}" for amount in amounts[1:])
    return dollars(amounts[0]) + "".join(later) if amounts else dollars(Decimal(0))


def listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def spaced(name: str) -> str:
    return name.replace("_", " ")
