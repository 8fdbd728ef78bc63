"""What carries from one read to the next: kWh in a bank, or money."""

from collections.abc import Sequence
from decimal import Decimal

from projections.fold.period import SettlementPeriod
from tariffs.exact import NO_MONEY, ZERO, cents, tidy
from tariffs.pricing.segments import Span
from tariffs.statement import Line


def carry_kwh(period: SettlementPeriod, span: Span, net: Sequence[Decimal]) -> tuple[list[Decimal], list[Line]]:
    """Bank what was exported, then draw on the bank. Returns the kWh left to price in each cell."""
    bank = period.bank = period.bank.copy()
    names = [cell.period.name for cell in span.cells]
    banked = drawn = ZERO
    for name, kwh in zip(names, net, strict=True):
        if kwh < ZERO:
            bank[name] = bank.get(name, ZERO) - kwh
            banked -= kwh
    # A bank under a name that the rate no longer has would otherwise be stranded.
    strays = sorted(bank.keys() - names) if bank else []
    to_price = []
    for name, kwh in zip(names, net, strict=True):
        for source in (name, *strays):
            if kwh > ZERO and (draw := min(kwh, bank.get(source, ZERO))):
                bank[source] -= draw
                kwh -= draw
                drawn += draw
        to_price.append(max(kwh, ZERO))
    clause = period.program.rules.clause("carry")
    lines = [
        Line("carry", label, tidy(kwh), "kWh", None, NO_MONEY, clause, ())
        for label, kwh in (("Added to the kWh bank", banked), ("Drawn from the kWh bank", -drawn))
        if kwh
    ]
    return to_price, lines


def carry_money(period: SettlementPeriod, energy: Decimal) -> Line | None:
    """Defer the energy amount to the true-up or, billed monthly, bank a credit and draw on it."""
    if period.is_annual:
        label, moved = "Deferred to the true-up", energy
    elif energy < ZERO:
        label, moved = "Credit carried forward", energy
    else:
        label, moved = "Credit applied", min(energy, -period.money)
    if not moved:
        return None
    period.money = cents(period.money + moved)
    sources = (period.billing_election.id,) if period.billing_election else ()
    return Line("carry", label, None, None, None, -moved, period.program.rules.clause("carry"), sources)
