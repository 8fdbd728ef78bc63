"""What a program's prices must say about themselves."""

from ledger.admission.checks.values import MAX_PRICE, Faults
from ledger.events import ProgramPricesPublished
from tariffs.export_prices import ExportPrices, HourTable

_PRICES = ("surplus_rate", "surplus_candidates", "program_fee", "nbc_per_kwh", "export_prices")


def check_prices(event: ProgramPricesPublished, faults: Faults) -> None:
    if all(getattr(event, name) is None for name in _PRICES):
        faults.add("surplus_rate", "the event publishes no price", f"Give one or more of {', '.join(_PRICES)}")
    if event.surplus_candidates is not None:
        if event.surplus_rate is not None:
            faults.add("surplus_candidates", "it is given beside surplus_rate", "Give one of the two")
        faults.named("surplus_candidates", event.surplus_candidates, MAX_PRICE)
    if event.export_prices is not None:
        _check_export_prices(event.export_prices, faults)


def _check_export_prices(prices: ExportPrices, faults: Faults) -> None:
    faults.number("export_prices.price", prices.price, MAX_PRICE)
    if prices.by_period or (prices.by_period is not None and prices.price is None):
        faults.named("export_prices.by_period", prices.by_period, MAX_PRICE)
    is_by_day = prices.price is not None or prices.by_period is not None
    if prices.by_hour is None:
        if not is_by_day:
            faults.add("export_prices", "it holds no price", "Give price, by_period or both, or else by_hour")
    elif is_by_day:
        faults.add(
            "export_prices.by_hour", "it is given beside price or by_period", "Give by_hour alone, or not at all"
        )
    else:
        _check_table("export_prices.by_hour.weekday", prices.by_hour.weekday, faults)
        _check_table("export_prices.by_hour.weekend", prices.by_hour.weekend, faults)


def _check_table(field: str, months: HourTable, faults: Faults) -> None:
    """One fault is enough: a table's rows tend to be wrong alike."""
    if len(months) != 12:
        faults.add(field, f"it has {len(months)} months", "Give 12 rows of 24 prices, from January on")
        return
    for month, prices in enumerate(months):
        if len(prices) != 24:
            faults.add(f"{field}[{month}]", f"it has {len(prices)} prices", "Give 24, one for each hour from midnight")
            return
        if not all(faults.number(f"{field}[{month}][{hour}]", price, MAX_PRICE) for hour, price in enumerate(prices)):
            return
