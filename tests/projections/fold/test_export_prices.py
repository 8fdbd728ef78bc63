"""Net billing: exports at a program's own prices."""

import pytest

from tests.office import OFF_PEAK, PEAK, TIME_OF_USE, amounts, own_program, refusal_of, registers
from tests.support import flat_schedule, read

# From midnight: a cent, two cents and so on, and nothing at weekends.
BY_HOUR = {"weekday": [[f"0.{hour + 1:02}" for hour in range(24)]] * 12, "weekend": [["0"] * 24] * 12}


def net_billing(schedule=None, prices=None, **rules):
    customer = own_program(schedule, **{"carry": "none", "exports": "export_prices"} | rules)
    if prices:
        customer.publish("2020-01-01", export_prices=prices)
    return customer


def hours(*sent, days=31):
    """A kWh sent in each of these hours of January, given as (day, hour)."""
    received = [1000 * ((number // 24 + 1, number % 24) in sent) for number in range(24 * days)]
    return {"minutes": 60, "delivered_wh": [0] * len(received), "received_wh": received}


def exports(customer):
    return [
        (line.label, line.quantity, str(line.amount)) for line in customer.last_statement.lines if line.kind == "export"
    ]


def test_a_season_s_price_wins_over_a_period_s_and_that_over_the_flat_one():
    seasons = [
        {"name": name, "from": day, "periods": [PEAK, OFF_PEAK]}
        for name, day in (("winter", "11-01"), ("summer", "02-01"))
    ]
    customer = net_billing(
        {"seasons": seasons}, {"price": "0.05", "by_period": {"peak": "0.08", "summer/peak": "0.20"}}
    )
    for _ in range(2):
        customer.read(tou=registers(peak=-100, off=-100))

    assert [amounts(statement)["export"] for statement in customer.statements] == ["-13.00", "-25.00"]
    assert exports(customer) == [("Export credit, peak", -100, "-20.00"), ("Export credit, off", -100, "-5.00")]


def test_a_new_price_inside_a_read_of_totals_is_shared_by_days_and_rounded_once():
    customer = net_billing(prices={"price": "0.05"})
    customer.publish("2020-01-11", export_prices={"price": "0.08"})
    customer.read(0, 100)

    # 100 kWh × (10 × $0.05 + 21 × $0.08) ÷ 31
    assert exports(customer) == [("Export credit", -100, "-7.03")]


def test_shares_with_no_decimal_form_still_round_a_half_cent_up():
    customer = net_billing(prices={"price": "0.01"})
    customer.book("RatePublished", rate="R", effective="2020-01-04", schedule=flat_schedule())
    for day, price in (("02", "0"), ("04", "0.01"), ("05", "0")):
        customer.publish(f"2020-01-{day}", export_prices={"price": price})
    customer.read(0, "1.5", until="2020-01-07")

    # Twice 0.75 kWh × $0.01 ÷ 3
    assert amounts(customer.last_statement)["export"] == "-0.01"


def test_a_new_set_replaces_the_old_one_whole_and_other_prices_leave_it_alone():
    customer = net_billing(TIME_OF_USE, {"price": "0.05"})
    customer.publish("2020-02-01", export_prices={"by_period": {"peak": "0.08"}})
    customer.publish("2020-02-10", surplus_rate="0.04")
    customer.read(tou=registers(peak=0, off=-100))
    customer.read(tou=registers(peak=-100, off=50))
    customer.read(tou=registers(peak=0, off=-100))

    assert [amounts(statement)["export"] for statement in customer.statements] == ["-5.00", "-8.00"]
    assert customer.hold == ("missing_price", "2020-03-01")


def test_no_price_is_needed_until_there_are_exports():
    customer = net_billing()
    customer.reads([100, -100])
    assert (len(customer.statements), customer.hold) == (1, ("missing_price", "2020-02-01"))

    customer.publish("2020-02-01", export_prices={"price": "0"})
    assert exports(customer) == [("Export credit", -100, "0.00")]


def test_intervals_need_a_price_only_on_the_days_that_they_export():
    customer = net_billing()
    customer.publish("2020-01-20", export_prices={"price": "0.05"})
    customer.read(intervals=hours((20, 0)))
    assert exports(customer) == [("Export credit", -1, "-0.05")]

    customer.ledger.append([read("2020-01-01", "2020-02-01", intervals=hours((19, 23)), meter="barn", id="barn")])
    assert "in force on 2020-01-19" in customer.ledger.statements("A").hold.detail


def test_each_hour_earns_its_own_price_and_a_holiday_that_of_a_weekend():
    customer = net_billing(TIME_OF_USE | {"holidays": ["2020-01-20"]}, {"by_hour": BY_HOUR})
    customer.read(intervals=hours((2, 9), (2, 16), (3, 20), (4, 12), (20, 12)))

    assert exports(customer) == [("Export credit, peak", -2, "-0.38"), ("Export credit, off", -3, "-0.10")]
    assert customer.ledger.explain("A/2020-02-01").lines[0].arithmetic == "-1 kWh × $0.17 − 1 kWh × $0.21 = -$0.38"


@pytest.mark.parametrize(("received", "hold"), [(0, None), (1, ("missing_intervals", "2020-01-01"))])
def test_hourly_prices_need_intervals_of_every_meter_that_exports(received, hold):
    customer = net_billing(prices={"by_hour": BY_HOUR})
    customer.read(intervals=hours((2, 9)))
    customer.ledger.append([read("2020-01-01", "2020-02-01", 50, received, meter="barn", id="barn")])

    assert customer.hold == hold


def test_what_is_netted_over_the_read_earns_the_mean_price_even_with_intervals():
    customer = net_billing(prices={"price": "0.31"}, netting="read")
    customer.publish("2020-01-11", export_prices={"price": "0.62"})
    customer.read(intervals=hours((2, 9)))

    assert exports(customer) == [("Export credit", -1, "-0.52")]


def test_where_nothing_is_carried_neither_the_minimum_nor_a_tax_touches_the_credit():
    schedule = flat_schedule(minimum="25.00", riders=[{"label": "Tax", "percent": "10", "on": "all"}])
    customer = net_billing(schedule, {"price": "0.10"})
    customer.read(50, 900)

    assert amounts(customer.last_statement) == {
        "fixed": "10.00", "energy": "10.00", "minimum": "5.00", "export": "-90.00", "rider": "2.50",
    }  # fmt: skip
    billed = customer.billed()
    assert (str(billed.balance), billed.refund_due, customer.last_statement.cash_surplus) == ("-62.50", 0, 0)


def test_hourly_prices_and_netting_by_the_read_are_refused_whichever_comes_second():
    netted, hourly = net_billing(netting="read"), net_billing(prices={"by_hour": BY_HOUR})

    for said in (
        refusal_of(netted.publish, "2020-01-01", export_prices={"by_hour": BY_HOUR}),
        refusal_of(hourly.amend, "2021-01-01", netting="read"),
    ):
        assert "by_hour" in said and "netting = read" in said
    hourly.publish("2021-01-01", export_prices={"price": "0.05"})
    hourly.amend("2021-01-01", netting="read")


def test_a_price_for_a_period_that_no_rate_has_is_pointed_out():
    prices = {"price": "0.05", "by_period": {"peak": "0.08", "peek": "0.08"}}
    event = {"type": "ProgramPricesPublished", "id": "p", "program": "city", "effective": "2020-01-01"}

    (warning,) = net_billing(TIME_OF_USE).ledger.append([event | {"export_prices": prices}]).warnings

    assert "'peek'" in warning
