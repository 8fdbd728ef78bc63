"""Shared tiers, daily minimums, and demand by tier, by hours and over a window. Prices are illustrative."""

from datetime import date
from decimal import Decimal

import pytest

from nemledger import Refused
from tests.support import flat_schedule, interconnected, rate_book, read

JUNE = ("2024-06-01", "2024-07-01")
EVENINGS = {"label": "Peak demand", "price": "10", "weekday_hours": [[16, 21]], "period": "peak"}


def two_periods(shared):
    def tiers(low, high):
        return [{"up_to_kwh": "500", "price": low}, {"price": high}]

    periods = [
        {"name": "peak", "weekday_hours": [[16, 21]], "tiers": tiers("0.30", "0.40")},
        {"name": "off", "tiers": tiers("0.10", "0.20")},
    ]
    return {"seasons": [{"periods": periods, "shared_tiers": shared}]}


def season(*demand, **more):
    return {"periods": [{"name": "all", "tiers": [{"price": "0"}]}], "demand": list(demand), **more}


def registers(**nets):
    return {name: {"delivered_kwh": max(net, 0), "received_kwh": max(-net, 0)} for name, net in nets.items()}


def spikes(minutes=60, **wh_by_moment):
    """Nothing but the watt-hours given as, for example, on_0603_17=4000."""
    per_hour = 60 // minutes
    delivered = [0] * (30 * 24 * per_hour)
    for moment, wh in wh_by_moment.items():
        _, day, hour = moment.split("_")
        elapsed = (date(2024, int(day[:2]), int(day[2:])) - date(2024, 6, 1)).days
        delivered[(elapsed * 24 + int(hour)) * per_hour] = wh
    return {"minutes": minutes, "delivered_wh": delivered, "received_wh": [0] * len(delivered)}


@pytest.fixture
def billed(ledger):
    def billed(schedule, meter_read, program="riverside"):
        ledger.append(
            [*rate_book(program, schedule), interconnected(date=meter_read["start"], program=program), meter_read]
        )
        return ledger.statements("A")

    return billed


def figures(account, kind, field="amount"):
    return [getattr(line, field) for line in account.statements[0].lines if line.kind == kind]


@pytest.mark.parametrize(
    ("shared", "peak", "off", "kwh"),
    [
        (True, 200, 600, [125, 75, 375, 225]),
        (False, 200, 600, [200, 500, 100]),
        (True, 100, 300, [100, 300]),
        (True, -200, -600, [-125, -75, -375, -225]),
        (True, -200, 600, [-200, 500, 100]),
        (True, 0, 600, [500, 100]),
    ],
)
def test_shared_tiers_give_each_period_its_share_of_the_limit(billed, shared, peak, off, kwh):
    account = billed(two_periods(shared), read(*JUNE, tou=registers(peak=peak, off=off)))

    assert figures(account, "energy", "quantity") == kwh


def test_shared_tiers_are_shared_within_each_season_of_a_read(billed):
    (shared,) = two_periods(True)["seasons"]
    schedule = {"seasons": [shared, {**shared, "from": "06-16"}]}

    account = billed(schedule, read(*JUNE, tou=registers(peak=200, off=600)))

    assert figures(account, "energy", "quantity") == [Decimal(kwh) for kwh in ("62.5", "37.5", "187.5", "112.5")] * 2


@pytest.mark.parametrize(("end", "lift"), [("2024-07-02", "13.50"), ("2024-06-11", "3.00")])
def test_a_daily_minimum_counts_the_days_of_the_read(billed, end, lift):
    schedule = flat_schedule(fixed=None, minimum="0.50", minimum_per="day")

    assert figures(billed(schedule, read("2024-06-01", end, 10), "stockton"), "minimum") == [Decimal(lift)]


@pytest.mark.parametrize(("kw", "amounts"), [(4, [8]), (10, [20]), (12, [30]), (0, [])])
def test_demand_walks_its_tiers(billed, kw, amounts):
    tiered = {"label": "Demand", "tiers": [{"up_to_kw": "10", "price": "2"}, {"price": "5"}]}

    assert figures(billed({"seasons": [season(tiered)]}, read(*JUNE, demand_kw=kw)), "demand") == amounts


def test_timed_demand_passes_over_other_hours_weekends_and_holidays(billed):
    schedule = {"seasons": [season(EVENINGS, {"label": "Demand", "price": "1"})], "holidays": ["2024-06-19"]}
    load = spikes(on_0603_20=4000, on_0603_21=9000, on_0608_17=8000, on_0619_17=7000)

    assert figures(billed(schedule, read(*JUNE, intervals=load)), "demand") == [40, 9]


def test_timed_demand_comes_from_its_register(billed):
    tou = registers(peak=1, off=1)
    tou["peak"]["demand_kw"] = 3

    assert figures(billed({"seasons": [season(EVENINGS)]}, read(*JUNE, tou=tou, demand_kw=9)), "demand") == [30]


def test_the_whole_reads_demand_cannot_stand_for_timed_demand(billed):
    hold = billed({"seasons": [season(EVENINGS)]}, read(*JUNE, 100, demand_kw=9)).hold

    assert hold.reason == "missing_demand" and "its peak register" in hold.detail


@pytest.mark.parametrize(
    ("later", "amount"),
    [([], 20), ([{**EVENINGS, "price": "20"}], 90), ([{**EVENINGS, "weekday_hours": [[17, 18]]}], 50)],
    ids=["the charge ends", "only its price changes", "its hours change"],
)
def test_timed_demand_in_a_read_that_a_season_cuts(billed, later, amount):
    schedule = {"seasons": [season(EVENINGS), season(*later, **{"from": "06-16"})]}

    account = billed(schedule, read(*JUNE, intervals=spikes(on_0603_17=4000, on_0617_17=6000)))

    assert figures(account, "demand") == [amount]


@pytest.mark.parametrize(("window", "minutes", "kw"), [(None, 15, 4), (30, 15, 2), (15, 5, 4), (15, 60, 1)])
def test_a_window_averages_shorter_intervals(billed, window, minutes, kw):
    schedule = {"seasons": [season({"label": "Demand", "price": "1", "window_minutes": window})]}

    assert figures(billed(schedule, read(*JUNE, intervals=spikes(minutes=minutes, on_0603_17=1000))), "demand") == [kw]


@pytest.mark.parametrize(
    ("charge", "said"),
    [
        ({}, "price is missing or given twice"),
        ({"price": "1", "tiers": [{"price": "1"}]}, "price is missing or given twice"),
        ({"tiers": [{"up_to_kw": "5", "price": "1"}]}, "the last tier has a limit"),
        ({"price": "1", "period": "peak"}, "has no hours"),
        ({"price": "1", "weekday_hours": [[21, 6]]}, "not a range of hours"),
        ({"price": "1", "window_minutes": 45}, "does not divide an hour"),
    ],
)
def test_a_demand_charge_that_makes_no_sense_is_refused(ledger, charge, said):
    with pytest.raises(Refused, match=said):
        ledger.append(rate_book(schedule={"seasons": [season({"label": "Demand", **charge})]}))
