"""A made-up town, as events. Its usage is generated and its prices are illustrative."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from random import Random
from typing import Any

import msgspec

from tariffs.calendar import add_months, interval_count
from tariffs.program import PRESETS

Fields = dict[str, Any]

OPENS = date(2023, 12, 10)
MISREAD_ACCOUNT, MISREAD_DATE = "R-401", date(2025, 8, 10)
_MISREAD_BY_KWH = 900
_ILLUSTRATIVE = "Illustrative: the tariffs state no prices"
# Percent of an average month, from January on.
_SUN = (55, 70, 95, 118, 135, 145, 143, 130, 110, 88, 62, 49)
_LOAD = (108, 98, 88, 82, 88, 108, 128, 126, 104, 84, 86, 100)
# Percent of the brightest hour's sun, and of an average hour's load, from midnight on.
_HOURLY_SUN = (0, 0, 0, 0, 0, 0, 5, 20, 45, 70, 90, 100, 100, 92, 75, 52, 26, 8, 0, 0, 0, 0, 0, 0)
_HOURLY_LOAD = (
    60, 55, 50, 50, 55, 70, 100, 115, 90, 75, 75, 80, 85, 85, 90, 105, 135, 175, 190, 180, 160, 135, 105, 80,
)  # fmt: skip


class _Home(msgspec.Struct, frozen=True):
    account: str
    program: str
    kw: str
    delivered: int
    received: int
    rate: str = "Domestic"
    months: int = 24
    interconnected: date = OPENS
    election: tuple[str, str] | None = None


_HOMES = (
    _Home("B-101", "biggs", "3", 260, 290),
    _Home("S-201", "stockton", "8", 380, 560, election=("2023-12-10", "payment")),
    _Home("S-202", "stockton", "5", 520, 380, months=18),
    _Home("U-301", "ukiah", "4", 540, 330, interconnected=date(2020, 12, 10)),
    _Home("R-401", "riverside", "5", 600, 390),
    _Home("R-402", "riverside", "7.5", 350, 520, election=("2024-12-12", "payment")),
    _Home("R-403", "riverside", "5", 0, 0, rate="Time of use", election=("2023-12-10", "bill_credit")),
    _Home(
        "L-501", "shasta-lake-a1", "6", 420, 470, interconnected=date(2017, 12, 10), election=("2017-12-10", "payment")
    ),
    _Home("L-502", "shasta-lake-a2", "6", 480, 410, election=("2023-12-10", "bill_credit")),
    _Home("W-601", "net-billing", "5", 0, 0, rate="Time of use"),
)


def town() -> list[Fields]:
    """Two years of ten homes. One read is wrong, until `correction` is appended."""
    return [*_rate_book(), *(event for home in _HOMES for event in _life(home))]


def correction() -> Fields:
    wrong = next(event for event in town() if event["id"] == f"demo-{MISREAD_ACCOUNT}-{MISREAD_DATE}")
    return wrong | {
        "id": f"{wrong['id']}-reread",
        "replaces": wrong["id"],
        "delivered_kwh": wrong["delivered_kwh"] - _MISREAD_BY_KWH,
        "reason": "The meter was read again: a digit had been mistaken",
    }


def _event(kind: str, key: str, **fields: Any) -> Fields:
    return {"type": kind, "id": f"demo-{key}", **fields}


def _rate_book() -> Iterator[Fields]:
    for program in PRESETS:
        yield _event("ProgramAdopted", program, program=program)
        extras = {"program_fee": "3.00", "nbc_per_kwh": "0.005"} if program == "shasta-lake-a2" else {}
        for year, price in ((2024, "0.052"), (2025, "0.048"), (2026, "0.050")):
            yield _event(
                "ProgramPricesPublished", f"{program}-prices-{year}", program=program,
                effective=date(year, 1, 1), surplus_rate=price, reason=_ILLUSTRATIVE, **extras,
            )  # fmt: skip
    yield from _net_billing()
    for program, peak in (("stockton", "3200"), ("riverside", "2000")):
        yield _event("PeakDemandDeclared", f"{program}-peak", program=program, effective="2023-01-01", peak_kw=peak)
    domestic = [{"name": "all", "tiers": [{"up_to_kwh": "350", "price": "0.14"}, {"price": "0.21"}]}]
    dearer = [{"name": "all", "tiers": [{"up_to_kwh": "350", "price": "0.15"}, {"price": "0.225"}]}]
    timed = [
        {"name": "peak", "weekday_hours": [[16, 21]], "tiers": [{"price": "0.32"}]},
        {"name": "off-peak", "tiers": [{"price": "0.13"}]},
    ]
    for key, rate, effective, periods in (
        ("domestic-2023", "Domestic", "2023-01-01", domestic),
        ("domestic-2025", "Domestic", "2025-07-01", dearer),
        ("time-of-use-2023", "Time of use", "2023-01-01", timed),
    ):
        schedule = {
            "fixed": [{"label": "Customer charge", "amount": "12.50"}],
            "seasons": [{"name": "year", "periods": periods}],
            "riders": [{"label": "Public benefits", "percent": "2.85", "kind": "public_benefits"}],
        }
        yield _event("RatePublished", key, rate=rate, effective=effective, schedule=schedule, reason=_ILLUSTRATIVE)


def _net_billing() -> Iterator[Fields]:
    """A program of the town's own, which buys exports by the hour, and best on weekday afternoons."""
    rules = {
        "title": "Demo Town Net Billing", "timezone": "America/Los_Angeles", "netting": "none",
        "exports": "export_prices", "carry": "money", "settlement": "03-31", "surplus": "none", "leftover_money": "pay",
    }  # fmt: skip
    yield _event("ProgramAdopted", "net-billing", program="net-billing", rules=rules)
    day = ["0.07"] * 10 + ["0.05"] * 6 + ["0.09"] * 8
    weekdays = [day[:13] + ["0.30" if 6 <= month <= 9 else "0.12"] * 7 + day[20:] for month in range(1, 13)]
    yield _event(
        "ProgramPricesPublished", "net-billing-prices", program="net-billing", effective="2023-01-01",
        export_prices={"by_hour": {"weekday": weekdays, "weekend": [day] * 12}}, reason=_ILLUSTRATIVE,
    )  # fmt: skip


