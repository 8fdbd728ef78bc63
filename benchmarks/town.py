"""Towns of any size, with generated usage and illustrative prices. No two accounts have the same reads."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Any

import msgspec

from nemledger import Ledger
from tariffs.calendar import add_months, interval_count
from tariffs.program import PRESETS

Fields = dict[str, Any]

OPENS = date(2018, 1, 1)
_POOL = 200_000
_SUN = (0.6, 0.7, 0.85, 1, 1.15, 1.25, 1.3, 1.25, 1.15, 1, 0.85, 0.7)
TIERED: Fields = {
    "fixed": [{"label": "Customer charge", "amount": "12.50"}],
    "seasons": [
        {"name": name, "from": starts, "periods": [{"name": "all", "tiers": [
            {"up_to_kwh": limit, "price": "0.14"}, {"price": "0.21"}]}]}
        for name, starts, limit in (("summer", "06-01", "500"), ("winter", "10-01", "300"))
    ],
    "riders": [{"label": "Public benefits", "percent": "2.85", "kind": "public_benefits"}],
}  # fmt: skip
TIME_OF_USE: Fields = {
    "fixed": [{"label": "Customer charge", "amount": "10.00"}],
    "seasons": [{"periods": [
        {"name": "peak", "weekday_hours": [[16, 21]], "tiers": [{"price": "0.31"}]},
        {"name": "off", "tiers": [{"price": "0.14"}]},
    ]}],
}  # fmt: skip


def account_name(number: int) -> str:
    return f"A-{number:06}"


def rate_book(opens: date = OPENS, last_year: int = 0) -> Iterator[Fields]:
    """Prices and rates are published again each January, up to `last_year`."""
    for program in PRESETS:
        # The real caps are far below a town of this size.
        rules = {"cap_kw": "10000000", "cap_percent": None, "surplus_rate_months": None}
        yield {"type": "ProgramAdopted", "id": program, "program": program, "rules": rules}
    yield from _published(opens, "")
    for year in range(opens.year + 1, last_year + 1):
        yield from _published(date(year, 1, 1), f"-{year}")


def _published(day: date, suffix: str) -> Iterator[Fields]:
    for program in PRESETS:
        yield {
            "type": "ProgramPricesPublished", "id": f"{program}-prices{suffix}", "program": program, "effective": day,
            "surplus_rate": "0.05", "program_fee": "3.00", "nbc_per_kwh": "0.005",
        }  # fmt: skip
    for rate, schedule in (("tiered", TIERED), ("time of use", TIME_OF_USE)):
        yield {"type": "RatePublished", "id": rate + suffix, "rate": rate, "effective": day, "schedule": schedule}


def read_dates(number: int, reads: int) -> list[date]:
    """Accounts start in any month, on 28 reading routes."""
    first = add_months(OPENS, number // 28 % 12) + timedelta(number % 28)
    return [add_months(first, month) for month in range(reads + 1)]


def interconnection(number: int) -> Fields:
    name = account_name(number)
    return {
        "type": "Interconnected", "id": f"{name}-on", "account": name, "date": read_dates(number, 0)[0],
        "program": PRESETS[number // 5 % len(PRESETS)], "rate": "time of use" if number % 5 == 4 else "tiered",
        "customer_class": "residential", "capacity_kw": "3", "technology": "solar",
    }  # fmt: skip


def meter_read(number: int, start: date, end: date, chance: Random, minutes: int | None = None) -> Fields:
    """Each home has a size of its own, and exports more in summer. Some are net consumers and some are not."""
    name, size, sun = account_name(number), 0.6 + number % 11 / 10, _SUN[end.month - 1]

    def kwh(delivered: float, received: float) -> Fields:
        return {
            "delivered_kwh": f"{delivered * size * chance.uniform(0.85, 1.15):.1f}",
            "received_kwh": f"{received * sun * chance.uniform(0.85, 1.15):.1f}",
        }

    if minutes:
        count = interval_count(start, end, minutes, "America/Los_Angeles")
        first = chance.randrange(_POOL - count)
        usage = {
            "intervals": {"minutes": minutes} | {key: wh[first : first + count] for key, wh in _pool(minutes).items()}
        }
    else:
        usage = {"tou": {"peak": kwh(90, 50), "off": kwh(210, 200)}} if number % 5 == 4 else kwh(300, 250)
    return {"type": "MeterRead", "id": f"{name}-{end}", "account": name, "start": start, "end": end, **usage}


@cache
def _pool(minutes: int) -> dict[str, list[int]]:
    """Each read takes a stretch of these, because to draw thousands of numbers for each is slow."""
    chance = Random(minutes)
    net = [chance.randint(-24, 30) * minutes + chance.randint(0, 9) for _ in range(_POOL)]
    return {"delivered_wh": [max(wh, 0) for wh in net], "received_wh": [max(-wh, 0) for wh in net]}


def events(accounts: int, reads: int = 24, minutes: int | None = None) -> Iterator[Fields]:
    chance = Random(accounts)
    yield from rate_book()
    for number in range(accounts):
        yield interconnection(number)
        for start, end in pairwise(read_dates(number, reads)):
            yield meter_read(number, start, end, chance, minutes)


def write_events(path: Path, accounts: int, reads: int = 24, minutes: int | None = None) -> Path:
    with path.open("wb") as file:
        file.writelines(msgspec.json.encode(event) + b"\n" for event in events(accounts, reads, minutes))
    return path


def build_ledger(path: Path, accounts: int, reads: int = 24, minutes: int | None = None) -> Path:
    """A town that has been appended and billed."""
    source = write_events(path.with_suffix(".jsonl"), accounts, reads, minutes)
    with Ledger(path, create=True) as ledger:
        ledger.append_file(source)
        ledger.bill()
    source.unlink()
    return path
