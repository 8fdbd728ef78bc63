"""Which kWh are imports and which exports, and the production meter."""

import pytest

from tests.office import TIME_OF_USE, amounts, one_season, own_program, registers, tiers
from tests.support import flat_schedule, read

WITH_A_PRODUCTION_METER = {"production_meter": "pv"}


def produce(customer, kwh, start="2020-01-01", end="2020-02-01", **fields):
    customer.ledger.append([read(start, end, 2, kwh, meter="pv", id=f"pv-{end}", **fields)])


@pytest.mark.parametrize(
    ("netting", "lines"),
    [
        ("read", {"energy": "20.00"}),
        ("none", {"energy": "80.00", "export": "-60.00"}),
        ("gross", {"energy": "120.00", "export": "-100.00"}),
    ],
)
def test_one_month_under_each_netting(netting, lines):
    customer = own_program(carry="none", netting=netting, exports="retail", account=WITH_A_PRODUCTION_METER)
    customer.read(400, 300)
    produce(customer, 500)

    statement = customer.last_statement

    assert amounts(statement) == {"fixed": "10.00", **lines}
    assert (statement.delivered_kwh, statement.received_kwh) == (400, 300)


def test_exports_that_are_not_netted_walk_the_tiers_by_themselves():
    customer = own_program(one_season({"name": "all", "tiers": tiers((100, "0.10"), "0.30")}), netting="none")
    customer.read(300, 150)

    assert [(line.label, line.quantity, str(line.amount)) for line in customer.last_statement.lines[2:]] == [
        ("Export credit, tier 1", -100, "-10.00"),
        ("Export credit, tier 2", -50, "-15.00"),
    ]


def test_a_production_meter_adds_to_neither_the_demand_nor_the_count_of_meters():
    schedule = flat_schedule()
    schedule["seasons"][0]["demand"] = [{"label": "Demand", "price": "2.00"}]
    customer = own_program(schedule, netting="gross", fixed_per_meter=True, account=WITH_A_PRODUCTION_METER)
    customer.read(400, 0, demand_kw=3)
    produce(customer, 0, demand_kw=5)

    assert amounts(customer.last_statement) == {"fixed": "10.00", "demand": "6.00", "energy": "80.00"}


def test_gross_waits_for_a_production_meter_and_then_for_its_read():
    customer = own_program(netting="gross")
    customer.read(400, 300)
    assert "Append a FacilityChanged with production_meter" in customer.ledger.statements("A").hold.detail

    customer.record("FacilityChanged", date="2020-01-01", capacity_kw=3, production_meter="pv")
    assert customer.hold == ("missing_meter", "2020-01-01")

    produce(customer, 500)
    assert customer.hold is None


@pytest.mark.parametrize("netting", ["read", "none", "gross"])
def test_a_production_read_alone_is_no_bill(netting):
    customer = own_program(netting=netting, account=WITH_A_PRODUCTION_METER)
    produce(customer, 500)

    assert customer.hold == ("missing_meter", "2020-01-01")


def test_a_listed_production_meter_need_not_be_read_where_it_is_not_billed_from():
    customer = own_program(account={"meters": ["house", "pv"], "production_meter": "pv"})
    customer.read(100, 0, meter="house")

    assert customer.last_statement.total == 30


def test_a_period_that_sent_more_than_was_produced_is_held_though_the_month_did_not():
    customer = own_program(TIME_OF_USE, netting="gross", account=WITH_A_PRODUCTION_METER)
    customer.read(tou=registers(peak=-60, off=300))
    produce(customer, None, tou=registers(peak=-50, off=-400))

    hold = customer.ledger.statements("A").hold

    assert hold.reason == "negative_use"
    assert "10 kWh more" in hold.detail and "peak" in hold.detail


@pytest.mark.parametrize(("netting", "hold"), [("read", None), ("gross", None), ("none", "missing_direction")])
def test_a_net_only_read_is_enough_unless_the_directions_are_billed_apart(netting, hold):
    customer = own_program(netting=netting, account=WITH_A_PRODUCTION_METER)
    customer.read(100, 0, net_only=True)
    produce(customer, 500)

    assert (customer.hold and customer.hold[0]) == hold


@pytest.mark.parametrize(
    ("netting", "fixed", "rider"), [("read", "1.00", "1.00"), ("none", "2.00", "4.00"), ("gross", "3.00", "6.00")]
)
def test_bands_and_riders_go_by_the_imports(netting, fixed, rider):
    bands = [{"up_to": 5, "amount": "1.00"}, {"up_to": 15, "amount": "2.00"}, {"amount": "3.00"}]
    schedule = flat_schedule(fixed=None, riders=[{"label": "Fuel", "per_kwh": "0.01"}])
    schedule["fixed"] = [{"label": "Access", "by": "daily_kwh", "bands": bands}]
    customer = own_program(schedule, netting=netting, account=WITH_A_PRODUCTION_METER)
    customer.read(400, 300)
    produce(customer, 500)

    assert amounts(customer.last_statement).items() >= {"fixed": fixed, "rider": rider}.items()


@pytest.mark.parametrize(
    ("per", "amounts_due"), [("month", ["3.75", "3.75", "6.88"]), ("day", ["116.25", "108.75", "213.13"])]
)
def test_a_charge_by_the_kw_goes_by_the_capacity_at_the_start_of_the_read(per, amounts_due):
    schedule = flat_schedule() | {"fixed": [{"label": "Access", "amount": "1.25", "per": per, "per_kw": True}]}
    customer = own_program(schedule, fixed_per_meter=True)
    customer.ledger.append([read("2020-01-01", "2020-02-01", meter="barn", id="barn")])
    customer.record("FacilityChanged", date="2020-02-10", capacity_kw="5.5")
    customer.reads([0, 0, 0])

    assert [amounts(statement)["fixed"] for statement in customer.statements] == amounts_due
    assert "each of the 5.5 kW installed" in customer.ledger.explain("A/2020-04-01").lines[0].text
