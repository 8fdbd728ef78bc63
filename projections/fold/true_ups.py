"""The true-ups that do more than reset a credit."""

from datetime import date
from decimal import Decimal

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from projections.fold.period import SettlementPeriod, not_brought_forward
from projections.fold.settling import AtTrueUp
from projections.fold.surplus import Surplus
from tariffs.exact import NO_MONEY, ZERO, cents, tidy
from tariffs.statement import Line


class BankIsSurplus(AtTrueUp, frozen=True):
    """All that is left in the bank is surplus, whatever was billed earlier."""

    def _surplus_kwh(self, period: SettlementPeriod) -> Decimal:
        return period.banked_kwh


class RefundEarlierMonths(AtTrueUp, frozen=True):
    """These tariffs net over all twelve months, so late exports cancel early imports."""

    def _true_up_line(self, period: SettlementPeriod, clause: str) -> Line | None:
        offset = min(period.banked_kwh, period.billed_kwh)
        if not offset:
            return None
        if period.refundable is None:
            raise not_brought_forward("refundable")
        amount = cents(-period.refundable * offset / period.billed_kwh)
        label = "Refund of kWh billed earlier in the period"
        return Line("true_up", label, tidy(-offset), "kWh", None, amount, clause, ())


class BillTheYear(AtTrueUp, frozen=True):
    """A net consumer owes the running balance, less the minimum charges already paid."""

    def _true_up_line(self, period: SettlementPeriod, clause: str) -> Line | None:
        if period.used_kwh <= 0:
            return None
        if period.minimums is None:
            raise not_brought_forward("minimums")
        amount = max(NO_MONEY, cents(period.money - period.minimums))
        return Line("true_up", "Net energy used in the period", tidy(period.used_kwh), "kWh", None, amount, clause, ())


class ExportsWerePaid(AtTrueUp, frozen=True):
    """Each exported kWh has earned its price already, so none is surplus."""

    def _surplus_kwh(self, period: SettlementPeriod) -> Decimal:
        return ZERO


class PayOutCredit(AtTrueUp, frozen=True):
    """Unused credit is paid to the customer, in place of any surplus."""

    def _surplus_of(self, period: SettlementPeriod, on: date, account: CustomerGenerator, book: RateBook) -> Surplus:
        if not period.money:
            return Surplus(ZERO, "none", on, None, None)
        clause = self.program.rules.clause("leftover_money")
        line = Line("surplus", "Unused credit paid out", None, None, None, period.money, clause, ())
        return Surplus(ZERO, "payment", on, None, line)

    def _forfeited_money(self, period: SettlementPeriod) -> Decimal:
        return NO_MONEY
