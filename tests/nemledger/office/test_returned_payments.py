"""A cheque bounces: one step reverses it and charges the fee, and the running balance shows both."""

import pytest

from nemledger import NotFound
from tests.office import Customer, money, refusal_of


@pytest.fixture
def home():
    """Billed $30, and has paid it."""
    customer = Customer("stockton")
    customer.reads([100])
    customer.billed()
    customer.cheque = customer.record("PaymentReceived", date="2020-02-15", amount="30")
    return customer


def lines(home):
    return [(line.label, str(line.amount), str(line.balance)) for line in home.ledger.running_balance("A").lines]


def test_a_returned_payment_is_reversed_and_its_fee_charged(home):
    home.ledger.return_payment(home.cheque, fee="25", on="2020-02-20")

    assert lines(home) == [
        ("Bill of 2020-02-01", "30.00", "30.00"),
        ("Payment received", "-30.00", "0.00"),
        ("Payment of 2020-02-15 reversed on 2020-02-20: Returned by the bank", "30.00", "30.00"),
        ("Returned payment fee", "25.00", "55.00"),
    ]


def test_doing_it_again_on_another_day_charges_nothing_more(home):
    home.ledger.return_payment(home.cheque, fee="25", on="2020-02-20")

    assert home.ledger.return_payment(home.cheque, fee="25.00").appended == 0
    assert "with another fee" in refusal_of(home.ledger.return_payment, home.cheque, fee="35")


def test_two_cheques_returned_on_one_day_have_a_fee_each(home):
    second = home.record("PaymentReceived", date="2020-02-15", amount="30")
    for cheque in (home.cheque, second):
        home.ledger.return_payment(cheque, fee=25, on="2020-02-20")

    assert home.billed().balance == money("80.00")


def test_a_bad_fee_leaves_the_payment_standing(home):
    assert "amount" in refusal_of(home.ledger.return_payment, home.cheque, fee="-5")
    assert home.billed().balance == money("0.00")


def test_only_a_payment_can_be_returned(home):
    assert "is a MeterRead, not a payment" in refusal_of(home.ledger.return_payment, "A-2020-02-01")
    with pytest.raises(NotFound, match="no payment"):
        home.ledger.return_payment("cheque-7")


def test_the_commands(run, town):
    payment = next(line for line in run("balance", "R-401", "--json").json["lines"] if line["type"] == "payment")
    before = town.bills("R-401").balance

    run("return-payment", payment["event"], "--fee", "25", "--yes")

    assert town.bills("R-401").balance == before - money(payment["amount"]) + 25
    assert ": Returned by the bank" in run("balance", "R-401").out
