"""What a bill would have been, had one thing been as it was on another. The fold itself prices each supposition."""

from collections.abc import Sequence
from copy import copy
from datetime import date, timedelta
from decimal import Decimal
from itertools import cycle, islice

import msgspec

from ledger.customer_generator import CustomerGenerator, Service
from ledger.events import MeterRead
from ledger.rate_book import RateBook
from projections.fold.netting import Flows, Netting, OverTheRead
from projections.fold.period import SettlementPeriod
from projections.fold.settling import Settled, Settling
from projections.fold.step import Step
from projections.fold.valuing import Valuing
from tariffs.calendar import interval_count
from tariffs.exact import ZERO, to_watt_hour
from tariffs.export_prices import HourlyPrices, PriceSet
from tariffs.pricing.segments import Rate, RateVersion, Span
from tariffs.usage import Register, Series

replace = msgspec.structs.replace

_MINUTES_IN_A_DAY = 24 * 60
_A_MONTH = timedelta(365.25 / 12)


class WithoutTrueUp(Settling, frozen=True):
    """Never closes a period. A read that is settled by itself still is, as `step` was."""

    step: Step
    account: CustomerGenerator
    book: RateBook

    def settle(
        self, period: SettlementPeriod, flows: Flows, span: Span, account: CustomerGenerator, book: RateBook
    ) -> Settled | None:
        own = self.step.terms.settling
        return None if own.has_true_ups else own.settle(period, flows, self.step.span, self.account, self.book)


class WithOtherExports(Netting, frozen=True):
    """The use of one step and the exports of another, over the same cells."""

    used: Step
    exported: Step

    def meters(self, reads: Sequence[MeterRead], service: Service) -> tuple[Sequence[MeterRead], MeterRead | None]:
        return self.used.reads, self.used.production

    def net(self, reads: Sequence[MeterRead], production: MeterRead | None, span: Span) -> Flows:
        own, other = self.used.flows, self.exported.flows
        if not isinstance(self.used.terms.netting, OverTheRead):
            return replace(other, delivered=own.delivered, imports=own.imports, use=own.use)
        nets = [taken - given for taken, given in zip(own.delivered, other.received, strict=True)]
        imports, exports = [max(net, ZERO) for net in nets], [max(-net, ZERO) for net in nets]
        return replace(other, delivered=own.delivered, imports=imports, exports=exports, use=sum(nets, ZERO))


def served_as(step: Step, metered: Step, account: CustomerGenerator) -> CustomerGenerator:
    """The account with one step's rate and facility on every day, and the meters of another."""
    supposed = copy(account)
    meters = {"meters": metered.service.meters, "production_meter": metered.service.production_meter}
    supposed.services = [replace(step.service, date=date.min, **meters)]
    return supposed


def priced_as(step: Step, days: Span, book: RateBook) -> RateBook:
    """The rate book with a step's seasons and prices moved onto other days."""
    span, supposed = step.span, copy(book)
    holidays = days.last.schedule.holidays
    versions = tuple(
        RateVersion(
            segment.version.id,
            days.start + (segment.start - span.start),
            replace(segment.version.schedule, seasons=(segment.season,), holidays=holidays),
        )
        for segment in span.segments
    )
    supposed.rates = {span.rate: Rate(span.rate, versions)}
    program, shift = step.terms.program.name, days.end - span.end
    published = book.prices.get(program, ())
    supposed.prices = {program: [replace(each, effective=each.effective + shift) for each in published]}
    return supposed


def valued_as(step: Step, days: Span) -> Valuing:
    """A step's valuing, with its export prices moved onto other days."""
    valuing, shift = step.terms.valuing, days.start - step.span.start
    months = round(shift / _A_MONTH) % 12

    def moved(published: PriceSet) -> PriceSet:
        prices = published.prices
        if hourly := prices.by_hour:
            weekday, weekend = (each[-months:] + each[:-months] for each in (hourly.weekday, hourly.weekend))
            prices = replace(prices, by_hour=HourlyPrices(weekday, weekend))
        return PriceSet(published.id, published.effective + shift, prices)

    return replace(valuing, prices=replace(valuing.prices, sets=tuple(map(moved, valuing.prices.sets))))


def laid_on(read: MeterRead, span: Span, timezone: str) -> MeterRead:
    """A read over other days, at the same kWh a day."""

    def scaled(kwh: Decimal) -> Decimal:
        days = (read.end - read.start).days
        return kwh if days == span.days else to_watt_hour(kwh * span.days / days)

    moved = replace(read, start=span.start, end=span.end)
    if intervals := read.intervals:
        # Weekdays fall on weekdays, because time-of-use prices tell them from weekends.
        first = (span.start - read.start).days % 7 * _MINUTES_IN_A_DAY // intervals.minutes
        last = first + interval_count(span.start, span.end, intervals.minutes, timezone)
        taken, given = (
            Series(islice(cycle(each), first, last)) for each in (intervals.delivered_wh, intervals.received_wh)
        )
        return replace(moved, intervals=replace(intervals, delivered_wh=taken, received_wh=given))
    if read.tou:
        registers = {
            name: Register(scaled(each.delivered_kwh), scaled(each.received_kwh), each.demand_kw)
            for name, each in read.tou.items()
        }
        return replace(moved, tou=registers)
    return replace(
        moved, delivered_kwh=scaled(read.delivered_kwh or ZERO), received_kwh=scaled(read.received_kwh or ZERO)
    )
