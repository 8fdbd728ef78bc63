"""The second stage: what imports cost, and what exports earn."""

from collections.abc import Sequence
from decimal import Decimal
from operator import sub

import msgspec

from projections.fold.netting import Flows
from tariffs.exact import ZERO
from tariffs.pricing.energy import energy_lines
from tariffs.pricing.segments import Span
from tariffs.program import Rules
from tariffs.statement import Line, total_of


class Valued(msgspec.Struct, frozen=True, gc=False):
    """`priced` are the kWh that walked each cell's tiers, and `kwh` is their sum. `amount` is that of `energy`."""

    priced: Sequence[Decimal]
    kwh: Decimal
    energy: list[Line]
    amount: Decimal


class Valuing(msgspec.Struct, frozen=True):
    rules: Rules

    def value(self, flows: Flows, span: Span) -> Valued:
        raise NotImplementedError

    def _priced(self, kwh: Sequence[Decimal], span: Span) -> Valued:
        energy = energy_lines(span, kwh, self.rules.clause("energy"))
        return Valued(kwh, sum(kwh, ZERO), energy, total_of(energy))


class SignedEnergy(Valuing, frozen=True):
    """Net metering proper: an export is a negative energy line."""

    def value(self, flows: Flows, span: Span) -> Valued:
        return self._priced(list(map(sub, flows.imports, flows.exports)), span)


class AsSurplus(Valuing, frozen=True):
    """Exports earn nothing here. They are surplus, which is settled with each read."""

    def value(self, flows: Flows, span: Span) -> Valued:
        return self._priced(flows.imports, span)
