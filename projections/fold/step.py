"""One read period's statement, with the workings that `explain` puts into words."""

from collections.abc import Sequence
from copy import copy
from decimal import Decimal
from operator import sub

import msgspec

from ledger.customer_generator import CustomerGenerator, Service
from ledger.events import MeterRead
from ledger.rate_book import RateBook
from projections.fold.carryover import carry_kwh, carry_money
from projections.fold.period import SettlementPeriod
from projections.fold.prices import program_charge_lines
from projections.fold.surplus import Surplus, compensate
from projections.fold.true_up import Closing, close
from tariffs.exact import NO_MONEY, ZERO, tidy
from tariffs.pricing import charges
from tariffs.pricing.cells import kwh_by_cell
from tariffs.pricing.energy import energy_lines, minimum_charge
from tariffs.pricing.riders import rider_lines, riders_in_force
from tariffs.pricing.segments import Span, span_of
from tariffs.program import Rules
from tariffs.statement import Carryover, Line, Statement, TrueUpReason, Unknown

_NOTHING_CARRIED = Carryover(ZERO, NO_MONEY, ZERO)


class Step(msgspec.Struct, frozen=True):
    """`after` is the period with this read in it, before any true-up. Lists of kWh go by cell."""

    statement: Statement
    reads: Sequence[MeterRead]
    service: Service
    span: Span
    delivered: Sequence[Decimal]
    received: Sequence[Decimal]
    priced: Sequence[Decimal]
    parts: Sequence[charges.Part]
    floor: Decimal
    before: SettlementPeriod
    after: SettlementPeriod
    closing: Closing | None
    surplus: Surplus | None

    @property
    def open_period(self) -> SettlementPeriod | None:
        """What the next read continues. Where nothing is carried, each read is a period of its own."""
        return None if self.closing or self.after.program.rules.carry == "none" else self.after


def bill_read(reads: Sequence[MeterRead], before: SettlementPeriod, account: CustomerGenerator, book: RateBook) -> Step:
    """`reads` are the meters of one read period. Raises `Unknown` where a figure cannot be known."""
    start, end = reads[0].start, reads[0].end
    period, rules, service = copy(before), before.program.rules, account.service_on(start)
    _require_every_meter(reads, service)
    span = span_of(book.rate(service.rate), start, end)
    _require_both_directions(reads, span, rules)
    taken, given = kwh_by_cell(reads, span, rules.timezone)
    delivered, received = tidy(sum(taken, ZERO)), tidy(sum(given, ZERO))

    parts = charges.fixed_parts(
        span,
        meters=len(reads) if rules.fixed_per_meter else 1,
        service_amps=service.service_amps,
        kwh=delivered if rules.carry == "none" else delivered - received,
    )
    parts += charges.demand_parts(span, reads, rules.timezone)
    lines = charges.lines_from(parts, span, rules)
    floor = max(NO_MONEY, least - _total(lines)) if (least := minimum_charge(span)) else NO_MONEY
    priced, billed = _add_energy(lines, period, span, taken, given, floor)
    charged = _total(lines)
    _gather(period, span, delivered - received, charged)

    closing = surplus = None
    final = account.termination is not None and end == account.termination.date
    if rules.carry == "none":
        surplus = compensate(received, end, period, account, book)
    elif reason := _reason_to_close(period, span, final, account, book):
        closing = close(period, reason, span, account, book)
        lines += closing.lines
        charged += _total(closing.lines)
        billed += closing.billed_kwh
        surplus = closing.surplus
    cash_surplus = NO_MONEY
    if surplus and surplus.line:
        lines.append(surplus.line)
        cash_surplus -= surplus.line.amount if surplus.disposition == "payment" else 0

    extras = program_charge_lines(book, period.program, span, delivered) if rules.program_charges else []
    lines += extras
    if span.last.schedule.riders:
        lines += rider_lines(span, rules, billed=billed, delivered=delivered, charges=charged, extras=_total(extras))

    is_carrying = closing is None and rules.carry != "none"
    statement = Statement(
        start=start,
        end=end,
        program=period.program.name,
        rate=service.rate,
        # Sorted, because the order in which meters arrived must not show.
        reads=tuple(sorted([read.id for read in reads])),
        delivered_kwh=delivered,
        received_kwh=received,
        lines=tuple(lines),
        total=_total(lines),
        cash_surplus=cash_surplus,
        payment_due=rules.payment == "monthly" or not is_carrying,
        final=final,
        carryover=carryover_of(period) if is_carrying else _NOTHING_CARRIED,
        true_up=closing.true_up if closing else None,
    )
    return Step(statement, reads, service, span, taken, given, priced, parts, floor, before, period, closing, surplus)


