"""The second stage: what imports cost, and what exports earn."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from operator import sub

import msgspec

from projections.fold.netting import Flows
from tariffs.exact import ZERO
from tariffs.export_prices import PriceList
from tariffs.pricing.energy import energy_lines
from tariffs.pricing.exports import Earning, by_day, export_line
from tariffs.pricing.segments import Span
from tariffs.program import Rules
from tariffs.statement import Line, total_of
from tariffs.usage import Intervals


class Valued(msgspec.Struct, frozen=True, gc=False):
    """`priced` are the kWh that walked each cell's tiers, and `kwh` is their sum. `amount` is that of `energy`.

    Under export prices, each of `exports` has its workings in `earnings`.
    """

    priced: Sequence[Decimal]
    kwh: Decimal
    energy: list[Line]
    amount: Decimal
    exports: Sequence[Line] = ()
    earnings: Sequence[Earning] = ()


class Valuing(msgspec.Struct, frozen=True):
    rules: Rules
    prices: PriceList

    def value(self, flows: Flows, span: Span) -> Valued:
        raise NotImplementedError

    @property
    def _export_clause(self) -> str:
        return self.rules.clauses.get("export") or self.rules.clause("exports")

    def _priced(
        self, kwh: Sequence[Decimal], span: Span, exports: Sequence[Line] = (), earnings: Sequence[Earning] = ()
    ) -> Valued:
        energy = energy_lines(span, kwh, self.rules.clause("energy"))
        return Valued(kwh, sum(kwh, ZERO), energy, total_of(energy), exports, earnings)


class SignedEnergy(Valuing, frozen=True):
    """Net metering proper: an export is a negative energy line."""

    def value(self, flows: Flows, span: Span) -> Valued:
        return self._priced(list(map(sub, flows.imports, flows.exports)), span)


class AsSurplus(Valuing, frozen=True):
    """Exports earn nothing here. They are surplus, which is settled with each read."""

    def value(self, flows: Flows, span: Span) -> Valued:
        return self._priced(flows.imports, span)


class AtRetail(Valuing, frozen=True):
    """Exports that were not netted walk the tiers by themselves."""

    def value(self, flows: Flows, span: Span) -> Valued:
        exports = energy_lines(span, [-kwh for kwh in flows.exports], self._export_clause, "export")
        return self._priced(flows.imports, span, exports)


class AtExportPrices(Valuing, frozen=True):
    """Net billing: exports earn the program's own prices."""

    def value(self, flows: Flows, span: Span) -> Valued:
        if flows.exported:
            earnings = _by_interval()(span, flows.exported, self.prices, self.rules.timezone)
        else:
            earnings = by_day(span, flows.exports, self.prices)
        clause = self._export_clause
        return self._priced(flows.imports, span, [export_line(each, span, clause) for each in earnings], earnings)


@cache
def _by_interval() -> Callable[[Span, Sequence[Intervals], PriceList, str], list[Earning]]:
    """Loaded when a read first has intervals, because numpy is slow to import."""
    from tariffs.pricing.interval_exports import by_interval

    return by_interval
