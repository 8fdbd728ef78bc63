"""Close a settlement period: at its anniversary, at termination, or when the program changes."""

from decimal import Decimal

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from projections.fold.period import SettlementPeriod, not_brought_forward
from projections.fold.surplus import Surplus, compensate
from tariffs.exact import NO_MONEY, ZERO, cents, tidy
from tariffs.pricing.segments import DAYS_IN_A_MONTH, Span
from tariffs.statement import Line, TrueUp, TrueUpReason

BILLING_DAYS_IN_A_YEAR = 12 * DAYS_IN_A_MONTH


class Closing(msgspec.Struct, frozen=True):
    """`lines` are the true_up and annual minimum lines. `billed_kwh` adds to the statement's."""

    true_up: TrueUp
    lines: list[Line]
    billed_kwh: Decimal
    surplus: Surplus
    annual_minimum: Decimal | None


def close(
    period: SettlementPeriod, reason: TrueUpReason, span: Span, account: CustomerGenerator, book: RateBook
) -> Closing:
    rules = period.program.rules
    clause = rules.clause("true_up")
    if reason == "termination":
        clause = rules.clauses.get("termination", clause)
    line, billed = None, ZERO
    surplus_kwh = max(-period.net_kwh, ZERO)
    if rules.carry == "kwh" and rules.leftover_kwh == "surplus":
        surplus_kwh = period.banked_kwh
    elif rules.carry == "kwh":
        line, billed = _refund_earlier_months(period, clause)
    elif period.is_annual:
        line, billed = _bill_the_year(period, clause)
    lines = [line] if line else []
    annual_minimum = _lift_to_annual_minimum(period, span, lines)
    surplus = compensate(surplus_kwh, span.end, period, account, book)
    true_up = TrueUp(
        reason=reason,
        start=period.start,
        end=span.end,
        net_kwh=tidy(period.net_kwh),
        surplus_kwh=tidy(surplus_kwh),
        compensation=cents(-surplus.line.amount) if surplus.line else NO_MONEY,
        disposition=surplus.disposition,
        forfeited_kwh=tidy(surplus_kwh) if surplus.disposition == "forfeited" else ZERO,
        forfeited_money=max(NO_MONEY, -period.money),
        recs_kwh=tidy(surplus_kwh) if _recs_pass_to_utility(period, surplus) else ZERO,
    )
    return Closing(true_up, lines, billed, surplus, annual_minimum)


def _refund_earlier_months(period: SettlementPeriod, clause: str) -> tuple[Line | None, Decimal]:
    """These tariffs net over all twelve months, so late exports cancel early imports."""
    offset = min(period.banked_kwh, period.billed_kwh)
    if not offset:
        return None, ZERO
    if period.refundable is None:
        raise not_brought_forward("refundable")
    amount = cents(-period.refundable * offset / period.billed_kwh)
    label = "Refund of kWh billed earlier in the period"
    return Line("true_up", label, tidy(-offset), "kWh", None, amount, clause, ()), -offset


def _bill_the_year(period: SettlementPeriod, clause: str) -> tuple[Line | None, Decimal]:
    if period.net_kwh <= 0:
        return None, ZERO
    if period.minimums is None:
        raise not_brought_forward("minimums")
    amount = max(NO_MONEY, cents(period.money - period.minimums))
    label = "Net energy used in the period"
    return Line("true_up", label, tidy(period.net_kwh), "kWh", None, amount, clause, ()), period.net_kwh


def _lift_to_annual_minimum(period: SettlementPeriod, span: Span, lines: list[Line]) -> Decimal | None:
    whole_year = span.last.schedule.annual_minimum
    if not whole_year:
        return None
    if period.charges is None or period.billing_days is None:
        raise not_brought_forward("charges" if period.charges is None else "billing_days")
    least = cents(whole_year * min(period.billing_days, BILLING_DAYS_IN_A_YEAR) / BILLING_DAYS_IN_A_YEAR)
    short = cents(least - period.charges - sum(line.amount for line in lines))
    if short > 0:
        clause = period.program.rules.clause("minimum")
        lines.append(Line("minimum", "Annual minimum charge", None, None, None, short, clause, (span.last.id,)))
    return least


def _recs_pass_to_utility(period: SettlementPeriod, surplus: Surplus) -> bool:
    transferred = surplus.disposition == "bill_credit" and surplus.election and surplus.election.transfer_recs
    return bool(transferred) or surplus.disposition in period.program.rules.recs_to_utility
