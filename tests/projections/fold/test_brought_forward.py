"""From what an old system prints. The exact cut of any history is in test_properties.py."""

import pytest

from tests.office import TIME_OF_USE, Customer, amounts, refusal_of
from tests.support import flat_schedule


def bring(account, **state):
    id = account.record("BroughtForward", **{"date": "2020-11-01", "period_start": "2020-01-01", **state})
    account.last_read = account.last_read.replace(month=11)
    return id


def test_a_kwh_bank_is_enough_for_a_net_generator():
    account = Customer("biggs")
    bring(account, kwh="500", net_kwh="-500")
    account.reads(net_kwh=[100, 100])

    assert amounts(account.last_statement) == {"fixed": "10.00", "surplus": "-15.00"}
    assert str(account.last_statement.true_up.start) == "2020-01-01"


def test_a_running_balance_is_billed_at_the_true_up():
    account = Customer("ukiah")
    bring(account, money="180.00", net_kwh="900", balance="100.00", not_yet_due="100.00")
    account.reads(net_kwh=[100])
    assert (account.billed().balance, account.billed().amount_due) == (110, 0)

    account.reads(net_kwh=[100])
    assert account.billed().amount_due == 120 + 220


@pytest.mark.parametrize(
    ("program", "schedule", "state", "needed"),
    [
        ("biggs", None, {"kwh": "5"}, "net_kwh"),
        ("biggs", None, {"net_kwh": "0"}, "kwh"),
        ("biggs", None, {"kwh": "0", "net_kwh": "400"}, "refundable"),
        ("biggs", None, {"kwh": "10", "net_kwh": "-400"}, "net_kwh"),
        ("biggs", None, {"kwh": "0", "net_kwh": "0", "money": "5.00"}, "money"),
        ("biggs", None, {"period_start": None}, "period_start"),
        ("biggs", None, {"date": "2021-02-01"}, "period_start"),
        ("biggs", TIME_OF_USE, {"kwh": "5", "net_kwh": "-5"}, "kwh_by_period"),
        ("ukiah", None, {"net_kwh": "0"}, "money"),
        ("ukiah", flat_schedule(minimum="15"), {"net_kwh": "0", "money": "0"}, "minimums"),
        ("ukiah", flat_schedule(annual_minimum="90"), {"net_kwh": "0", "money": "0"}, "charges"),
    ],
)
def test_what_the_program_needs_is_asked_for_by_name(program, schedule, state, needed):
    assert f"line 1, {needed}:" in refusal_of(bring, Customer(program, schedule=schedule), **state)


def test_an_election_near_an_unknown_deadline_needs_the_first_read_date():
    account = Customer("riverside")
    bring(account, money="0", net_kwh="0")

    assert "first_read" in refusal_of(account.elect, "2020-01-05")
    assert account.elect("2020-10-20")


def test_a_later_rate_that_needs_more_holds_the_true_up_alone():
    account = Customer("ukiah")
    bring(account, money="0", net_kwh="0")
    account.book("RatePublished", rate="R", effective="2020-12-15", schedule=flat_schedule(annual_minimum="500"))
    account.reads(net_kwh=[10, 10])

    assert (len(account.statements), account.hold) == (1, ("missing_opening", "2020-12-01"))


def test_reads_that_the_old_system_billed_are_refused():
    account = Customer("shasta-lake-a2")
    account.record("BroughtForward", date="2020-01-15")

    assert "the old system billed up to 2020-01-15" in refusal_of(account.read, 100)
