"""What exports earn at a program's own prices: by the interval where they can, and else by the day."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import lcm
from operator import mul

import msgspec

from tariffs.exact import ONE, ZERO, cents, tidy
from tariffs.export_prices import PriceList
from tariffs.pricing.segments import Cell, Span
from tariffs.statement import Line, Unknown


class Prices:
    """The prices that one period's exports may earn, each with the id of the event that published it."""

    def __init__(self, sourced: Iterable[tuple[Decimal, str]]) -> None:
        self.sourced = list(sourced)
        self.per_kwh = [price for price, _ in self.sourced]
        self.sources = tuple(dict.fromkeys(source for _, source in self.sourced))
        self.only = self.per_kwh[0] if len(set(self.per_kwh)) == 1 else None
        # Counted in their finest place they are whole numbers, which multiply several times as fast.
        self._unit = ONE.scaleb(min(int(price.as_tuple().exponent) for price in self.per_kwh))
        self._whole = [int(price / self._unit) for price in self.per_kwh]

    def weighted(self, weights: Sequence[int]) -> Decimal:
        """The sum of each price times its weight."""
        total: int = sum(map(mul, weights, self._whole))
        return self._unit * total


class Earning(msgspec.Struct, frozen=True, gc=False):
    """One time-of-use period's exports, shared among `prices` in proportion to `weights`. `value` is not rounded."""

    period: str
    kwh: Decimal
    weights: Sequence[int]
    prices: Prices
    value: Decimal

    @property
    def shares(self) -> list[Fraction]:
        """The kWh at each price."""
        each = Fraction(self.kwh) / sum(self.weights)
        return [each * weight for weight in self.weights]

    def kwh_by_price(self) -> dict[Decimal, Decimal]:
        """From the lowest price up."""
        shares, whole = dict.fromkeys(sorted(self.prices.per_kwh), ZERO), sum(self.weights)
        for weight, price in zip(self.weights, self.prices.per_kwh, strict=True):
            shares[price] += weight
        return {price: self.kwh * weight / whole for price, weight in shares.items() if weight}


def by_day(span: Span, exports: Sequence[Decimal], prices: PriceList) -> list[Earning]:
    """Each cell's exports earn the mean of the daily prices over its segment."""
    cells = zip(span.cells, exports, strict=True)
    return by_period([_shared(cell.period.name, kwh, *_daily_prices(cell, prices)) for cell, kwh in cells if kwh])


def by_period(earnings: Sequence[Earning]) -> list[Earning]:
    named: dict[str, list[Earning]] = {}
    for each in earnings:
        named.setdefault(each.period, []).append(each)
    together = (parts[0] if len(parts) == 1 else _together(parts) for parts in named.values())
    return [each for each in together if each.kwh]


def _shared(period: str, kwh: Decimal, weights: Sequence[int], prices: Prices) -> Earning:
    # Multiply first and divide last: a share such as 10/31 has no decimal form.
    return Earning(period, kwh, weights, prices, kwh * prices.weighted(weights) / sum(weights))


def _together(parts: Sequence[Earning]) -> Earning:
    """In whole numbers over a common denominator, so that no share is rounded."""
    shares = [share for part in parts for share in part.shares]
    common = lcm(*(share.denominator for share in shares))
    prices = Prices(price for part in parts for price in part.prices.sourced)
    kwh = sum((part.kwh for part in parts), ZERO)
    return _shared(parts[0].period, kwh, [int(share * common) for share in shares], prices)


def export_line(earning: Earning, span: Span, clause: str) -> Line:
    label = f"Export credit, {earning.period}" if span.has_periods else "Export credit"
    prices = earning.prices
    return Line("export", label, tidy(-earning.kwh), "kWh", prices.only, cents(-earning.value), clause, prices.sources)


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
def _daily_prices(cell: Cell, prices: PriceList) -> tuple[list[int], Prices]:
    """For each set that is in force in the cell's segment: its days there, and its price."""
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
    return list(days.values()), Prices(days)
