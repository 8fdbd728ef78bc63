"""The third stage: what is kept from one read to the next, and what it pays for.

kWh are carried in kind, before anything is priced. Money is carried afterwards.
"""

from collections.abc import Mapping
from decimal import Decimal
from typing import ClassVar, Literal

import msgspec

from ledger.events import BillingElected
from projections.fold.netting import Flows
from projections.fold.period import SettlementPeriod
from projections.fold.valuing import Valued
from tariffs.exact import NO_MONEY, ZERO, cents, tidy
from tariffs.pricing.segments import Span
from tariffs.program import Rules
from tariffs.statement import Line


class Banked(msgspec.Struct, frozen=True, gc=False):
    """`left` is what remains to be priced. `added` goes by the name of the bank."""

    left: Flows
    lines: list[Line]
    added: Mapping[str, Decimal]


class Carried(msgspec.Struct, frozen=True, gc=False):
    """`billed_kwh` are those that riders apply to. `kept` is the credit that this read adds to what is carried."""

    lines: list[Line]
    billed_kwh: Decimal
    kept: Decimal = NO_MONEY


class Carrying(msgspec.Struct, frozen=True):
    """As it stands, nothing is carried. Its methods change the period that they are given."""

    rules: Rules
    election: BillingElected | None

    unit: ClassVar[Literal["kwh", "money"] | None] = None

    def in_kind(self, period: SettlementPeriod, flows: Flows, span: Span) -> Banked | None:
        return None

    def in_money(self, period: SettlementPeriod, valued: Valued, floor: Decimal) -> Carried:
        """`floor` is what the minimum charge leaves for energy to make up."""
        return Carried([], valued.kwh)

    def held(self, period: SettlementPeriod) -> Mapping[str, Decimal]:
        """What stands to the customer's credit, by the name of its bank."""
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
        bank = period.bank = period.bank.copy()
        names = [cell.period.name for cell in span.cells]
        added = dict.fromkeys(names, ZERO)
        banked = drawn = ZERO
        for name, kwh in zip(names, flows.exports, strict=True):
            if kwh:
                bank[name] = bank.get(name, ZERO) + kwh
                added[name] += kwh
                banked += kwh
        # A bank under a name that the rate no longer has would otherwise be stranded.
        strays = sorted(bank.keys() - names) if bank else []
        to_price = []
        for name, kwh in zip(names, flows.imports, strict=True):
            for source in (name, *strays):
                if kwh and (draw := min(kwh, bank.get(source, ZERO))):
                    bank[source] -= draw
                    kwh -= draw
                    drawn += draw
            to_price.append(kwh)
        lines = [
            Line("carry", label, tidy(kwh), "kWh", None, NO_MONEY, self.rules.clause("carry"), ())
            for label, kwh in (("Added to the kWh bank", banked), ("Drawn from the kWh bank", -drawn))
            if kwh
        ]
        return Banked(Flows(flows.delivered, flows.received, to_price, [ZERO] * len(names), flows.use), lines, added)

    def in_money(self, period: SettlementPeriod, valued: Valued, floor: Decimal) -> Carried:
        period.billed_kwh += valued.kwh
        if period.refundable is not None and valued.amount > floor:
            period.refundable += valued.amount - floor
        return Carried([], valued.kwh)

    def held(self, period: SettlementPeriod) -> Mapping[str, Decimal]:
        return period.bank


class RunningBalance(Carrying, frozen=True):
    """Annual billing: the energy amount, charge or credit, waits for the true-up."""

    unit: ClassVar[Literal["money"]] = "money"

    def in_money(self, period: SettlementPeriod, valued: Valued, floor: Decimal) -> Carried:
        return Carried(self._move(period, "Deferred to the true-up", valued.amount), ZERO)


class MonthlyCredit(Carrying, frozen=True):
    """A negative energy amount is kept as credit, and a positive one draws on it."""

    unit: ClassVar[Literal["money"]] = "money"

    def in_money(self, period: SettlementPeriod, valued: Valued, floor: Decimal) -> Carried:
        billed = max(valued.kwh, ZERO)
        if valued.amount < ZERO:
            return Carried(self._move(period, "Credit carried forward", valued.amount), billed, -valued.amount)
        return Carried(self._move(period, "Credit applied", min(valued.amount, -period.money)), billed)