def carryover_of(period: SettlementPeriod) -> Carryover:
    return Carryover(tidy(period.banked_kwh) if period.bank else ZERO, period.money, tidy(period.net_kwh))


def _add_energy(
    lines: list[Line],
    period: SettlementPeriod,
    span: Span,
    delivered: list[Decimal],
    received: list[Decimal],
    floor: Decimal,
) -> tuple[list[Decimal], Decimal]:
    """Add the energy, carry and minimum lines. Returns the kWh priced in each cell, and the billed kWh."""
    rules = period.program.rules
    priced = delivered if rules.carry == "none" else list(map(sub, delivered, received))
    carry: list[Line] = []
    if rules.carry == "kwh":
        priced, carry = carry_kwh(period, span, priced)
    energy = energy_lines(span, priced, rules.clause("energy"))
    amount, billed = _total(energy), sum(priced, ZERO)
    if rules.carry == "money":
        billed = ZERO if period.is_annual else max(billed, ZERO)
        if line := carry_money(period, amount):
            carry = [line]
            amount += line.amount
    elif rules.carry == "kwh":
        period.billed_kwh += billed
        if period.refundable is not None and amount > floor:
            period.refundable += amount - floor
    lines += energy + carry
    if amount < floor:
        lift, sources = floor - amount, (span.last.id,)
        lines.append(Line("minimum", "Minimum charge", None, None, None, lift, rules.clause("minimum"), sources))
        if period.minimums is not None:
            period.minimums += lift
    return priced, billed


def _gather(period: SettlementPeriod, span: Span, net: Decimal, charged: Decimal) -> None:
    period.net_kwh += net
    if period.charges is not None:
        period.charges += charged
    if period.billing_days is not None:
        period.billing_days += span.billing_days


def _reason_to_close(
    period: SettlementPeriod, span: Span, final: bool, account: CustomerGenerator, book: RateBook
) -> TrueUpReason | None:
    if final:
        return "termination"
    if account.program_after(span.end, book) != period.program.name:
        has_moved = account.enrolment_on(span.end) is not account.enrolment_on(span.start)
        return "program_change" if has_moved else "expiry"
    return "annual" if period.due and span.end >= period.due else None


def _require_every_meter(reads: Sequence[MeterRead], service: Service) -> None:
    if service.meters and (missing := sorted(set(service.meters) - {read.meter for read in reads})):
        raise Unknown(
            "missing_meter",
            f"Meter {', '.join(missing)} has no read from {reads[0].start} to {reads[0].end}. "
            "Append it, or a FacilityChanged that lists the meters in service.",
        )


def _require_both_directions(reads: Sequence[MeterRead], span: Span, rules: Rules) -> None:
    for read in reads:
        if read.net_only and (
            rules.carry == "none"
            or rules.program_charges
            or any(rider.on == "delivered" for rider in riders_in_force(span, rules))
        ):
            raise Unknown(
                "missing_direction",
                f"Read {read.id} gives only the net kWh, and the bill depends on the delivered kWh. "
                "Replace it with a read that has both directions.",
            )


def _total(lines: Sequence[Line]) -> Decimal:
    total = NO_MONEY
    for line in lines:
        total += line.amount
    return total
