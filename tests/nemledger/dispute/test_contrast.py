"""Why is it high? Unless a test says otherwise: $10 a month, $0.20 a kWh, and a kWh bank."""

from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from nemledger import Ledger
from tests.histories import history, random_schedule
from tests.office import TIME_OF_USE, Customer, registers, tiers
from tests.support import flat_schedule, read

OWN = {"title": "Our own", "timezone": "America/Los_Angeles", "settlement": "anniversary_month"}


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


@pytest.mark.parametrize(("program", "lost"), [("stockton", "40.00"), ("shasta-lake-a2", "10.00")])
def test_panels_that_stopped(program, lost):
    customer = after_a_july(program=program)
    customer.elect("2020-07-01", "bill_credit", w9=True)
    customer.read(500, 0)

    assert causes(customer) == {"exports": lost}


def on_net_billing(netting, export_prices, **facility):
    rules = OWN | {"carry": "money", "surplus": "none", "netting": netting, "exports": "export_prices"}
    customer = Customer("own", "2020-07-01", rules=rules, prices=False, **facility)
    customer.publish("2020-01-01", export_prices=export_prices)
    return customer


@pytest.mark.parametrize(
    ("august", "price", "expected"),
    [
        ((600, 200), "0.05", {"use": "20.00"}),
        ((500, 100), "0.05", {"exports": "5.00"}),
        ((500, 200), "0.02", {"prices": "6.00"}),
    ],
)
def test_net_billing_tells_use_from_exports_and_their_price(august, price, expected):
    customer = on_net_billing("none", {"price": "0.05"})
    customer.read(500, 200)
    customer.publish("2020-08-01", export_prices={"price": price})
    customer.read(*august)

    assert causes(customer) == expected


def test_hourly_export_prices_that_fall_with_the_month_are_prices():
    months = [["0.08" if month == 7 else "0.03"] * 24 for month in range(1, 13)]
    customer = on_net_billing("none", {"by_hour": {"weekday": months, "weekend": months}})
    for _ in range(2):
        customer.read(intervals={"minutes": 60, "delivered_wh": [1000] * 744, "received_wh": [250] * 744})

    assert causes(customer) == {"prices": "9.30"}


def test_under_gross_metering_less_sun_is_exports_although_the_grid_delivered_more():
    customer = on_net_billing("gross", {"price": "0.05"}, production_meter="PV")
    for start, end, delivered, received, produced in (("07", "08", 300, 200, 500), ("08", "09", 400, 100, 300)):
        days = f"2020-{start}-01", f"2020-{end}-01"
        customer.ledger.append([read(*days, 0, produced, meter="PV", id=f"PV-{end}")])
        customer.read(delivered, received, meter="M")

    assert causes(customer) == {"exports": "10.00"}
    assert contrast(customer).parts[2].text.startswith("The system produced 300 kWh, against 500 kWh")


def test_kwh_rolled_over_from_last_year_are_carryover():
    rules = OWN | {"carry": "money", "surplus": "rollover"}
    customer = Customer("own", "2020-01-01", rules=rules, prices=False)
    customer.reads([300, *[0] * 10, -400, 300])

    assert causes(customer) == {"carryover": "-20.00"}


def test_a_new_price():
    customer = after_a_july()
    customer.book("RatePublished", rate="R", effective="2020-08-01", schedule=flat_schedule("0.25", "12.00"))
    customer.read(500, 200)

    assert causes(customer) == {"prices": "17.00"}
    assert contrast(customer).parts[3].text == (
        "Rate R has had other prices since 1 August 2020. "
        "Customer charge: $12.00 a month, against $10.00. Energy: $0.25 a kWh, against $0.20."
    )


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


def test_under_annual_billing_the_accrued_charge_is_what_is_explained():
    customer = after_a_july(program="riverside")
    customer.read(1400, 100)

    found = customer.ledger.explain(f"A/{customer.last_read}")

    assert (found.contrast.change, found.contrasts) == (0, [found.accrual])
    assert (found.accrual.question, found.accrual.change) == ("Why is the accrued charge high?", 200)
    assert {part.cause: part.amount for part in found.accrual.parts if part.amount} == {"use": 180, "exports": 20}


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


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("cause", ["days", "use", "exports", "prices"])
def test_on_any_rate_a_bill_that_differs_in_one_cause_shows_that_alone(seed, cause):
    """Each read is of net use, so nothing is carried from July to August."""
    chance = Random(seed)
    program = chance.choice(["stockton", "shasta-lake-a2"])
    customer = Customer(program, "2020-07-01", random_schedule(chance))
    customer.elect("2020-07-01", "bill_credit", w9=True)
    daily = {name: (chance.randint(12, 30), chance.randint(2, 9)) for name in ("peak", "off")}

    def month(days, more_use=0, fewer_exports=0):
        tou = {
            name: {"delivered_kwh": days * (taken + more_use), "received_kwh": days * (given - fewer_exports)}
            for name, (taken, given) in daily.items()
        }
        customer.read(until=str(customer.last_read + timedelta(days)), tou=tou, demand_kw=4)

    month(30)
    if cause == "prices":
        customer.book("RatePublished", rate="R", effective=customer.last_read, schedule=random_schedule(chance))
    month(chance.choice([28, 33, 45]) if cause == "days" else 30, 3 * (cause == "use"), 2 * (cause == "exports"))

    assert causes(customer) == {cause: str(contrast(customer).change)}


def test_the_command_answers_in_words_and_in_json(run, town):
    asked = ("explain", "R-401/2025-12-10")

    assert "than the same month last year" in " ".join(run(*asked).out.split())
    parts = run(*asked, "--json").json["contrast"]["parts"]
    assert [part["cause"] for part in parts] == ["days", "use", "exports", "prices", "carryover", "true_up"]
