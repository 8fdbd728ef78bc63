"""Exact money and energy. Nothing here depends on the caller's decimal context."""

import decimal
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

ZERO = Decimal(0)
ONE = Decimal(1)
NO_MONEY = Decimal("0.00")
CENT = Decimal("0.01")
WATT_HOUR = Decimal("0.001")

# Inputs have at most 28 digits, so products are exact, and a quotient that is cut at 100 digits
# can never land on the other side of a half cent.
CONTEXT = decimal.Context(
    prec=100,
    rounding=ROUND_HALF_UP,
    Emin=-999_999,
    Emax=999_999,
    capitals=1,
    clamp=0,
    flags=[],
    traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow],
)
# Every line of every statement passes through these, and the context's methods are quicker than a decimal's.
_add, _normalize, _quantize = CONTEXT.add, CONTEXT.normalize, CONTEXT.quantize


def exact(function: Callable[P, R]) -> Callable[P, R]:
    """Run a function, which must not be a generator, under the ledger's own decimal context."""

    @wraps(function)
    def under_our_context(*args: P.args, **kwargs: P.kwargs) -> R:
        with decimal.localcontext(CONTEXT):
            return function(*args, **kwargs)

    return under_our_context


def cents(amount: Decimal) -> Decimal:
    """Round to the cent, halves away from zero, and never to "-0.00"."""
    return _quantize(amount, CENT) or NO_MONEY


def to_watt_hour(kwh: Decimal) -> Decimal:
    return _quantize(kwh, WATT_HOUR)


def tidy(quantity: Decimal) -> Decimal:
    """One spelling for each value, so that 1.10 and 1.1 give the same bytes."""
    return _add(_normalize(quantity), ZERO)


def dollars(amount: Decimal) -> str:
    """Money as people write it: $1,234.50 or -$3.00. A price keeps its further digits."""
    size = amount.copy_abs()
    return f"{'-' if amount < 0 else ''}${cents(size) if cents(size) == size else tidy(size):,f}"


def figure(quantity: Decimal) -> str:
    """A quantity as people write it: 1,234.5."""
    return f"{tidy(quantity):,f}"