def _life(home: _Home) -> Iterator[Fields]:
    def event(kind: str, key: object, **fields: Any) -> Fields:
        return _event(kind, f"{home.account}-{key}", account=home.account, **fields)

    yield event(
        "Interconnected", "on", date=home.interconnected, program=home.program, rate=home.rate,
        customer_class="residential", capacity_kw=home.kw, technology="solar",
    )  # fmt: skip
    if home.interconnected < OPENS:
        yield event("BroughtForward", "forward", date=OPENS, period_start=OPENS)
    if home.election:
        yield event("SurplusElected", "election", date=home.election[0], option=home.election[1], w9=True)
    chance = Random(home.account)
    dates = [add_months(OPENS, month) for month in range(home.months + 1)]
    for start, end in pairwise(dates):
        usage = _totals(home, end, chance) if home.delivered else _hours(start, end, chance)
        yield event("MeterRead", end, start=start, end=end, **usage)
        if end.month % 3 == 0 and end < dates[-1]:
            yield event("PaymentReceived", f"paid-{end}", date=end.replace(day=25), amount=Decimal("38.58"))
    if home.months < 24:
        yield event("Terminated", "off", date=dates[-1], reason="The house was sold")


def _around(figure: int, percent: int, chance: Random) -> int:
    # random() is the one method whose sequence Python promises to keep, so a second run adds nothing.
    return figure * percent * (90 + int(chance.random() * 21)) // 10_000


def _totals(home: _Home, end: date, chance: Random) -> Fields:
    misread = _MISREAD_BY_KWH if (home.account, end) == (MISREAD_ACCOUNT, MISREAD_DATE) else 0
    return {
        "delivered_kwh": _around(home.delivered, _LOAD[end.month - 2], chance) + misread,
        "received_kwh": _around(home.received, _SUN[end.month - 2], chance),
    }


def _hours(start: date, end: date, chance: Random) -> Fields:
    net = [
        _around(9 * _HOURLY_LOAD[hour % 24], _LOAD[start.month - 1], chance)
        - _around(28 * _HOURLY_SUN[hour % 24], _SUN[start.month - 1], chance)
        for hour in range(interval_count(start, end, 60, "America/Los_Angeles"))
    ]
    delivered, received = [max(wh, 0) for wh in net], [max(-wh, 0) for wh in net]
    return {"intervals": {"minutes": 60, "delivered_wh": delivered, "received_wh": received}}
