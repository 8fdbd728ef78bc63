"""Programs written from nothing, and the rules and prices that are refused."""

import pytest

from tests.office import Customer, own_program, refusal_of

BANK = {"carry": "kwh", "leftover_kwh": "refund"}
ANNUAL = {"annual_billing_classes": "all"}
DAY = ["0.05"] * 24


def test_a_program_from_nothing_borrows_no_limit_and_no_clause():
    customer = own_program(account={"capacity_kw": "5000", "technology": "hybrid", "customer_class": "agricultural"})
    customer.reads([-100])

    assert [line.clause for line in customer.last_statement.lines] == ["city as adopted by the utility"] * 3


@pytest.mark.parametrize(
    ("rules", "mentions"),
    [(None, "Did you mean 'stockton'"), ({"carry": "kwh"}, "title, timezone, settlement, surplus, leftover_kwh")],
)
def test_it_is_told_all_that_it_lacks(rules, mentions):
    assert mentions in refusal_of(Customer, "stokton", rules=rules)


@pytest.mark.parametrize(
    ("rules", "one", "other"),
    [
        (BANK | {"netting": "gross"}, "carry = kwh", "netting = gross"),
        (BANK | {"exports": "export_prices"}, "carry = kwh", "exports = export_prices"),
        (BANK | {"credit_pays": "charges"}, "credit_pays = charges", "carry = kwh"),
        (ANNUAL | {"netting": "none"}, "annual_billing_classes", "netting = none"),
        (ANNUAL | {"carry": "none"}, "annual_billing_classes", "follows from carry = none"),
        (ANNUAL | {"credit_pays": "charges"}, "annual_billing_classes", "credit_pays = charges"),
        (ANNUAL | {"leftover_money": "pay"}, "annual_billing_classes", "leftover_money = pay"),
        ({"surplus": "rollover", "netting": "none"}, "surplus = rollover", "netting = none"),
        ({"surplus": "elected", "surplus_options": ["rollover"], "carry": "none"}, "surplus_options", "netting = none"),
        ({"exports": "surplus_rate", "netting": "none"}, "exports = surplus_rate", "carry = money"),
        ({"carry": "none", "netting": "read"}, "exports = surplus_rate", "netting = read"),
        ({"carry": "none", "exports": "retail", "surplus": "payment"}, "exports = retail", "surplus = payment"),
        ({"exports": "export_prices", "surplus": "elected"}, "exports = export_prices", "surplus = elected"),
        ({"leftover_money": "pay", "surplus": "bill_credit"}, "leftover_money = pay", "surplus = bill_credit"),
        ({"leftover_money": "pay", "carry": "none"}, "leftover_money = pay", "carry = none"),
    ],
)
def test_rules_that_cannot_stand_together_are_both_named(rules, one, other):
    amended = own_program(settlement="december")

    for said in (refusal_of(own_program, **rules), refusal_of(amended.amend, "2021-01-01", **rules)):
        assert one in said and other in said


def test_classes_that_were_only_inherited_do_not_stand_in_the_way_of_carrying_nothing():
    customer = Customer("riverside", rules={"carry": "none"})
    customer.read(100, 50)

    assert customer.last_statement.total == 30


def test_a_back_dated_amendment_answers_for_the_later_one_that_it_spoils():
    customer = own_program(settlement="december")
    later = customer.amend("2022-01-01", surplus="payment")

    assert f"would leave ProgramAmended '{later}' at fault" in refusal_of(
        customer.amend, "2021-01-01", leftover_money="pay"
    )


def test_an_amendment_sent_twice_is_a_duplicate():
    ledger = own_program().ledger
    event = {"type": "ProgramAmended", "id": "x", "program": "city", "effective": "2021-01-01", "rules": {"cap_kw": 9}}
    ledger.append([event])

    assert ledger.append([event, ledger.rate_book().live["x"]]).duplicates == 2


@pytest.mark.parametrize("settlement", ["04-31", "3-31", "0331", "W10-1", "march", ""])
def test_a_settlement_date_is_a_day_of_the_year(settlement):
    assert "Write MM-DD" in refusal_of(own_program, settlement=settlement)


@pytest.mark.parametrize(
    ("prices", "mentions"),
    [
        ({}, "holds no price"),
        ({"by_period": {}}, "0 entries"),
        ({"by_period": {"peak": "-0.01"}}, "by_period.peak: '-0.01' is negative"),
        ({"price": "0", "by_hour": {"weekday": [DAY] * 12, "weekend": [DAY] * 12}}, "Give by_hour alone"),
        ({"by_hour": {"weekday": [DAY] * 12, "weekend": [DAY] * 11}}, "weekend: it has 11 months"),
        ({"by_hour": {"weekday": [DAY, DAY[1:]] * 6, "weekend": [DAY] * 12}}, "weekday[1]: it has 23 prices"),
        ({"by_hour": {"weekday": [DAY] * 12, "weekend": [["NaN"] * 24] * 12}}, "weekend[0][0]"),
    ],
)
def test_export_prices_that_make_no_sense_are_refused_with_their_place(prices, mentions):
    assert mentions in refusal_of(own_program(netting="none").publish, "2020-01-01", export_prices=prices)
