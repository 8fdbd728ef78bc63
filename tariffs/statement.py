"""A statement, and the hold that stands where none can be made.

These encodings are what bills store. Changing one takes a new edition of the rules.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

import msgspec

from tariffs.exact import NO_MONEY

LineKind = Literal[
    "fixed", "demand", "energy", "export", "carry", "minimum", "true_up", "surplus", "program_fee", "nbc", "rider"
]
Disposition = Literal["payment", "bill_credit", "rolled_over", "forfeited", "none"]
TrueUpReason = Literal["annual", "termination", "expiry", "program_change"]
HoldReason = Literal[
    "gap",
    "missing_meter",
    "missing_direction",
    "missing_rate",
    "missing_price",
    "missing_tou",
    "missing_intervals",
    "missing_demand",
    "missing_service_size",
    "missing_program",
    "missing_opening",
    "negative_use",
    "too_large",
]


class Line(msgspec.Struct, frozen=True, gc=False):
    """`price` is None where no single price applies. `sources` are rate, price and election ids."""

    kind: LineKind
    label: str
    quantity: Decimal | None
    unit: str | None
    price: Decimal | None
    amount: Decimal
    clause: str
    sources: tuple[str, ...]


def total_of(lines: Iterable[Line]) -> Decimal:
    total = NO_MONEY
    for line in lines:
        total += line.amount
    return total


class Carryover(msgspec.Struct, frozen=True, gc=False):
    """Banked and rolled-over kWh, money (positive is owed), and the settlement period's net kWh so far."""

    kwh: Decimal
    money: Decimal
    net_kwh: Decimal


class TrueUp(msgspec.Struct, frozen=True, gc=False):
    reason: TrueUpReason
    start: date
    end: date
    net_kwh: Decimal
    surplus_kwh: Decimal
    compensation: Decimal
    disposition: Disposition
    forfeited_kwh: Decimal
    forfeited_money: Decimal
    recs_kwh: Decimal


class Statement(msgspec.Struct, frozen=True, gc=False):
    """`cash_surplus` is the part of the `surplus` line that the customer takes as a payment."""

    start: date
    end: date
    program: str
    rate: str
    reads: tuple[str, ...]
    delivered_kwh: Decimal
    received_kwh: Decimal
    lines: tuple[Line, ...]
    total: Decimal
    cash_surplus: Decimal
    payment_due: bool
    final: bool
    carryover: Carryover
    true_up: TrueUp | None


class Hold(msgspec.Struct, frozen=True):
    """`start` is the first day not billed. `detail` names the cause and the cure."""

    reason: HoldReason
    start: date
    detail: str


class Unknown(Exception):
    """Something that a read needs is not known. The fold turns this into a hold."""

    def __init__(self, reason: HoldReason, detail: str) -> None:
        super().__init__(detail)
        self.reason = reason
        self.detail = detail
