"""When a period opens, its program's rules become four stages. Nothing after that asks what the rules chose."""

from datetime import date, timedelta

import msgspec

from ledger.customer_generator import CustomerGenerator, latest
from ledger.rate_book import Program, RateBook
from projections.fold.carrying import Carrying, KwhBank, MonthlyCredit, RunningBalance
from projections.fold.netting import Gross, Netting, NotNetted, OverTheRead
from projections.fold.period import Handover, SettlementPeriod
from projections.fold.settling import AtTrueUp, EachRead, Settling
from projections.fold.true_ups import BankIsSurplus, BillTheYear, ExportsWerePaid, PayOutCredit, RefundEarlierMonths
from projections.fold.valuing import AsSurplus, AtExportPrices, AtRetail, SignedEnergy, Valuing
from tariffs.calendar import next_due_date
from tariffs.program import Rules
from tariffs.statement import Unknown

_NETTINGS = {"read": OverTheRead, "none": NotNetted, "gross": Gross}
_VALUINGS = {"retail": AtRetail, "export_prices": AtExportPrices, "surplus_rate": AsSurplus}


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


def period_and_terms(
    last: Handover, read_date: date, known: Terms | None, account: CustomerGenerator, book: RateBook
) -> tuple[SettlementPeriod, Terms]:
    """What the next read is billed in, and under. `known` are the terms of the read before, if they are at hand."""
    period = last.period_for(read_date)
    terms = known if known and last.period else terms_of(account, book, period)
    if last.period and book.amended(terms.program, last.day) is not terms.program:
        period = msgspec.structs.replace(period, amended_on=last.day)
        terms = terms_of(account, book, period)
    return period, terms


def terms_of(account: CustomerGenerator, book: RateBook, period: SettlementPeriod) -> Terms:
    assert account.interconnection
    start, connected = period.start, account.interconnection.date
    program = _program(account, book, start)
    # Whether a period is billed annually is settled when it opens, whatever is amended later.
    rules = program.rules
    deadline = max(period.first_read - timedelta(rules.notice_days or 0), connected)
    election = latest(account.billing_elections, deadline) if rules.offers_billing_election else None
    wants_annual = account.service_on(start).customer_class in rules.annual_billing_classes and not (
        election and election.billing == "monthly"
    )
    if period.amended_on:
        program, start = book.amended(program, period.amended_on), period.amended_on
        rules = program.rules
    valuing = SignedEnergy if rules.nets_at_retail else _VALUINGS[rules.exports_in_force]
    carrying, settling = _carried_and_settled(rules, wants_annual)
    due = next_due_date(rules.settlement, connected, max(start, connected))
    return Terms(
        program,
        _NETTINGS[rules.netting_in_force](rules),
        valuing(rules, book.export_prices[program.name]),
        carrying(rules, election),
        settling(program, due, deadline),
    )


def _carried_and_settled(rules: Rules, wants_annual: bool) -> tuple[type[Carrying], type[Settling]]:
    if rules.carry == "none":
        return Carrying, EachRead
    if rules.carry == "kwh":
        return KwhBank, BankIsSurplus if rules.leftover_kwh == "surplus" else RefundEarlierMonths
    if wants_annual:
        return RunningBalance, BillTheYear
    if rules.leftover_money == "pay":
        return MonthlyCredit, PayOutCredit
    return MonthlyCredit, ExportsWerePaid if rules.exports_in_force == "export_prices" else AtTrueUp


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
