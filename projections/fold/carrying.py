"""The third stage: what is kept from one read to the next, and what it pays for.

kWh are carried in kind, before anything is priced. Money is carried afterwards.
"""

from collections.abc import Mapping
from decimal import Decimal
from typing import ClassVar, Literal

import msgspec

from ledger.events import BillingElected
from projections.fold.banking import Banked, through_the_bank, through_the_rollover
from projections.fold.netting import Flows
from projections.fold.period import SettlementPeriod
from projections.fold.valuing import Valued
from tariffs.exact import NO_MONEY, ZERO, cents
from tariffs.pricing.segments import Span
from tariffs.pricing.standing import Standing
from tariffs.program import Rules
from tariffs.statement import Line, total_of


class Carried(msgspec.Struct, frozen=True, gc=False):
    """`billed_kwh` are those that riders apply to. `kept` is the credit that this read adds to what is carried.

    `withheld` is credit that was not spent because the minimum charge would have taken its place.
    """

    lines: list[Line]
    billed_kwh: Decimal
    kept: Decimal = NO_MONEY
    withheld: Decimal = NO_MONEY


class Carrying(msgspec.Struct, frozen=True):
    """As it stands, nothing is carried. Its methods change the period that they are given."""

    rules: Rules
    election: BillingElected | None

    unit: ClassVar[Literal["kwh", "money"] | None] = None

    def in_kind(self, period: SettlementPeriod, flows: Flows, span: Span) -> Banked | None:
        return through_the_rollover(period, flows, self.rules) if period.rolled_left_kwh else None

    def in_money(self, period: SettlementPeriod, valued: Valued, standing: Standing) -> Carried:
        return Carried([], valued.kwh)

    def held(self, period: SettlementPeriod) -> Mapping[str, Decimal]:
        """What this period's exports have left to the customer's credit, by the name of its bank."""
        return {"": -period.money}

    def _move(self, period: SettlementPeriod, label: str, amount: Decimal) -> list[Line]:
        """Take an amount off the bill, and add it to what the period owes."""
        if not amount:
            return []
        period.money = cents(period.money + amount)
        sources = (self.election.id,) if self.election else ()
        return [Line("carry", label, None, None, None, -amount, self.rules.clause("carry"), sources)]


class KwhBank(Carrying, frozen=True):
    """Exports are banked under the name of their time-of-use period, and imports draw on the bank."""

    unit: ClassVar[Literal["kwh"]] = "kwh"

    def in_kind(self, period: SettlementPeriod, flows: Flows, span: Span) -> Banked:
        return through_the_bank(period, flows, span, self.rules)

    def in_money(self, period: SettlementPeriod, valued: Valued, standing: Standing) -> Carried:
        period.billed_kwh += valued.kwh
        if period.refundable is not None and valued.amount > (floor := standing.floor):
            period.refundable += valued.amount - floor
        return Carried([], valued.kwh)

    def held(self, period: SettlementPeriod) -> Mapping[str, Decimal]:
        return period.bank


class RunningBalance(Carrying, frozen=True):
    """Annual billing: the energy amount, charge or credit, waits for the true-up."""

    unit: ClassVar[Literal["money"]] = "money"

    def in_money(self, period: SettlementPeriod, valued: Valued, standing: Standing) -> Carried:
        return Carried(self._move(period, "Deferred to the true-up", valued.amount), ZERO)


class MonthlyCredit(Carrying, frozen=True):
    """Credit, carried in or just earned, pays what it may of this read. The rest is kept."""

    unit: ClassVar[Literal["money"]] = "money"

    def in_money(self, period: SettlementPeriod, valued: Valued, standing: Standing) -> Carried:
        energy, billed = max(valued.amount, NO_MONEY), max(valued.kwh, ZERO)
        earned = energy - valued.amount - total_of(valued.exports)
        if not (earned or period.money):
            return Carried([], billed)
        room = energy + standing.amount if self.rules.credit_pays == "charges" else energy
        applied = payable = min(room, earned - period.money)
        if standing.minimum and not self.rules.minimum_uses_credit:
            applied = min(payable, max(standing.amount + energy - standing.minimum, NO_MONEY))
        # Credit that may be paid out by this very bill is not said to go forward.
        kept = "Credit set aside" if self.rules.leftover_money == "pay" else "Credit carried forward"
        lines = self._move(period, kept if earned > applied else "Credit applied", applied - earned)
        return Carried(lines, billed, max(earned - applied, NO_MONEY), payable - applied)
