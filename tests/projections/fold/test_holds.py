"""Unknown is never zero: earlier statements stand, and no later one is made."""

import pytest

from tests.office import OFF_PEAK, TIME_OF_USE, Customer, one_season, registers
from tests.support import flat_schedule, read

BY_AMPS = {"label": "Reliability", "by": "service_amps", "bands": [{"up_to": 100, "amount": "10"}, {"amount": "20"}]}
DEMAND = {"seasons": [{"periods": [OFF_PEAK], "demand": [{"label": "Demand", "price": "10"}]}]}
ON_DELIVERED = flat_schedule(riders=[{"label": "State", "per_kwh": "0.001", "on": "delivered"}])
NET_HOURS = {"minutes": 60, "delivered_wh": [1] * 744, "received_wh": [0] * 744}


@pytest.mark.parametrize(
    ("reason", "program", "setting", "usage"),
    [
        ("missing_meter", "stockton", {"meters": ["house", "barn"]}, {"meter": "house"}),
        ("missing_direction", "shasta-lake-a2", {}, {"net_only": True}),
        ("missing_direction", "stockton", {"schedule": ON_DELIVERED}, {"net_only": True}),
        ("missing_direction", "stockton", {"schedule": DEMAND}, {"net_only": True, "intervals": NET_HOURS}),
        ("missing_price", "shasta-lake-a2", {"prices": False}, {}),
        ("missing_tou", "stockton", {"schedule": TIME_OF_USE}, {}),
        ("missing_tou", "stockton", {"schedule": TIME_OF_USE}, {"tou": registers(peak=1)}),
        ("missing_tou", "stockton", {"schedule": TIME_OF_USE}, {"tou": registers(peak=1, off=1, mid=1)}),
        ("missing_demand", "stockton", {"schedule": DEMAND}, {}),
        ("missing_service_size", "stockton", {"schedule": one_season(OFF_PEAK, fixed=[BY_AMPS])}, {}),
    ],
)
def test_what_cannot_be_known_holds_the_account(reason, program, setting, usage):
    account = Customer(program, **setting)
    account.read(100, **usage)

    assert (account.statements, account.hold) == ([], (reason, "2020-01-01"))


def test_a_net_read_is_billed_where_only_the_net_matters():
    account = Customer("stockton")
    account.read(100, net_only=True)

    assert account.last_statement.total == 30


def test_a_day_before_the_rates_first_version_holds():
    assert Customer("stockton", "1999-12-31").hold is None
    account = Customer("stockton", "1999-12-31")
    account.read(100)

    assert account.hold == ("missing_rate", "1999-12-31")


def test_a_gap_holds_until_the_missing_read_arrives():
    account = Customer("stockton")
    account.reads(net_kwh=[100])
    account.ledger.append([read("2020-03-01", "2020-04-01", 100)])
    assert (len(account.statements), account.hold) == (1, ("gap", "2020-02-01"))

    account.reads(net_kwh=[100])
    assert (len(account.statements), account.hold) == (3, None)


def test_a_termination_waits_for_its_final_read():
    account = Customer("stockton")
    account.record("Terminated", date="2020-01-20")

    assert account.hold == ("gap", "2020-01-01")


def test_a_first_read_that_starts_early_is_billed_whole():
    account = Customer("stockton", "2020-01-20")
    account.ledger.append([read("2020-01-05", "2020-02-05", 100)])
    account.record("Terminated", date="2020-02-05")

    assert (account.last_statement.total, str(account.last_statement.true_up.start)) == (30, "2020-01-05")


def test_a_read_of_a_meter_that_is_not_listed_warns():
    account = Customer("stockton", meters=["house"])
    (warning,) = account.ledger.append([read("2020-01-01", "2020-02-01", 100, meter="House")]).warnings

    assert "none of the account's meters (house)" in warning
