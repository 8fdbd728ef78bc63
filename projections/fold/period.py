"""A settlement period: what it was opened under, and what it has gathered so far."""

from datetime import date, timedelta
from decimal import Decimal

import msgspec

from ledger.admission.invariants import opening as opening_rules
from ledger.customer_generator import CustomerGenerator, latest
from ledger.events import BillingElected
from ledger.rate_book import Program, RateBook
from tariffs.calendar import next_due_date
from tariffs.exact import NO_MONEY, ZERO, cents
from tariffs.statement import Unknown


class SettlementPeriod(msgspec.Struct):
    """The fold changes a copy for each read, and never `bank` in place.

    A figure is None only in a period that was brought forward without it.
    """

    program: Program
    start: date
    first_read: date
    due: date | None
    deadline: date
    billing_election: BillingElected | None
    is_annual: bool
    bank: dict[str, Decimal]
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


def open_period(account: CustomerGenerator, book: RateBook, start: date, first_read: date) -> SettlementPeriod:
    assert account.interconnection
    connected = account.interconnection.date
    name = account.program_after(start, book)
    program = book.program(name or "", max(start, connected))
    if program is None:
        raise Unknown(
            "missing_program",
            f"The account's program is now {name}, which has not been adopted. Append a ProgramAdopted for it."
            if name
            else f"The account's program has expired with no successor. Append a ProgramChanged dated {start}.",
        )
    rules = program.rules
    deadline = max(first_read - timedelta(rules.notice_days or 0), connected)
    election = latest(account.billing_elections, deadline) if rules.offers_billing_election else None
    is_annual = (
        rules.carry == "money"
        and account.service_on(start).customer_class in rules.annual_billing_classes
        and not (election and election.billing == "monthly")
    )
    due = next_due_date(rules.settlement, connected, max(start, connected))
    return SettlementPeriod(program, start, first_read, due, deadline, election, is_annual, {})


def brought_forward(account: CustomerGenerator, book: RateBook) -> SettlementPeriod | None:
    """The period that the old system left open, if it left one."""
    opening, program = account.opening, opening_rules.opening_program(account, book)
    assert opening
    if opening.period_start == opening.date or (program and program.rules.carry == "none"):
        return None
    # An append checks all this, but a later change to the rate book can make more of it matter.
    if opening.period_start is None:
        raise not_brought_forward("period_start")
    # With no election near the deadline, any read date in the period gives the same result.
    period = open_period(account, book, opening.period_start, opening.first_read or opening.date)
    rules, bank = period.program.rules, opening_rules.opening_bank(account, book)
    if opening.first_read is None and opening_rules.first_read_matters(account, rules):
        raise not_brought_forward("first_read")
    if bank is None or (rules.carry == "kwh" and opening.kwh is None and opening.kwh_by_period is None):
        raise not_brought_forward("kwh_by_period")
    if opening.net_kwh is None or (rules.carry == "money" and opening.money is None):
        raise not_brought_forward("net_kwh" if opening.net_kwh is None else "money")
    period.bank, period.net_kwh, period.money = bank, opening.net_kwh, cents(opening.money or ZERO)
    if period.money > 0 and not period.is_annual:
        raise Unknown(
            "missing_opening",
            "Money owed was brought forward, and the account is billed monthly, which carries only credit. "
            "Replace the BroughtForward with that sum as its balance, or correct the billing election.",
        )
    period.billed_kwh = period.banked_kwh + period.net_kwh if rules.carry == "kwh" else ZERO
    period.refundable = opening.refundable if period.billed_kwh else NO_MONEY
    period.minimums, period.charges = opening.minimums, opening.charges
    if period.minimums is None and not opening_rules.minimums_matter(account, book, rules):
        period.minimums = NO_MONEY
    period.billing_days = opening.billing_days
    return period


def not_brought_forward(field: str) -> Unknown:
    return Unknown(
        "missing_opening",
        f"The period's {field} was not brought forward. Replace the BroughtForward with it.",
    )
