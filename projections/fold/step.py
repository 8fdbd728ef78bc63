"""One read period passes through the four stages, and becomes a statement."""

from collections.abc import Sequence
from copy import copy

import msgspec

from ledger.customer_generator import CustomerGenerator, Service
from ledger.events import MeterRead
from ledger.rate_book import RateBook
from projections.fold.banking import Banked
from projections.fold.carrying import Carried
from projections.fold.netting import Flows
from projections.fold.period import Handover, SettlementPeriod
from projections.fold.prices import program_charge_lines
from projections.fold.settling import Settled
from projections.fold.surplus import Surplus
from projections.fold.terms import Terms
from projections.fold.valuing import Valued
from tariffs.exact import NO_MONEY, ZERO, tidy
from tariffs.pricing.riders import rider_lines
from tariffs.pricing.segments import Span, span_of
from tariffs.pricing.standing import Standing, standing_charges
from tariffs.statement import Line, Statement, total_of


class Step(msgspec.Struct, frozen=True, gc=False):
    """A statement with each stage's workings, which `explain` puts into words.

    `reads` are those of the billing meters, and `production` is there only where it was billed from.
    `after` is the period with this read in it, before any true-up.
    """

    statement: Statement
    reads: Sequence[MeterRead]
    production: MeterRead | None
    service: Service
    span: Span
    terms: Terms
    standing: Standing
    flows: Flows
    banked: Banked | None
    valued: Valued
    carried: Carried
    settled: Settled | None
    before: SettlementPeriod
    after: SettlementPeriod

    @property
    def all_reads(self) -> Sequence[MeterRead]:
        return [*self.reads, self.production] if self.production else self.reads

    @property
    def open_period(self) -> SettlementPeriod | None:
        """What the next read continues."""
        return None if self.settled else self.after

    @property
    def handover(self) -> Handover:
        statement = self.statement
        return (
            Handover(statement.end, None, statement.carryover.kwh)
            if self.settled
            else Handover(statement.end, self.after)
        )

    @property
    def surplus(self) -> Surplus | None:
        return self.settled.surplus if self.settled else None


def bill_read(
    reads: Sequence[MeterRead], before: SettlementPeriod, terms: Terms, account: CustomerGenerator, book: RateBook
) -> Step:
    """`reads` are the meters of one read period. Raises `Unknown` where a figure cannot be known."""
    start, end = reads[0].start, reads[0].end
    period, rules, service = copy(before), terms.program.rules, account.service_on(start)
    reads, production = terms.netting.meters(reads, service)
    span = span_of(book.rate(service.rate), start, end)

    flows = terms.netting.net(reads, production, span)
    delivered, received = tidy(sum(flows.delivered, ZERO)), tidy(sum(flows.received, ZERO))
    standing = standing_charges(span, reads, rules, service.capacity_kw, service.service_amps, flows.use)

    banked = terms.carrying.in_kind(period, flows, span)
    valued = terms.valuing.value(banked.left if banked else flows, span)
    carried = terms.carrying.in_money(period, valued, standing)
    # Where nothing is carried, exports are bought outright, and stand outside the charges.
    netted, bought = (valued.exports, ()) if terms.carrying.unit else ((), valued.exports)
    lines = [*standing.lines, *valued.energy, *netted, *(banked.lines if banked else ()), *carried.lines]
    charged, lift = total_of(lines), NO_MONEY
    if charged < standing.minimum:
        charged, lift = standing.minimum, standing.minimum - charged
        lines.append(
            Line("minimum", "Minimum charge", None, None, None, lift, rules.clause("minimum"), (span.last.id,))
        )
    lines += bought
    billed, cash_surplus = carried.billed_kwh, NO_MONEY
    period.gather(delivered - received, charged, lift, span.billing_days)

    if settled := terms.settling.settle(period, flows, span, account, book):
        lines += settled.lines
        charged += total_of(settled.lines)
        billed += settled.billed_kwh
        if line := settled.surplus.line:
            lines.append(line)
            cash_surplus -= line.amount if settled.surplus.disposition == "payment" else 0

    extras = program_charge_lines(book, terms.program, span, delivered) if rules.program_charges else []
    lines += extras
    if span.last.schedule.riders:
        lines += rider_lines(span, rules, billed=billed, delivered=delivered, charges=charged, extras=total_of(extras))

    statement = Statement(
        start=start,
        end=end,
        program=terms.program.name,
        rate=service.rate,
        reads=(reads[0].id,) if len(reads) == 1 and not production else _ids(*reads, production),
        delivered_kwh=delivered,
        received_kwh=received,
        lines=tuple(lines),
        total=total_of(lines),
        cash_surplus=cash_surplus,
        payment_due=rules.payment == "monthly" or settled is not None,
        final=account.termination is not None and end == account.termination.date,
        carryover=settled.carryover if settled else period.carryover,
        true_up=settled.true_up if settled else None,
    )
    return Step(
        statement, reads, production, service, span, terms, standing,
        flows, banked, valued, carried, settled, before, period,
    )  # fmt: skip


def _ids(*reads: MeterRead | None) -> tuple[str, ...]:
    """Sorted, because the order in which meters arrived must not show."""
    return tuple(sorted(read.id for read in reads if read))
