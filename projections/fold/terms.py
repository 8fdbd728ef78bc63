"""When a period opens, its program's rules become four stages. Nothing after that asks what the rules chose."""

from datetime import date, timedelta

import msgspec

from ledger.customer_generator import CustomerGenerator, latest
from ledger.rate_book import Program, RateBook
from projections.fold.carrying import Carrying, KwhBank, MonthlyCredit, RunningBalance
from projections.fold.netting import Netting, NotNetted, OverTheRead
from projections.fold.settling import AtTrueUp, EachRead, Settling
from projections.fold.true_ups import BankIsSurplus, BillTheYear, RefundEarlierMonths
from projections.fold.valuing import AsSurplus, SignedEnergy, Valuing
from tariffs.calendar import next_due_date
from tariffs.program import Rules
from tariffs.statement import Unknown


class Terms(msgspec.Struct, frozen=True):
    """What one settlement period is billed under."""

    program: Program
    netting: Netting
    valuing: Valuing
    carrying: Carrying
    settling: Settling

    @property
    def is_annual(self) -> bool:
        return isinstance(self.carrying, RunningBalance)


def terms_of(account: CustomerGenerator, book: RateBook, start: date, first_read: date) -> Terms:
    """For the period that opens on `start`."""
    assert account.interconnection
    connected, program = account.interconnection.date, _program(account, book, start)
    rules = program.rules
    deadline = max(first_read - timedelta(rules.notice_days or 0), connected)
    election = latest(account.billing_elections, deadline) if rules.offers_billing_election else None
    wants_annual = account.service_on(start).customer_class in rules.annual_billing_classes and not (
        election and election.billing == "monthly"
    )
    netting, valuing = (NotNetted, AsSurplus) if rules.carry == "none" else (OverTheRead, SignedEnergy)
    carrying, settling = _carried_and_settled(rules, wants_annual)
    due = next_due_date(rules.settlement, connected, max(start, connected))
    return Terms(program, netting(rules), valuing(rules), carrying(rules, election), settling(program, due, deadline))


def _carried_and_settled(rules: Rules, wants_annual: bool) -> tuple[type[Carrying], type[Settling]]:
    if rules.carry == "none":
        return Carrying, EachRead
    if rules.carry == "kwh":
        return KwhBank, BankIsSurplus if rules.leftover_kwh == "surplus" else RefundEarlierMonths
    return (RunningBalance, BillTheYear) if wants_annual else (MonthlyCredit, AtTrueUp)


def _program(account: CustomerGenerator, book: RateBook, start: date) -> Program:
    assert account.interconnection
    name = account.program_after(start, book)
    program = book.program(name or "", max(start, account.interconnection.date))
    if program is None:
        raise Unknown(
            "missing_program",
            f"The account's program is now {name}, which has not been adopted. Append a ProgramAdopted for it."
            if name
            else f"The account's program has expired with no successor. Append a ProgramChanged dated {start}.",
        )
    return program
