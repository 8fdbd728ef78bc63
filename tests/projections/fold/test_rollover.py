"""Surplus that opens the next period as kWh."""

import pytest

from nemledger.common.wording import true_up_sentences
from tests.office import OFF_PEAK, TIME_OF_USE, amounts, own_program, refusal_of, registers

CARRIES = {
    "kwh": {"carry": "kwh", "leftover_kwh": "refund"},
    "monthly": {"carry": "money"},
    "annual": {"carry": "money", "annual_billing_classes": "all"},
}
ELECTED = {"surplus": "elected", "surplus_options": ["payment", "rollover"]}
any_carry = pytest.mark.parametrize("carry", CARRIES.values(), ids=CARRIES)


def rolling(carry, schedule=None, **rules):
    """Its first period closes with the first read."""
    return own_program(schedule, **carry | {"settlement": "02-01", "surplus": "rollover"} | rules)


@any_carry
def test_rolled_kwh_cover_next_year_s_use_at_the_retail_price(carry):
    customer = rolling(carry)
    customer.reads([-500, 300, 300])
    customer.read(until="2021-02-01")

    first, second, *_, last = customer.statements

    assert (first.true_up.disposition, first.true_up.surplus_kwh, first.true_up.forfeited_kwh) == (
        "rolled_over",
        500,
        0,
    )
    assert [(s.carryover.kwh, s.carryover.net_kwh) for s in (first, second)] == [(500, 0), (200, 300)]
    assert last.true_up.net_kwh == 600
    assert sum(s.total - s.lines[0].amount for s in customer.statements) == 20


@any_carry
def test_what_is_left_is_surplus_like_any_other(carry):
    customer = rolling(carry, **ELECTED)
    customer.elect("2020-01-01", "rollover")
    customer.reads([-500, 300, -50])
    customer.elect("2020-06-01", "payment")
    customer.read(until="2021-02-01")

    closing = customer.last_statement

    assert (closing.true_up.surplus_kwh, amounts(closing)["surplus"], closing.carryover.kwh) == (250, "-12.50", 0)
    assert "With the 500 kWh that were rolled over" in customer.ledger.explain("A/2021-02-01").lines[-1].text
    _, credited, earned, *_ = true_up_sentences(closing.true_up)
    assert "also credited with 500 kWh" in credited and "makes a surplus of 250 kWh" in credited
    assert "earned $12.50. It pays what the account owes first" in earned


@any_carry
def test_nothing_rolls_over_when_service_ends(carry):
    customer = rolling(carry)
    customer.reads([-500, 100])
    customer.terminate()

    true_up = customer.last_statement.true_up

    assert (true_up.disposition, true_up.forfeited_kwh, customer.last_statement.carryover.kwh) == ("forfeited", 400, 0)
    assert "only at an annual true-up" in customer.ledger.explain("A/2020-03-01").notes[0].text


@pytest.mark.parametrize(("rules", "kwh"), [({"netting": "none"}, 0), ({"carry": "none"}, 0), ({}, 500)])
def test_kwh_roll_only_into_rules_that_can_use_them(rules, kwh):
    customer = rolling(CARRIES["monthly"])
    customer.amend("2020-02-01", surplus="none", **rules)
    customer.reads([-500])

    assert (customer.last_statement.carryover.kwh, customer.last_statement.true_up.forfeited_kwh) == (kwh, 500 - kwh)


def test_a_period_draws_on_its_own_bank_then_on_rolled_kwh_then_on_a_name_that_is_gone():
    customer = rolling(CARRIES["kwh"], TIME_OF_USE)
    customer.read(tou=registers(peak=-100, off=0))
    customer.read(tou=registers(peak=-40, off=-30))
    customer.read(tou=registers(peak=0, off=50))
    assert [line.quantity for line in customer.last_statement.lines] == [-30, -20]

    customer.book("RatePublished", rate="R", effective="2020-04-01", schedule={"seasons": [{"periods": [OFF_PEAK]}]})
    customer.read(90)
    assert [line.quantity for line in customer.last_statement.lines] == [-10, -80]


def test_an_election_must_be_among_the_options_and_counts_as_none_once_it_is_not():
    customer = rolling(CARRIES["kwh"], **ELECTED)
    assert "Elect one of payment, rollover" in refusal_of(customer.elect, "2020-01-01", "bill_credit")

    customer.elect("2020-01-01", "rollover")
    customer.amend("2020-02-01", surplus_options=["payment"])
    customer.reads([-500])
    customer.read(until="2021-02-01")

    assert [statement.true_up.disposition for statement in customer.statements] == ["rolled_over", "forfeited"]
    assert customer.ledger.explain("A/2021-02-01").notes[0].kind == "not_offered"


def test_a_correction_before_a_rollover_revises_the_next_year():
    customer = rolling(CARRIES["kwh"])
    customer.reads([-500, 450])
    start = customer.billed().as_of
    fix = customer.correct("2020-02-01", -400)

    assert [(cause.id, cause.amount) for cause in customer.ledger.diff("A", start).causes] == [(fix, 10)]


@pytest.mark.parametrize(
    ("rolled", "mentions"),
    [
        ({}, "rolled_in_kwh: the program needs"),
        ({"rolled_in_kwh": 500}, "how many of the 500 kWh are left"),
        ({"rolled_in_kwh": 500, "rolled_left_kwh": 600}, "cannot be left"),
        ({"rolled_in_kwh": 500, "rolled_left_kwh": 100}, "would have banked more"),
    ],
)
def test_an_account_moves_in_with_the_kwh_rolled_in_and_those_left(rolled, mentions):
    customer = rolling(CARRIES["kwh"])
    forward = {"date": "2020-03-01", "period_start": "2020-02-01", "net_kwh": 300, "kwh": 0}

    assert mentions in refusal_of(customer.record, "BroughtForward", **forward, **rolled)

    customer.record("BroughtForward", **forward, rolled_in_kwh=500, rolled_left_kwh=200)
    assert customer.ledger.report("liability").totals["banked_kwh"] == 200


def test_the_reports_count_rolled_kwh_as_owed_and_not_as_forfeited():
    customer = rolling(CARRIES["monthly"])
    customer.reads([-500])
    customer.billed()

    register = customer.ledger.report("true-ups").totals

    assert (register["rolled_over_kwh"], register["forfeited_kwh"], register["forfeited_money"]) == (500, 0, 100)
    assert customer.ledger.report("liability").totals["banked_kwh"] == 500
