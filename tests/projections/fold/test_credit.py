"""What credit in dollars may pay, and what becomes of the rest."""

import pytest

from tests.office import Customer, amounts, money, own_program
from tests.support import flat_schedule


def totals(customer):
    return [(str(each.total), str(-each.carryover.money)) for each in customer.statements]


@pytest.mark.parametrize(
    ("rules", "bills"),
    [
        ({}, [("25.00", "100.00"), ("25.00", "75.00"), ("25.00", "75.00")]),
        ({"minimum_uses_credit": True}, [("25.00", "100.00"), ("25.00", "60.00"), ("25.00", "50.00")]),
    ],
)
def test_credit_pays_a_bill_down_to_the_minimum_and_the_rest_is_kept(rules, bills):
    shop = Customer("riverside", schedule=flat_schedule(minimum="25.00"), rules=rules, customer_class="commercial")
    shop.reads([-500, 200, 50])

    assert totals(shop) == bills
    notes = {note.kind: note.text for note in shop.ledger.explain("A/2020-03-01").notes}
    assert notes.get("credit_kept", "").startswith("$15.00 of credit was kept") == (not rules)


@pytest.mark.parametrize(
    ("credit_pays", "minimum", "bills"),
    [
        ("energy", None, [("11.00", "40.00"), ("11.00", "20.00")]),
        ("charges", None, [("0.00", "30.00"), ("0.00", "0.00")]),
        ("charges", "4.00", [("4.40", "34.00"), ("4.40", "8.00")]),
    ],
)
def test_credit_may_pay_the_fixed_charge_too_and_only_what_is_left_is_taxed(credit_pays, minimum, bills):
    schedule = flat_schedule(minimum=minimum, riders=[{"label": "Tax", "percent": "10"}])
    customer = own_program(schedule, netting="none", credit_pays=credit_pays)
    customer.read(100, 300)
    customer.read(100, 0)

    assert totals(customer) == bills


def test_exports_that_earned_their_price_are_no_surplus():
    customer = own_program(exports="export_prices", settlement="02-29")
    customer.publish("2020-01-01", export_prices={"price": "0.05"})
    customer.reads([-300, 10])

    true_up = customer.last_statement.true_up

    assert (true_up.net_kwh, true_up.surplus_kwh, true_up.forfeited_kwh) == (-290, 0, 0)
    assert (true_up.disposition, true_up.forfeited_money) == ("none", 13)


def test_unused_credit_is_paid_out_untaxed_at_every_closing():
    schedule = flat_schedule(riders=[{"label": "Tax", "percent": "10", "on": "all"}])
    customer = own_program(schedule, settlement="02-01", leftover_money="pay")
    customer.reads([-300, -100])
    customer.terminate()

    first, last = customer.statements

    assert amounts(first) == {
        "fixed": "10.00",
        "energy": "-60.00",
        "carry": "60.00",
        "surplus": "-60.00",
        "rider": "1.00",
    }
    assert [(s.true_up.disposition, s.true_up.compensation, s.cash_surplus) for s in (first, last)] == [
        ("payment", 60, 60),
        ("payment", 20, 20),
    ]
    assert (first.true_up.surplus_kwh, first.true_up.forfeited_money) == (0, 0)
    assert customer.billed().refund_due == money("58.00")


def test_with_no_credit_nothing_is_paid_out():
    customer = own_program(settlement="02-01", leftover_money="pay")
    customer.reads([100])

    assert customer.last_statement.true_up.disposition == "none"


def test_the_29th_of_february_is_the_28th_in_other_years():
    customer = own_program(settlement="02-29")
    for day in ("2020-02-28", "2020-02-29", "2021-02-27", "2021-02-28"):
        customer.read(until=day)

    assert [bool(statement.true_up) for statement in customer.statements] == [False, True, False, True]
