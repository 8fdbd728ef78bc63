"""The last stage: when a period closes, and what becomes of what it carried."""

from datetime import date
from decimal import Decimal
from typing import ClassVar

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import Program, RateBook
from projections.fold.netting import Flows
from projections.fold.period import SettlementPeriod, not_brought_forward
from projections.fold.surplus import Surplus, compensate
from tariffs.exact import NO_MONEY, ZERO, cents, tidy
from tariffs.pricing.segments import DAYS_IN_A_MONTH, Span
from tariffs.statement import Carryover, Line, TrueUp, TrueUpReason, total_of

BILLING_DAYS_IN_A_YEAR = 12 * DAYS_IN_A_MONTH


class Settled(msgspec.Struct, frozen=True):
    """`lines` are the true_up and annual minimum lines. `billed_kwh` adds to the statement's.

    There is no `true_up` where each read is settled by itself.
    """

    surplus: Surplus
    true_up: TrueUp | None = None
    lines: list[Line] = []
    billed_kwh: Decimal = ZERO
    annual_minimum: Decimal | None = None

    @property
    def carryover(self) -> Carryover:
        return Carryover(tidy(self.surplus.kwh) if self.surplus.disposition == "rolled_over" else ZERO, NO_MONEY, ZERO)


class Settling(msgspec.Struct, frozen=True):
    """`due` is the period's anniversary. `deadline` is the last day for an election that needs notice."""

    program: Program
    due: date | None
    deadline: date

    has_true_ups: ClassVar[bool] = True

    @property
    def needs_notice(self) -> bool:
        return self.has_true_ups and self.program.rules.notice_days is not None

    def settle(
        self, period: SettlementPeriod, flows: Flows, span: Span, account: CustomerGenerator, book: RateBook
    ) -> Settled | None:
        """None while the period stays open."""
        raise NotImplementedError

    def surplus(self, kwh: Decimal, read_date: date, account: CustomerGenerator, book: RateBook) -> Surplus:
        cutoff = self.deadline if self.needs_notice else read_date
        return compensate(kwh, read_date, cutoff, self.program, account, book)


class EachRead(Settling, frozen=True):
    """Where nothing is carried, each read is a period of its own. Exports that have not been priced are its surplus."""

    has_true_ups: ClassVar[bool] = False

    def settle(
        self, period: SettlementPeriod, flows: Flows, span: Span, account: CustomerGenerator, book: RateBook
    ) -> Settled:
        unpaid = flows.exports if self.program.rules.exports_in_force == "surplus_rate" else ()
        return Settled(self.surplus(tidy(sum(unpaid, ZERO)), span.end, account, book))


class AtTrueUp(Settling, frozen=True):
    """At the anniversary, at termination, or when the program changes. The surplus is the period's net export."""

    def settle(
        self, period: SettlementPeriod, flows: Flows, span: Span, account: CustomerGenerator, book: RateBook
    ) -> Settled | None:
        if (reason := self._reason_to_close(span, account, book)) is None:
            return None
        rules = self.program.rules
        clause = rules.clause("true_up")
        line = self._true_up_line(
            period, rules.clauses.get("termination", clause) if reason == "termination" else clause
        )
        lines = [line] if line else []
        annual_minimum = self._lift_to_annual_minimum(period, span, lines)
        surplus = self._surplus_of(period, span.end, account, book)
        if surplus.disposition == "rolled_over" and not (reason == "annual" and self._takes_kwh_after(span, book)):
            surplus = msgspec.structs.replace(surplus, disposition="forfeited")
        true_up = TrueUp(
            reason=reason,
            start=period.start,
            end=span.end,
            net_kwh=tidy(period.net_kwh),
            surplus_kwh=tidy(surplus.kwh),
            compensation=cents(-surplus.line.amount) if surplus.line else NO_MONEY,
            disposition=surplus.disposition,
            forfeited_kwh=tidy(surplus.kwh) if surplus.disposition == "forfeited" else ZERO,
            forfeited_money=self._forfeited_money(period),
            recs_kwh=tidy(surplus.kwh) if self._recs_pass_to_utility(surplus) else ZERO,
        )
        return Settled(surplus, true_up, lines, (line and line.quantity) or ZERO, annual_minimum)

    def _true_up_line(self, period: SettlementPeriod, clause: str) -> Line | None:
        return None

    def _surplus_of(self, period: SettlementPeriod, on: date, account: CustomerGenerator, book: RateBook) -> Surplus:
        return self.surplus(self._surplus_kwh(period), on, account, book)

    def _surplus_kwh(self, period: SettlementPeriod) -> Decimal:
        return max(-period.used_kwh, ZERO)

    def _forfeited_money(self, period: SettlementPeriod) -> Decimal:
        return max(NO_MONEY, -period.money)

    def _takes_kwh_after(self, span: Span, book: RateBook) -> bool:
        following = book.program(self.program.name, span.end)
        return following is not None and following.rules.nets_at_retail

    def _reason_to_close(self, span: Span, account: CustomerGenerator, book: RateBook) -> TrueUpReason | None:
        if account.termination and span.end == account.termination.date:
            return "termination"
        if account.program_after(span.end, book) != self.program.name:
            has_moved = account.enrolment_on(span.end) is not account.enrolment_on(span.start)
            return "program_change" if has_moved else "expiry"
        return "annual" if self.due and span.end >= self.due else None

    def _lift_to_annual_minimum(self, period: SettlementPeriod, span: Span, lines: list[Line]) -> Decimal | None:
        whole_year = span.last.schedule.annual_minimum
        if not whole_year:
            return None
        if period.charges is None or period.billing_days is None:
            raise not_brought_forward("charges" if period.charges is None else "billing_days")
        least = cents(whole_year * min(period.billing_days, BILLING_DAYS_IN_A_YEAR) / BILLING_DAYS_IN_A_YEAR)
        short = cents(least - period.charges - total_of(lines))
        if short > 0:
            clause = self.program.rules.clause("minimum")
            lines.append(Line("minimum", "Annual minimum charge", None, None, None, short, clause, (span.last.id,)))
        return least

    def _recs_pass_to_utility(self, surplus: Surplus) -> bool:
        transferred = surplus.disposition == "bill_credit" and surplus.election and surplus.election.transfer_recs
        return bool(transferred) or surplus.disposition in self.program.rules.recs_to_utility
