"""What one read hands on to the next."""

from datetime import date
from decimal import Decimal

import msgspec

from tariffs.exact import NO_MONEY, ZERO, tidy
from tariffs.statement import Carryover, Unknown


class SettlementPeriod(msgspec.Struct):
    """What a period has gathered so far. It is plain data: its terms follow from `start` and `first_read`.

    The fold changes a copy for each read, and never `bank` in place.
    A figure is None only in a period that was brought forward without it.
    """

    start: date
    first_read: date
    bank: dict[str, Decimal] = {}
    net_kwh: Decimal = ZERO
    money: Decimal = NO_MONEY
    billed_kwh: Decimal = ZERO
    refundable: Decimal | None = NO_MONEY
    minimums: Decimal | None = NO_MONEY
    charges: Decimal | None = NO_MONEY
    billing_days: int | None = 0

    @property
    def banked_kwh(self) -> Decimal:
        return sum(self.bank.values(), ZERO)

    @property
    def carryover(self) -> Carryover:
        return Carryover(tidy(self.banked_kwh) if self.bank else ZERO, self.money, tidy(self.net_kwh))

    def gather(self, net_kwh: Decimal, charges: Decimal, minimum: Decimal, billing_days: int) -> None:
        self.net_kwh += net_kwh
        if self.charges is not None:
            self.charges += charges
        if minimum and self.minimums is not None:
            self.minimums += minimum
        if self.billing_days is not None:
            self.billing_days += billing_days


def not_brought_forward(field: str) -> Unknown:
    return Unknown(
        "missing_opening",
        f"The period's {field} was not brought forward. Replace the BroughtForward with it.",
    )
