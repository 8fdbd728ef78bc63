from tests.office import Customer, amounts, money, refusal_of


def test_ukiah_asks_for_nothing_until_the_true_up():
    account = Customer("ukiah")
    account.reads(net_kwh=[100] * 11)
    account.record("PaymentReceived", date="2020-06-15", amount="30.00")
    assert (account.billed().balance, account.billed().amount_due) == (money(80), 0)

    account.reads(net_kwh=[100])
    assert account.billed().amount_due == money(12 * 10 + 1200 * money("0.20") - 30)


def test_ukiah_bills_a_net_consumer_for_the_year():
    account = Customer("ukiah", customer_class="industrial")
    account.reads(net_kwh=[300, -200] * 6)

    assert amounts(account.last_statement)["true_up"] == "120.00"


def test_ukiah_credits_a_net_generator_at_avoided_cost_against_fixed_charges():
    account = Customer("ukiah")
    account.reads(net_kwh=[-100] * 12)

    assert account.last_statement.true_up.disposition == "bill_credit"
    assert (account.billed().amount_due, account.billed().refund_due) == (money(120 - 60), 0)


def test_ukiah_closed_in_july_2021():
    assert Customer("ukiah", "2021-06-30").hold is None
    assert "before 2021-07-01" in refusal_of(Customer, "ukiah", "2021-07-01")


def test_ukiah_takes_up_to_a_megawatt_and_no_farms():
    assert "1,000 kW" in refusal_of(Customer, "ukiah", capacity_kw="1001")
    assert "Ukiah NEM Rider, Applicability" in refusal_of(Customer, "ukiah", customer_class="agricultural")


def test_ukiah_offers_no_elections():
    account = Customer("ukiah")

    assert "does not offer" in refusal_of(account.elect, "2020-01-01")
    assert "does not offer" in refusal_of(account.record, "BillingElected", date="2020-01-01", billing="monthly")
