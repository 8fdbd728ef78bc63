"""Each interval's exports at the price of its local start time. Loaded only when a read has intervals."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter

import msgspec
import numpy as np

from tariffs.export_prices import ExportPrices, PriceList
from tariffs.pricing.exports import Earning, Prices, by_period, no_price
from tariffs.pricing.grouping import Grouping, values_of
from tariffs.pricing.intervals import HOURS, cells_by_slot, slots_of
from tariffs.pricing.segments import Cell, Span
from tariffs.usage import Intervals, kwh_unit


class _Plan(msgspec.Struct, frozen=True):
    """A group is the intervals with one period, price and source. The first groups are `unpriced`, each in a day."""

    grouping: Grouping
    unpriced: list[tuple[Cell, date]]
    periods: list[tuple[str, slice, Prices]]


def by_interval(span: Span, meters: Sequence[Intervals], prices: PriceList, timezone: str) -> list[Earning]:
    earnings = []
    for meter in meters:
        plan, unit = _plan(span, prices, timezone, meter.minutes), kwh_unit(meter.exponent)
        sums = plan.grouping.sums(values_of(meter.received_wh, plan.grouping.size, timezone))
        for number, (cell, day) in enumerate(plan.unpriced):
            if sums[number]:
                raise no_price(prices, cell, day)
        for period, groups, own_prices in plan.periods:
            if units := sum(weights := sums[groups]):
                earnings.append(Earning(period, unit * units, weights, own_prices, unit * own_prices.weighted(weights)))
    return earnings if len(meters) == 1 else by_period(earnings)


@lru_cache(maxsize=1024)
def _plan(span: Span, prices: PriceList, timezone: str, minutes: int) -> _Plan:
    unpriced: dict[tuple[Cell, date], list[int]] = {}
    priced: dict[str, dict[tuple[Decimal, str], list[int]]] = {cell.period.name: {} for cell in span.cells}
    number = 0
    for segment, cells in zip(span.segments, cells_by_slot(span), strict=True):
        for day in segment.dates():
            published = prices.on(day)
            for slot in slots_of(segment, day, timezone, minutes).tolist():
                cell = span.cells[cells[slot]]
                if not published or (price := _price(published.prices, cell, day, slot)) is None:
                    unpriced.setdefault((cell, day), []).append(number)
                else:
                    priced[cell.period.name].setdefault((price, published.id), []).append(number)
                number += 1
    members, periods = list(unpriced.values()), []
    for period, groups in filter(itemgetter(1), priced.items()):
        own = slice(len(members), len(members) + len(groups))
        periods.append((period, own, Prices(groups)))
        members += groups.values()
    owners = np.empty(number, dtype=np.intp)
    for group, intervals in enumerate(members):
        owners[intervals] = group
    return _Plan(Grouping(owners, len(members)), list(unpriced), periods)


def _price(prices: ExportPrices, cell: Cell, day: date, slot: int) -> Decimal | None:
    if prices.by_hour is None:
        return prices.price_of(cell.segment.season.name, cell.period.name)
    is_weekend, hour = divmod(slot, HOURS)
    return (prices.by_hour.weekend if is_weekend else prices.by_hour.weekday)[day.month - 1][hour]
