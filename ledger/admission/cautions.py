"""Slips in the rate book that make a valid event and a wrong bill. They warn, whichever door they came in by."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from statistics import median

from ledger.admission.invariants.violation import named
from ledger.errors import quoted, suggestion
from ledger.events import AnyEvent, ProgramPricesPublished, RatePublished
from ledger.rate_book import RateBook
from tariffs.exact import dollars
from tariffs.schedule import Season, hours_won

# Dollars a kWh, each several times what any utility charges or pays.
_DEAREST_ENERGY = Decimal(3)
_DEAREST_EXPORT = Decimal(1)
_DEAREST_ADDER = Decimal("0.25")


def cautions(event: AnyEvent, book: RateBook) -> Iterator[str]:
    for what, price, dearest in _prices(event):
        if abs(price) > dearest:
            cure = "Prices are in dollars, so 15 cents is 0.15"
            yield f"{named(event)}, {what}: {dollars(price)} a kWh is very high. {cure}."
    for season in event.schedule.seasons if isinstance(event, RatePublished) else ():
        yield from (f"{named(event)}, {caution}." for caution in _periods_without_hours(season))
    if isinstance(event, ProgramPricesPublished) and event.export_prices and event.export_prices.by_period:
        yield from (f"{named(event)}, {caution}." for caution in _unknown_periods(event.export_prices.by_period, book))


def _unknown_periods(priced: Iterable[str], book: RateBook) -> Iterator[str]:
    seasons = [season for rate in book.rates.values() for each in rate.versions for season in each.schedule.seasons]
    known = {name for s in seasons for period in s.periods for name in (period.name, f"{s.name}/{period.name}")}
    for name in priced if known else ():
        if name not in known:
            cure = f"{suggestion(name, known)}Until one has, that price is never used"
            yield f"export price {quoted(name)}: no rate has such a period. {cure}"


def _prices(event: AnyEvent) -> Iterator[tuple[str, Decimal, Decimal]]:
    if isinstance(event, RatePublished):
        for period in (period for season in event.schedule.seasons for period in season.periods):
            yield f"period {quoted(period.name)}", max(tier.price for tier in period.tiers), _DEAREST_ENERGY
        riders = event.schedule.riders
        yield from ((f"rider {quoted(each.label)}", each.per_kwh, _DEAREST_ADDER) for each in riders if each.per_kwh)
    elif isinstance(event, ProgramPricesPublished):
        paid = {"surplus_rate": event.surplus_rate}
        paid |= {f"candidate {quoted(name)}": price for name, price in (event.surplus_candidates or {}).items()}
        if exports := event.export_prices:
            paid["export price"] = exports.price
            paid |= {f"export price {quoted(name)}": price for name, price in (exports.by_period or {}).items()}
            if hourly := exports.by_hour:
                # A few evening hours may really be worth dollars.
                paid["the middle export price"] = median(sum(hourly.weekday + hourly.weekend, ()))
        yield from ((what, price, _DEAREST_EXPORT) for what, price in paid.items() if price)
        if event.nbc_per_kwh:
            yield "nbc_per_kwh", event.nbc_per_kwh, _DEAREST_ADDER


def _periods_without_hours(season: Season) -> Iterator[str]:
    """A season in which no period states hours is billed from registers."""
    last = season.periods[-1]
    if not any(period.weekday_hours or period.weekend_hours for period in season.periods):
        return
    for period, (weekday, weekend) in zip(season.periods, hours_won(season), strict=True):
        if weekday or weekend:
            continue
        if period is last or period.weekday_hours or period.weekend_hours:
            why = "as the periods before it claim them all. An hour goes to the first that claims it"
        else:
            why = f"and those that no period claims go to {quoted(last.name)}. If they are its own, list it last"
        yield f"period {quoted(period.name)}: it has no hours, {why}"
