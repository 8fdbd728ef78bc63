from tests.office import Customer, amounts, money, refusal_of
from tests.support import flat_schedule, interconnected


def test_stockton_bills_monthly_and_carries_kwh():
    account = Customer("stockton", schedule=flat_schedule(riders=[{"label": "City tax", "percent": "5"}]))
    account.reads(net_kwh=[-70, 100])

    assert [amounts(s) for s in account.statements] == [
        {"fixed": "10.00", "rider": "0.50"},
        {"fixed": "10.00", "energy": "6.00", "rider": "0.80"},
    ]


def test_stockton_settles_on_the_anniversary_date():
    account = Customer("stockton", "2020-03-25")
    account.read(10, until="2020-04-05")
    account.reads(net_kwh=[10] * 12)

    assert [str(s.end) for s in account.statements if s.true_up] == ["2021-04-05"]


def test_stockton_keeps_surplus_without_an_agreement():
    account = Customer("stockton")
    account.reads(net_kwh=[-100] * 12)

    true_up = account.last_statement.true_up
    assert (true_up.disposition, true_up.forfeited_kwh, true_up.recs_kwh) == ("forfeited", 1200, 0)


def test_stockton_buys_surplus_and_its_recs_under_an_agreement():
    account = Customer("stockton")
    account.elect("2020-12-31", "bill_credit")
    account.reads(net_kwh=[-100] * 12)

    true_up = account.last_statement.true_up
    assert (true_up.disposition, true_up.compensation, true_up.recs_kwh) == ("bill_credit", money(60), 1200)


def test_stockton_reconciles_at_termination():
    account = Customer("stockton")
    account.reads(net_kwh=[250, -100])
    account.terminate()

    (refund,) = (line for line in account.last_statement.lines if line.kind == "true_up")
    assert (refund.amount, refund.clause) == (money(-20), "Port of Stockton Schedule NM, Termination")


def test_stockton_alone_takes_hybrids():
    assert Customer("stockton", technology="hybrid").hold is None
    assert "hybrid" in refusal_of(Customer, "riverside", technology="hybrid")


def test_stockton_is_capped_at_the_lesser_of_100_kw_and_its_share_of_peak():
    account = Customer("stockton", capacity_kw="60")
    assert "cap of 100 kW" in refusal_of(account.ledger.append, [interconnected("B", capacity_kw="41")])

    account.book("PeakDemandDeclared", program="stockton", effective="2021-01-01", peak_kw="2800")
    assert "70 kW, 2.5% of" in refusal_of(account.ledger.append, [interconnected("B", capacity_kw="11")])
    assert account.ledger.append([interconnected("B", capacity_kw="10")]).appended == 1
