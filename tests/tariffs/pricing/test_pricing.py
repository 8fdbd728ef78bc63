from datetime import date

import pytest

from nemledger import Series
from projections.fold.editions import replay
from tariffs.calendar import next_due_date
from tests.office import OFF_PEAK, PEAK, TIME_OF_USE, Customer, amounts, money, one_season, registers, tiers
from tests.support import flat_schedule

DEMAND = {"seasons": [{"periods": [OFF_PEAK], "demand": [{"label": "Demand", "price": "10"}]}]}


def energy(statement):
    return [(str(line.quantity), str(line.amount)) for line in statement.lines if line.kind == "energy"]


def intervals(delivered, minutes=60, **more):
    return {"minutes": minutes, "delivered_wh": delivered, "received_wh": [0] * len(delivered), **more}


@pytest.mark.parametrize(
    ("until", "fixed"),
    [("2020-01-27", "8.67"), ("2020-01-28", "10.00"), ("2020-02-03", "10.00"), ("2020-02-04", "11.33")],
)
def test_a_read_of_27_to_33_days_is_one_month(until, fixed):
    account = Customer("stockton")
    account.read(until=until)

    assert amounts(account.last_statement) == {"fixed": fixed}


def test_a_new_version_cuts_the_read_and_scales_the_tiers():
    account = Customer("stockton", schedule=one_season({"name": "all", "tiers": tiers((310, "0.10"), "0.20")}))
    account.book("RatePublished", rate="R", effective="2020-01-11", schedule=flat_schedule("0.30", fixed="31"))
    account.read(620)

    assert energy(account.last_statement) == [("100", "10.00"), ("100", "20.00"), ("420", "126.00")]
    assert amounts(account.last_statement)["fixed"] == "21.00"


def test_a_share_with_no_decimal_form_still_finds_the_half_cent():
    account = Customer("stockton", schedule=flat_schedule(fixed="0.0155"))
    account.book("RatePublished", rate="R", effective="2020-01-11", schedule=flat_schedule(fixed="0"))
    account.read()

    assert account.last_statement.total == money("0.01")


def test_halves_round_away_from_zero_and_never_to_minus_nothing():
    account = Customer("riverside", schedule=flat_schedule("0.001", fixed=None))
    account.reads(net_kwh=[5, -5, -4])

    assert [energy(s)[0][1] for s in account.statements] == ["0.01", "-0.01", "0.00"]


def test_winter_runs_on_through_the_new_year():
    seasons = [
        {"from": "05-01", "periods": [{"name": "all", "tiers": tiers("0.30")}]},
        {"from": "11-01", "periods": [{"name": "all", "tiers": tiers("0.10")}]},
    ]
    account = Customer("stockton", "2020-10-17", {"seasons": seasons})
    account.reads(net_kwh=[310, 300, 300])

    assert [energy(s) for s in account.statements] == [
        [("150", "45.00"), ("160", "16.00")], [("300", "30.00")], [("300", "30.00")],
    ]  # fmt: skip


@pytest.mark.parametrize(("net", "access"), [(372, "4.00"), (373, "9.00"), (-900, "4.00")])
def test_a_band_is_chosen_by_net_kwh_a_day(net, access):
    charge = {"label": "Access", "by": "daily_kwh", "bands": [{"up_to": 12, "amount": "4"}, {"amount": "9"}]}
    account = Customer("stockton", schedule=one_season(OFF_PEAK, fixed=[charge]))
    account.reads(net_kwh=[net])

    assert amounts(account.last_statement)["fixed"] == access


def test_weekends_and_holidays_are_off_peak():
    account = Customer("stockton", "2020-07-02", one_season(PEAK, OFF_PEAK, holidays=["2020-07-03"]))
    account.read(until="2020-07-06", intervals=intervals([1000] * 96))

    assert energy(account.last_statement) == [("5", "2.00"), ("91", "9.10")]


@pytest.mark.parametrize(
    ("day", "until", "hours", "at_one"), [("2020-11-01", "2020-11-02", 25, "2"), ("2020-03-08", "2020-03-09", 23, "1")]
)
def test_a_daylight_saving_day_has_23_or_25_hours(day, until, hours, at_one):
    night = {"name": "night", "weekend_hours": [[1, 2]], "tiers": tiers("1")}
    account = Customer("stockton", day, one_season(night, OFF_PEAK))
    account.read(until=until, intervals=intervals([250] * 4 * hours, minutes=15))

    assert energy(account.last_statement)[0][0] == at_one
    assert account.last_statement.delivered_kwh == hours


