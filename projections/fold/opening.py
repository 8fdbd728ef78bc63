"""The settlement period that another system left open."""

from ledger.admission.invariants import opening as opening_rules
from ledger.admission.invariants import rollover
from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from projections.fold.period import Handover, SettlementPeriod, not_brought_forward
from projections.fold.terms import terms_of
from tariffs.exact import NO_MONEY, ZERO, cents
from tariffs.statement import Unknown


def brought_forward(account: CustomerGenerator, book: RateBook) -> Handover:
    opening = account.opening
    assert opening
    # An append checks all this, but a later change to the rate book can make more of it matter.
    if fault := next(rollover.faults(account, opening_rules.opening_program(account, book)), None):
        raise Unknown("missing_opening", f"The BroughtForward needs another {fault[0]}: {fault[1]}. Replace it.")
    rolled_in, rolled_left = opening.rolled_in_kwh or ZERO, opening.rolled_left_kwh or ZERO
    if not opening_rules.leaves_a_period_open(account, book):
        return Handover(opening.date, None, rolled_in)
    if opening.period_start is None:
        raise not_brought_forward("period_start")
    # With no election near the deadline, any read date in the period gives the same result.
    period = SettlementPeriod(opening.period_start, opening.first_read or opening.date)
    terms = terms_of(account, book, period)
    rules, unit, bank = terms.program.rules, terms.carrying.unit, opening_rules.opening_bank(account, book)
    if opening.first_read is None and opening_rules.first_read_matters(account, rules):
        raise not_brought_forward("first_read")
    if bank is None or (unit == "kwh" and opening.kwh is None and opening.kwh_by_period is None):
        raise not_brought_forward("kwh_by_period")
    if opening.net_kwh is None or (unit == "money" and opening.money is None):
        raise not_brought_forward("net_kwh" if opening.net_kwh is None else "money")
    period.bank, period.net_kwh, period.money = bank, opening.net_kwh, cents(opening.money or ZERO)
    if period.money > 0 and not terms.is_annual:
        raise Unknown(
            "missing_opening",
            "Money owed was brought forward, and the account is billed monthly, which carries only credit. "
            "Replace the BroughtForward with that sum as its balance, or correct the billing election.",
        )
    period.rolled_in_kwh, period.rolled_left_kwh = rolled_in, rolled_left
    period.billed_kwh = period.banked_kwh + period.used_kwh if unit == "kwh" else ZERO
    period.refundable = opening.refundable if period.billed_kwh else NO_MONEY
    period.minimums, period.charges = opening.minimums, opening.charges
    if period.minimums is None and not opening_rules.minimums_matter(account, book, rules):
        period.minimums = NO_MONEY
    period.billing_days = opening.billing_days
    return Handover(opening.date, period)
