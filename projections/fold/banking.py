"""kWh that are carried in kind: the bank, and what was rolled over from the period before."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import msgspec

from projections.fold.netting import Flows
from projections.fold.period import SettlementPeriod
from tariffs.exact import NO_MONEY, ZERO, tidy
from tariffs.pricing.segments import Span
from tariffs.program import Rules
from tariffs.statement import Line

ROLLOVER_LABEL = "Drawn from kWh rolled over"


class Banked(msgspec.Struct, frozen=True, gc=False):
    """`left` is what remains to be priced. `added` goes by the name of the bank."""

    left: Flows
    lines: list[Line]
    added: Mapping[str, Decimal]


def through_the_bank(period: SettlementPeriod, flows: Flows, span: Span, rules: Rules) -> Banked:
    bank = period.bank = period.bank.copy()
    names = [cell.period.name for cell in span.cells]
    added = dict.fromkeys(names, ZERO)
    banked = drawn = rolled = ZERO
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
            # Rolled kWh come after the cell's own bank, and before any other.
            if period.rolled_left_kwh and (draw := _draw_rolled(period, kwh)):
                kwh -= draw
                rolled += draw
        to_price.append(kwh)
    moves = (("Added to the kWh bank", banked), ("Drawn from the kWh bank", -drawn), (ROLLOVER_LABEL, -rolled))
    left = Flows(flows.delivered, flows.received, to_price, [ZERO] * len(names), flows.use)
    return Banked(left, _lines(moves, rules), added)


def through_the_rollover(period: SettlementPeriod, flows: Flows, rules: Rules) -> Banked:
    """Where money is carried, rolled kWh are the only ones that there are."""
    before = period.rolled_left_kwh
    left = msgspec.structs.replace(flows, imports=[kwh - _draw_rolled(period, kwh) for kwh in flows.imports])
    return Banked(left, _lines([(ROLLOVER_LABEL, period.rolled_left_kwh - before)], rules), {})


def _draw_rolled(period: SettlementPeriod, kwh: Decimal) -> Decimal:
    draw = min(kwh, period.rolled_left_kwh)
    period.rolled_left_kwh -= draw
    return draw


def _lines(moves: Sequence[tuple[str, Decimal]], rules: Rules) -> list[Line]:
    return [
        Line("carry", label, tidy(kwh), "kWh", None, NO_MONEY, rules.clause(_rule_for(label)), ())
        for label, kwh in moves
        if kwh
    ]


def _rule_for(label: str) -> str:
    return "surplus" if label == ROLLOVER_LABEL else "carry"
