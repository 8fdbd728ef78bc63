import pytest

from tests.office import TIME_OF_USE, Customer, amounts, money, one_season, refusal_of, registers, tiers
from tests.support import flat_schedule, interconnected


def test_riverside_home_pays_for_energy_once_a_year():
    account = Customer("riverside", "2020-09-01")
    account.reads(net_kwh=[400, -100, 200])

    assert [s.total for s in account.statements] == [10, 10, 110]
    assert [s.carryover.money for s in account.statements] == [80, 60, 0]


def test_riverside_business_pays_monthly_and_carries_credit_as_money():
    account = Customer("riverside", customer_class="commercial")
    account.reads(net_kwh=[-100, 250])

    assert account.statements[0].carryover.money == money("-20.00")
    assert amounts(account.last_statement) == {"fixed": "10.00", "energy": "50.00", "carry": "-20.00"}


@pytest.mark.parametrize(("notice", "january_total"), [("2020-12-02", 30), ("2020-12-03", 10)])
def test_riverside_monthly_billing_needs_thirty_days_notice(notice, january_total):
    account = Customer("riverside", "2020-11-01")
    account.record("BillingElected", date=notice, billing="monthly")
    account.reads(net_kwh=[100, 100])

    assert account.last_statement.total == january_total


def test_riverside_values_exports_by_time_of_use():
    account = Customer("riverside", schedule=TIME_OF_USE)
    account.read(tou=registers(peak=-100, off=150))

    assert account.last_statement.carryover.money == money("-25.00")


def test_riverside_values_exports_through_the_same_tiers():
    account = Customer("riverside", schedule=one_season({"name": "all", "tiers": tiers((300, "0.10"), "0.25")}))
    account.reads(net_kwh=[-400])

    assert [line.amount for line in account.last_statement.lines if line.kind == "energy"] == [-30, -25]


def test_riverside_resets_unused_credit_in_december():
    account = Customer("riverside", "2020-10-01")
    account.reads(net_kwh=[-150, -50])

    true_up = account.last_statement.true_up
    assert (true_up.forfeited_money, true_up.forfeited_kwh, true_up.recs_kwh) == (money("40.00"), 200, 200)
    assert account.last_statement.carryover.money == money("0.00")


def test_riverside_net_generator_owes_nothing_though_prices_left_a_balance():
    account = Customer("riverside", "2020-11-01", TIME_OF_USE)
    account.read(tou=registers(peak=100, off=-150))

    assert account.last_statement.total == 0


@pytest.mark.parametrize(
    ("notice", "dispositions"), [("2020-12-02", ["payment", "payment"]), ("2020-12-03", ["forfeited", "payment"])]
)
def test_riverside_surplus_election_needs_notice_and_then_stays_in_force(notice, dispositions):
    account = Customer("riverside", "2020-11-01")
    account.elect(notice)
    account.reads(net_kwh=[-10] * 25)

    assert [s.true_up.disposition for s in account.statements if s.true_up][1:] == dispositions


def test_riverside_surplus_rate_lasts_one_year():
    account = Customer("riverside", "2020-11-01", prices=False)
    account.publish("2019-01-01", surplus_rate="0.05")
    account.elect("2020-10-15")
    account.reads(net_kwh=[-10])

    assert account.hold == ("missing_price", "2020-11-01")


@pytest.mark.parametrize(
    ("option", "transfers", "recs"), [("payment", False, 80), ("bill_credit", False, 0), ("bill_credit", True, 80)]
)
def test_riverside_takes_the_recs_unless_surplus_is_kept_as_credit(option, transfers, recs):
    account = Customer("riverside", "2020-11-01")
    account.elect("2020-11-01", option, transfer_recs=transfers)
    account.reads(net_kwh=[-80])

    assert account.last_statement.true_up.recs_kwh == recs


def test_riverside_minimums_are_owed_whatever_was_generated():
    account = Customer("riverside", "2020-10-01", flat_schedule(minimum="15.00", annual_minimum="240.00"))
    account.reads(net_kwh=[-100, -100])

    assert [s.total for s in account.statements] == [15, 25]


def test_riverside_public_benefits_and_power_cost_follow_the_energy_billed():
    riders = [{"label": "PCAF", "per_kwh": "0.01"}, {"label": "Benefits", "percent": "2", "kind": "public_benefits"}]
    account = Customer("riverside", "2020-10-01", flat_schedule(riders=riders))
    account.reads(net_kwh=[300, 200])

    assert amounts(account.statements[0])["rider"] == "0.20"
    assert [(line.amount, line.clause) for line in account.last_statement.lines if line.kind == "rider"] == [
        (money("5.00"), "Riverside Schedule NEM, 6 and 7"),
        (money("2.20"), "Riverside Schedule NEM, 5"),
    ]


def test_riverside_reconciles_at_termination():
    account = Customer("riverside")
    account.reads(net_kwh=[300, -100])
    account.terminate()

    assert (account.last_statement.true_up.reason, account.last_statement.total) == ("termination", 50)


def test_riverside_cap_reopens_when_a_customer_leaves():
    account = Customer("riverside", capacity_kw="50")
    account.book("PeakDemandDeclared", program="riverside", effective="2020-01-01", peak_kw="1000")
    applicant = [interconnected("B", "2020-02-01", "riverside")]
    assert "Riverside Schedule NEM, 9" in refusal_of(account.ledger.append, applicant)

    account.reads(net_kwh=[0])
    account.terminate()
    assert account.ledger.append(applicant).appended == 1


def test_riverside_rate_change_waits_for_the_next_read():
    account = Customer("riverside")
    account.book("RatePublished", rate="New", effective="2020-01-01", schedule=flat_schedule(fixed="25.00"))
    account.record("RateChanged", date="2020-01-10", rate="New")
    account.reads(net_kwh=[0, 0])

    assert [s.total for s in account.statements] == [10, 25]
