"""Why is it high? Unless a test says otherwise: $10 a month, $0.20 a kWh, and a kWh bank."""

from decimal import Decimal

import pytest

from nemledger import Ledger
from tests.histories import history
from tests.office import TIME_OF_USE, Customer, registers, tiers
from tests.support import flat_schedule


def contrast(customer):
    return customer.ledger.explain(f"A/{customer.last_read}").contrast


def causes(customer):
    return {part.cause: str(part.amount) for part in contrast(customer).parts if part.amount}


def after_a_july(delivered=500, received=200, program="stockton", **setup):
    """The next read, of August, has as many days."""
    customer = Customer(program, "2020-07-01", **setup)
    customer.read(delivered, received)
    return customer


def test_the_first_bill_has_nothing_to_be_compared_with():
    assert contrast(after_a_july()) is None


def test_the_last_bill_stands_in_until_there_is_a_same_month_last_year():
    customer = Customer("stockton")
    customer.reads([100] * 12)
    assert (contrast(customer).basis, str(contrast(customer).read_date)) == ("last_bill", "2020-12-01")

    customer.read(300, until="2021-02-03")

    assert (
        contrast(customer).text
        == "It is $40.00 more than the same month last year, which was $30.00 on 1 February 2020."
    )


def test_more_days_at_the_same_daily_use():
    customer = after_a_july(620, 310)
    customer.read(660, 330, until="2020-09-03")

    assert causes(customer) == {"days": "4.00"}


def test_use_that_climbs_into_a_dearer_tier_is_no_change_of_price():
    tiered = {"seasons": [{"periods": [{"name": "all", "tiers": tiers((300, "0.10"), "0.30")}]}]}
    customer = after_a_july(schedule=tiered | {"riders": [{"label": "Tax", "percent": "10"}]})
    customer.read(600, 200)

    assert causes(customer) == {"use": "33.00"}
    assert "600 kWh, against 500 kWh: 19.4 a day, against 16.1" in contrast(customer).parts[1].text


def test_the_same_kwh_at_dearer_hours_are_use():
    customer = Customer("stockton", "2020-07-01", TIME_OF_USE)
    customer.read(tou=registers(peak=100, off=300))
    customer.read(tou=registers(peak=200, off=200))

    assert causes(customer) == {"use": "30.00"}


def test_more_use_that_more_exports_hide():
    customer = after_a_july()
    customer.read(600, 300)

    assert causes(customer) == {"use": "20.00", "exports": "-20.00"}


@pytest.mark.parametrize(
    ("program", "rules", "lost"),
    [
        ("stockton", None, "40.00"),
        ("shasta-lake-a2", None, "10.00"),
    ],
)
def test_panels_that_stopped(program, rules, lost):
    customer = after_a_july(program=program, rules=rules)
    customer.elect("2020-07-01", "bill_credit", w9=True)
    customer.read(500, 0)

    assert causes(customer) == {"exports": lost}


def test_a_new_price():
    customer = after_a_july()
    customer.book("RatePublished", rate="R", effective="2020-08-01", schedule=flat_schedule("0.25", "12.00"))
    customer.read(500, 200)

    assert causes(customer) == {"prices": "17.00"}
    assert contrast(customer).parts[3].text == "Rate R has had other prices since 1 August 2020."


def test_a_new_program_fee():
    customer = after_a_july(program="shasta-lake-a2")
    customer.publish("2020-09-01", program_fee="4.50")
    customer.read(500, 200)

    assert causes(customer) == {"prices": "1.50"}


def test_summer_prices_and_a_longer_month_are_told_apart():
    def season(name, starts, price):
        return {"name": name, "from": starts, "periods": [{"name": "all", "tiers": tiers(price)}]}

    seasons = [season("winter", "11-01", "0.10"), season("summer", "05-01", "0.30")]
    customer = Customer("stockton", "2020-04-01", {"seasons": seasons})
    customer.read(300)
    customer.read(310)

    assert causes(customer) == {"days": "3.00", "prices": "60.00"}
    assert contrast(customer).parts[3].text == "The season is summer, and was winter."


def test_the_bank_ran_out():
    customer = Customer("stockton", "2020-06-01")
    customer.reads([-100, 300, 300])

    assert causes(customer) == {"carryover": "20.00"}
    assert contrast(customer).parts[4].text == "It began with nothing, against 100 kWh banked."


def test_a_year_of_deferred_energy_is_the_true_up():
    customer = Customer("riverside", "2020-09-01")
    customer.reads([300, 300, 300])

    assert causes(customer) == {"true_up": "180.00"}


def test_a_meter_that_gives_only_the_net_cannot_tell_use_from_exports():
    customer = after_a_july()
    customer.read(400, 0, net_only=True)

    assert causes(customer) == {"use": "20.00"}


def test_a_move_to_time_of_use_is_priced_by_the_new_registers():
    customer = after_a_july(400, 0)
    customer.book("RatePublished", rate="T", effective="2020-01-01", schedule=TIME_OF_USE)
    customer.record("RateChanged", date="2020-08-01", rate="T")
    customer.read(tou=registers(peak=250, off=250))

    # 100 kWh more at the old $0.20. Then 500 kWh cost $125.00 on the new rate, and $110.00 on the old.
    assert causes(customer) == {"use": "20.00", "prices": "15.00"}


def test_rates_with_no_register_in_common_say_that_the_split_is_rough():
    customer = Customer("stockton", "2020-07-01", TIME_OF_USE)
    customer.read(tou=registers(peak=100, off=100))
    periods = [
        {"name": "day", "weekday_hours": [[8, 20]], "tiers": tiers("0.5")},
        {"name": "night", "tiers": tiers("0.1")},
    ]
    customer.book("RatePublished", rate="R", effective="2020-08-01", schedule={"seasons": [{"periods": periods}]})
    customer.read(tou=registers(day=200, night=100))

    assert causes(customer) == {"prices": "60.00"}
    assert "Neither rate can price" in contrast(customer).parts[3].text


def test_intervals_on_an_unchanged_rate_show_no_change_of_price(town):
    found = town.explain("R-403/2025-07-10").contrast

    assert {part.cause: part.amount for part in found.parts}["prices"] == 0
    assert sum(part.amount for part in found.parts) == found.change


@pytest.mark.parametrize("seed", range(24))
def test_the_causes_of_any_bill_add_up_to_its_change(seed):
    book, own = history(seed)
    ledger = Ledger(":memory:", create=True)
    ledger.append(book + own)
    totals = {each.end: each.total for each in ledger.statements("A").statements}

    for read_date in list(totals)[1:]:
        found = ledger.explain(f"A/{read_date}").contrast
        assert sum(part.amount for part in found.parts) == found.change == totals[read_date] - totals[found.read_date]
        assert all(part.amount == part.amount.quantize(Decimal("0.01")) for part in found.parts)
        assert "Neither rate" not in found.parts[3].text


def test_the_command_answers_in_words_and_in_json(run, town):
    asked = ("explain", "R-401/2025-12-10")

    assert "than the same month last year" in " ".join(run(*asked).out.split())
    parts = run(*asked, "--json").json["contrast"]["parts"]
    assert [part["cause"] for part in parts] == ["days", "use", "exports", "prices", "carryover", "true_up"]
