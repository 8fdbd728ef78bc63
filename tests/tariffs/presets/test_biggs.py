import pytest

from tests.office import Customer, amounts, kwh, money, refusal_of


def test_biggs_carries_excess_as_kwh():
    account = Customer("biggs")
    account.reads(net_kwh=[-120, 200])

    assert account.statements[0].carryover.kwh == 120
    assert amounts(account.last_statement) == {"fixed": "10.00", "energy": "16.00"}


def test_biggs_trues_up_in_the_anniversary_month():
    account = Customer("biggs", "2020-03-25")
    account.read(10, until="2020-04-05")
    account.reads(net_kwh=[10] * 12)

    assert [str(s.end) for s in account.statements if s.true_up] == ["2021-03-05"]


def test_biggs_nets_over_the_whole_year():
    account = Customer("biggs")
    account.reads(net_kwh=[300] + [0] * 10 + [-100])

    assert amounts(account.last_statement) == {"fixed": "10.00", "true_up": "-20.00"}
    assert account.last_statement.true_up.disposition == "none"


def test_biggs_pays_the_lesser_of_two_prices_and_takes_the_recs():
    account = Customer("biggs", prices=False)
    account.publish("2020-07-01", surplus_candidates={"non_firm": "0.061", "market": "0.043"})
    account.reads(net_kwh=[-50] * 12)

    true_up = account.last_statement.true_up
    assert (true_up.compensation, true_up.disposition, true_up.recs_kwh) == (money("25.80"), "payment", kwh(600))


@pytest.mark.parametrize(("published", "hold"), [("2020-01-01", ("missing_price", "2020-12-01")), ("2020-01-02", None)])
def test_biggs_surplus_rate_must_be_published_each_year(published, hold):
    account = Customer("biggs", prices=False)
    account.publish(published, surplus_rate="0.05")
    account.reads(net_kwh=[-50] * 12)

    assert account.hold == hold


def test_biggs_charges_for_each_meter():
    account = Customer("biggs")
    account.record("MeterRead", start="2020-01-01", end="2020-02-01", meter="shed", delivered_kwh=0, received_kwh=30)
    account.read(80, meter="house")

    assert amounts(account.last_statement) == {"fixed": "20.00", "energy": "10.00"}


def test_biggs_reconciles_only_the_months_since_the_last_true_up():
    account = Customer("biggs")
    account.reads(net_kwh=[100] * 12 + [-40, -60])
    account.terminate()

    assert account.last_statement.final
    assert amounts(account.last_statement) == {"fixed": "10.00", "surplus": "-5.00"}


def test_biggs_limits_size_by_class():
    assert "3 kW, not 3.1 kW (Biggs Schedule NM, condition 3)" in refusal_of(Customer, "biggs", capacity_kw="3.1")
    assert "10 kW" in refusal_of(Customer, "biggs", capacity_kw="11", customer_class="industrial")
    assert Customer("biggs", capacity_kw="10", customer_class="industrial").hold is None


def test_biggs_takes_solar_and_wind_and_no_farms():
    assert "condition 1" in refusal_of(Customer, "biggs", technology="fuel_cell")
    assert "agricultural" in refusal_of(Customer, "biggs", customer_class="agricultural")


def test_voiding_what_made_a_facility_eligible_needs_a_waiver():
    account = Customer("biggs", capacity_kw="9", customer_class="industrial")
    shrunk = account.record("FacilityChanged", date="2020-03-01", capacity_kw="3")
    account.record("RateChanged", date="2020-06-01", rate="R", customer_class="residential")

    assert "3 kW, not 9 kW" in refusal_of(account.record, "Voided", voids=shrunk)
    assert account.record("Voided", voids=shrunk, waiver="The panels were never taken down")