def test_demand_is_the_highest_interval_in_kw():
    account = Customer("stockton", schedule=DEMAND)
    account.read(intervals=intervals([1] * (31 * 96 - 1) + [150], minutes=15, exponent=1))

    assert amounts(account.last_statement)["demand"] == "60.00"


def test_two_meters_have_the_demand_that_one_would_have_seen():
    account = Customer("stockton", schedule=DEMAND)
    shed = intervals([500, 500] + [0] * (31 * 48 - 2), minutes=30)
    account.record("MeterRead", start="2020-01-01", end="2020-02-01", meter="shed", intervals=shed)
    account.read(meter="house", intervals=intervals([2, 2] + [0] * (31 * 24 - 2), exponent=3))

    assert amounts(account.last_statement)["demand"] == "30.00"


def test_banks_are_kept_by_period():
    account = Customer("stockton", schedule=TIME_OF_USE)
    account.read(tou=registers(peak=50, off=-200))

    assert (account.last_statement.total, account.last_statement.carryover.kwh) == (20, 200)


def test_a_bank_under_a_name_that_the_rate_dropped_is_still_drawn_on():
    account = Customer("stockton", schedule=TIME_OF_USE)
    account.book("RatePublished", rate="R", effective="2020-02-01", schedule=flat_schedule())
    account.read(tou=registers(peak=-30, off=-40))
    account.read(100)

    assert energy(account.last_statement) == [("30", "6.00")]


def test_a_refund_refunds_its_riders_and_surplus_is_never_taxed():
    riders = [{"label": "Fuel", "per_kwh": "0.02"}, {"label": "Tax", "percent": "10", "on": "all"}]
    account = Customer("biggs", schedule=flat_schedule(fixed=None, riders=riders))
    account.reads(net_kwh=[100, -300])
    account.terminate()

    assert [s.total for s in account.statements] == [money("24.20"), money("-24.20") - 10]


def test_what_the_minimum_would_have_cost_anyway_is_not_refunded():
    account = Customer("stockton", schedule=flat_schedule(minimum="25.00"))
    account.reads(net_kwh=[100, -100])
    account.terminate()

    assert amounts(account.last_statement)["true_up"] == "-5.00"


def test_the_28th_of_february_stands_in_for_the_29th():
    leap = date(2020, 2, 29)

    assert next_due_date("anniversary_date", leap, leap) == date(2021, 2, 28)
    assert next_due_date("anniversary_date", leap, date(2023, 2, 28)) == date(2024, 2, 29)


@pytest.mark.parametrize("values", [[], [255], [256, 0], [65_536, 1, 2], [2**32, 5]])
def test_packed_intervals_keep_every_value(values):
    assert (list(Series(values)), len(Series(values))) == (values, len(values))


def test_an_idle_meter_with_longer_intervals_does_not_lower_the_demand():
    account = Customer("stockton", schedule=DEMAND)
    account.record("MeterRead", start="2020-01-01", end="2020-02-01", meter="shed", intervals=intervals([0] * 744))
    account.read(meter="house", intervals=intervals([2000] + [0] * (31 * 96 - 1), minutes=15))

    assert amounts(account.last_statement)["demand"] == "80.00"


def test_intervals_that_were_added_up_for_one_rate_are_added_up_again_for_another():
    customer = Customer("riverside", schedule=TIME_OF_USE, customer_class="commercial")
    # February's watt-hours are packed in four bytes, and January's in two.
    for days, watt_hours in ((31, 1000), (29, 100_000)):
        customer.read(
            intervals={"minutes": 60, "delivered_wh": [watt_hours] * 24 * days, "received_wh": [0] * 24 * days}
        )
    account, timed = customer.ledger.customer_generator("A"), customer.ledger.rate_book()
    customer.book("RatePublished", rate="R", effective="2020-01-01", schedule=flat_schedule())

    for book, peak_or_all in (
        (timed, [115, 10_000]),
        (customer.ledger.rate_book(), [744, 69_600]),
        (timed, [115, 10_000]),
    ):
        energy = ([line for line in each.lines if line.kind == "energy"] for each in replay(account, book).statements)
        assert [lines[0].quantity for lines in energy] == peak_or_all
