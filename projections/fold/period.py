"""What one read hands on to the next."""

from datetime import date
from decimal import Decimal

import msgspec

from tariffs.exact import NO_MONEY, ZERO, tidy
from tariffs.statement import Carryover, Unknown


class SettlementPeriod(msgspec.Struct, gc=False):
    """What a period has gathered so far. It is plain data: its terms follow from its dates.

    The fold changes a copy for each read, and never `bank` in place.
    A figure is None only in a period that was brought forward without it.
    `amended_on` is the day from which a period that had no settlement date took up amended rules.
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
    rolled_in_kwh: Decimal = ZERO
    rolled_left_kwh: Decimal = ZERO
    amended_on: date | None = None

    @property
    def banked_kwh(self) -> Decimal:
        return sum(self.bank.values(), self.rolled_left_kwh)

    @property
    def used_kwh(self) -> Decimal:
        """What a true-up goes by: the metered net, less the kWh that were rolled in."""
        return self.net_kwh - self.rolled_in_kwh

    @property
    def carryover(self) -> Carryover:
        return Carryover(tidy(kwh) if (kwh := self.banked_kwh) else ZERO, self.money, tidy(self.net_kwh))

    def gather(self, net_kwh: Decimal, charges: Decimal, minimum: Decimal, billing_days: int) -> None:
        self.net_kwh += net_kwh
        if self.charges is not None:
            self.charges += charges
        if minimum and self.minimums is not None:
            self.minimums += minimum
        if self.billing_days is not None:
            self.billing_days += billing_days


class Handover(msgspec.Struct, frozen=True, gc=False):
    """All that the reads before `day` leave to those after it: an open period, or the kWh that open the next."""

    day: date
    period: SettlementPeriod | None = None
    rolled_kwh: Decimal = ZERO

    def period_for(self, read_date: date) -> SettlementPeriod:
        rolled = self.rolled_kwh
        return self.period or SettlementPeriod(self.day, read_date, rolled_in_kwh=rolled, rolled_left_kwh=rolled)


def not_brought_forward(field: str) -> Unknown:
    return Unknown(
        "missing_opening",
        f"The period's {field} was not brought forward. Replace the BroughtForward with it.",
    )
