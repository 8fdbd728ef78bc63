"""What exports earn at a program's own prices: by the interval where they can, and else by the day."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import compress
from math import lcm
from operator import mul

import msgspec

from tariffs.exact import ZERO, cents, tidy
from tariffs.export_prices import PriceList
from tariffs.pricing.segments import Cell, Span
from tariffs.statement import Line, Unknown


class Earning(msgspec.Struct, gc=False):
    """One time-of-use period's exports, shared among `prices` in proportion to `weights`. No weight is 0.

    `sources` says which event published each price.
    """

    period: str
    kwh: Decimal
    weights: list[Decimal | int]
    prices: list[Decimal]
    sources: list[str]

    @property
    def value(self) -> Decimal:
        # Multiply first and divide last: a share such as 10/31 has no decimal form.
        return self.kwh * sum(map(mul, self.weights, self.prices)) / sum(self.weights)

    def kwh_by_price(self) -> dict[Decimal, Decimal]:
        """From the lowest price up."""
        shares, whole = dict.fromkeys(sorted(self.prices), ZERO), sum(self.weights)
        for weight, price in zip(self.weights, self.prices, strict=True):
            shares[price] += weight
        return {price: self.kwh * weight / whole for price, weight in shares.items()}

    def add(
        self, kwh: Decimal, weights: Sequence[Decimal | int], prices: Sequence[Decimal], sources: Sequence[str]
    ) -> None:
        self.kwh += kwh
        self.weights += filter(None, weights)
        self.prices += compress(prices, weights)
        self.sources += compress(sources, weights)


class Earnings(dict[str, Earning]):
    """By the name of the period, in the rate's order."""

    def __missing__(self, period: str) -> Earning:
        return self.setdefault(period, Earning(period, ZERO, [], [], []))


def by_day(span: Span, exports: Sequence[Decimal], prices: PriceList) -> Earnings:
    """Each cell's exports earn the mean of the daily prices over its segment."""
    earnings, common = Earnings(), lcm(*(segment.days for segment in span.segments))
    for cell, kwh in zip(span.cells, exports, strict=True):
        if kwh:
            days, daily, sources = _daily_prices(cell, prices)
            weight = kwh * (common // cell.segment.days)
            earnings[cell.period.name].add(kwh, [weight * count for count in days], daily, sources)
    return earnings


def export_line(earning: Earning, span: Span, clause: str) -> Line:
    has_periods = len({cell.period.name for cell in span.cells}) > 1
    prices = earning.prices
    return Line(
        "export",
        f"Export credit, {earning.period}" if has_periods else "Export credit",
        tidy(-earning.kwh),
        "kWh",
        prices[0] if prices.count(prices[0]) == len(prices) else None,
        cents(-earning.value),
        clause,
        tuple(dict.fromkeys(earning.sources)),
    )


def no_price(prices: PriceList, cell: Cell, day: date) -> Unknown:
    if published := prices.on(day):
        return Unknown(
            "missing_price",
            f"The export prices of {prices.program} from {published.effective} have none for the period "
            f"{cell.period.name}. Replace {published.id} with a set that names it in by_period, or gives a price.",
        )
    return Unknown(
        "missing_price",
        f"{prices.program} has no export_prices in force on {day}. Append a ProgramPricesPublished that gives them.",
    )


@lru_cache(maxsize=8192)
def _daily_prices(cell: Cell, prices: PriceList) -> tuple[list[int], list[Decimal], list[str]]:
    """For each set that is in force in the cell's segment: its days there, its price, and its id."""
    days: Counter[tuple[Decimal, str]] = Counter()
    for day in cell.segment.dates():
        published = prices.on(day)
        if published and published.prices.by_hour:
            raise Unknown(
                "missing_intervals",
                f"{prices.program} prices exports by the hour on {day}, and the read does not give them by the hour. "
                "Replace it with a read that has intervals, or publish export_prices by period for its days.",
            )
        if not published or (price := published.prices.price_of(cell.segment.season.name, cell.period.name)) is None:
            raise no_price(prices, cell, day)
        days[price, published.id] += 1
    return list(days.values()), [price for price, _ in days], [source for _, source in days]
