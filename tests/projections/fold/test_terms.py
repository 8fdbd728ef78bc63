"""A term from each interconnection, and amendments to a program that never settles."""

import pytest

from tests.nemledger.reports.printed import printed
from tests.office import amounts, own_program, refusal_of

NEXT = {"title": "Next", "timezone": "America/Los_Angeles", "carry": "money", "settlement": "none", "surplus": "none"}


@pytest.mark.parametrize(
    ("expires", "closes"), [(None, "2021-02-28"), ("2020-06-01", "2020-06-29"), ("2030-01-01", "2021-02-28")]
)
def test_a_program_ends_on_the_anniversary_or_its_expiry_whichever_is_sooner(expires, closes):
    customer = own_program(None, "2020-02-29", term_years=1, expires=expires, successor="next")
    customer.book("ProgramAdopted", program="next", rules=NEXT)
    customer.read(until="2020-03-29")
    assert str(customer.ledger.accounts().accounts[0].next_true_up) == min(expires or closes, closes)

    customer.reads([0] * 13)

    assert [(str(s.end), s.true_up.reason) for s in customer.statements if s.true_up] == [(closes, "expiry")]
    assert customer.last_statement.program == "next"


def test_a_successor_s_term_counts_from_the_interconnection_too():
    customer = own_program(term_years=1, successor="next")
    customer.book("ProgramAdopted", program="next", rules=NEXT | {"term_years": 2})
    for year in (2021, 2022, 2023):
        customer.read(until=f"{year}-01-01")

    assert [statement.program for statement in customer.statements] == ["city", "next"]
    assert customer.hold == ("missing_program", "2022-01-01")


def test_an_amendment_applies_from_the_next_read_and_the_credit_stays():
    customer = own_program()
    customer.amend("2020-02-10", credit_pays="charges")
    customer.reads([-500, 0, 0])

    assert [(s.total, s.carryover.money) for s in customer.statements] == [(10, -100), (10, -100), (0, -90)]
    assert [note.kind for note in customer.ledger.explain("A/2020-04-01").notes] == ["amended"]


def test_once_it_has_a_settlement_date_it_waits_for_it_and_so_do_later_amendments():
    customer = own_program()
    customer.amend("2020-03-10", settlement="02-01")
    customer.amend("2020-03-20", carry="none")
    customer.reads([-500] + [0] * 12)
    customer.read(100, 100)

    assert [(str(s.end), s.true_up.forfeited_money) for s in customer.statements if s.true_up] == [("2021-02-01", 100)]
    assert amounts(customer.last_statement)["energy"] == "20.00"


def test_annual_billing_does_not_start_inside_a_period():
    customer = own_program()
    customer.amend("2020-02-01", annual_billing_classes="all")
    customer.reads([100, 100])

    assert customer.last_statement.total == 30


@pytest.mark.parametrize(
    ("rules", "change"),
    [
        ({}, {"carry": "none"}),
        ({}, {"carry": "kwh", "settlement": "december"}),
        ({"carry": "kwh", "leftover_kwh": "surplus"}, {"carry": "money"}),
        ({"annual_billing_classes": "all"}, {"annual_billing_classes": ["residential"]}),
        ({"exports": "export_prices"}, {"surplus": "payment", "exports": "retail", "settlement": "december"}),
    ],
)
def test_an_amendment_that_would_strand_what_is_carried_is_refused(rules, change):
    said = refusal_of(own_program(**rules).amend, "2021-01-01", **change)

    assert f"change of {next(iter(change))} would strand" in said


def test_exports_that_earned_a_price_do_not_become_surplus_by_two_amendments():
    customer = own_program(exports="export_prices")
    customer.amend("2020-06-01", exports="retail")

    said = refusal_of(customer.amend, "2021-01-01", surplus="payment", settlement="december")

    assert "change of surplus would strand" in said


def test_surplus_may_follow_export_prices_once_the_program_settles():
    customer = own_program(exports="export_prices")
    customer.amend("2020-06-01", exports="retail", settlement="december")
    customer.amend("2021-01-01", surplus="payment")

    assert customer.ledger.rate_book().programs[customer.program][-1].rules.surplus == "payment"


def test_a_program_that_carried_nothing_may_start_to():
    customer = own_program(carry="none")
    customer.amend("2020-02-01", carry="money")
    customer.reads([-100, -100])

    assert [statement.carryover.money for statement in customer.statements] == [0, -20]


def test_a_revised_bill_tells_the_customer_what_an_amendment_does():
    customer = own_program()
    customer.reads([-500])
    customer.billed()
    customer.amend("2020-01-01", credit_pays="charges")
    customer.billed()

    paper = printed(customer.ledger, "A/2020-02-01")

    assert "It pays energy, fixed and demand charges" in paper and "credit_pays" not in paper
