"""What exported kWh earn, as `ProgramPricesPublished` carries it."""

from bisect import bisect_right
from datetime import date
from decimal import Decimal

import msgspec

from tariffs.schedule import Value

# Twelve months from January, each with 24 prices from midnight.
HourTable = tuple[tuple[Decimal, ...], ...]


class HourlyPrices(Value, frozen=True):
    """The holidays of the account's rate count as weekends."""

    weekday: HourTable
    weekend: HourTable


class ExportPrices(Value, frozen=True):
    """A set replaces the one before it whole. `by_period` is keyed by `period` or `season/period`."""

    price: Decimal | None = None
    by_period: dict[str, Decimal] | None = None
    by_hour: HourlyPrices | None = None

    def price_of(self, season: str, period: str) -> Decimal | None:
        named = self.by_period or {}
        return named.get(f"{season}/{period}", named.get(period, self.price))


class PriceSet(msgspec.Struct, frozen=True):
    id: str
    effective: date
    prices: ExportPrices


class PriceList(msgspec.Struct, frozen=True, eq=False):
    """A program's live sets of export prices, oldest first."""

    program: str
    sets: tuple[PriceSet, ...]

    def on(self, day: date) -> PriceSet | None:
        count = bisect_right(self.sets, day, key=lambda each: each.effective)
        return self.sets[count - 1] if count else None
