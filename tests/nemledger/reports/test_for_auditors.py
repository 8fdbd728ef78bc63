"""A code for each rider, sales and taxes by rate, and corrections by who made them."""

from datetime import date

import pytest

from tests.nemledger.reports.months import RIDERS, eventful_months
from tests.office import Customer, money, refusal_of
from tests.support import flat_schedule


@pytest.fixture
def taxed():
    """One bill: $30.00, with $1.37 for fuel and $2.04 of tax."""
    home = Customer("stockton", schedule=flat_schedule(riders=RIDERS))
    home.reads([100])
    home.billed()
    return home


def rider_credits(report):
    return [(row["code"], row["role"], str(row["credit"])) for row in report.records if "rider" in row["role"]]


def test_riders_share_a_code_until_one_has_its_own(taxed):
    ledger = taxed.ledger

    assert rider_credits(ledger.report("journal")) == [("2200", "rider", "3.41")]
    assert rider_credits(ledger.report("journal", codes={"rider:City tax": "241"}, summary=True)) == [
        ("2200", "rider", "1.37"),
        ("241", "rider:City tax", "2.04"),
    ]
    assert "Did you mean 'City tax'?" in refusal_of(ledger.report, "journal", codes={"rider:City Tx": "241"})


def test_codes_are_set_once_and_a_file_still_overrides_them(taxed, run, tmp_path):
    taxed.ledger.export_log(tmp_path / "log.jsonl")
    run("import", "log", "log.jsonl")
    (tmp_path / "codes.toml").write_text('cash = "131"\n[riders]\nFuel = "242"\n"City tax" = "241"\n')
    (tmp_path / "other.toml").write_text('receivable = "142"\n')
    run("utility", "codes", "codes.toml")
    rows = run("report", "journal", "--summary", "--codes", "other.toml", "--json").json["rows"]

    assert [row["code"] for row in rows] == ["142", "241", "242", "4000", "4100"]


def test_sales_and_each_tax_go_by_the_rate_of_the_bill(taxed):
    taxed.book("RatePublished", rate="S", effective="2000-01-01", schedule=flat_schedule("0.10"))
    taxed.record("RateChanged", date="2020-02-01", rate="S")
    taxed.reads([200, 300])
    taxed.billed()
    report = taxed.ledger.report("sales", end=date(2020, 3, 2))

    assert [column.title for column in report.columns[-3:]] == ["City tax", "Fuel", "Total"]
    assert [list(map(str, row)) for row in report.rows] == [
        ["R", "1", "1", "100", "0", "30.00", "0.00", "0.00", "2.04", "1.37", "33.41"],
        ["S", "1", "1", "200", "0", "30.00", "0.00", "0.00", "0.00", "0.00", "30.00"],
    ]


@pytest.mark.parametrize("seed", range(4))
def test_in_any_history_sales_agree_with_the_journal(seed):
    for home in eventful_months(seed):
        home.ledger.bill()
    year = {"start": date(2020, 7, 1), "end": date(2021, 7, 1)}
    rows = home.ledger.report("journal", dated_by="service", **year).records
    billed = (r for r in rows if r["role"] == "receivable" and r["type"] in ("bill", "revision", "cancellation"))

    assert home.ledger.report("sales", **year).totals["total"] == sum((r["debit"] or -r["credit"]) for r in billed)


def test_corrections_go_by_who_made_them_and_when(today_is):
    today_is("2020-02-02")
    home = Customer("stockton")
    home.reads([100])
    ledger, cheque = home.ledger, home.record("PaymentReceived", date="2020-02-01", amount="30")
    ledger.append(ledger.draft_adjustment("A", "2020-02-01", "-1", "Early", reason="Too early"), recorded_by="ann")
    today_is("2020-03-01")
    ledger.return_payment(cheque, recorded_by="zoe")
    ledger.append(ledger.draft_read_correction("A/2020-02-01", delivered_kwh=90, reason="Misread"), recorded_by="ann")
    goodwill = ledger.draft_adjustment("A", "2020-02-01", "-5", "Goodwill", reason="Outage", actor="the manager")
    ledger.append(goodwill, recorded_by="ann")
    today_is("2020-04-01")
    ledger.append(ledger.draft_voiding(goodwill[0].id, reason="Too late"), recorded_by="ann")
    march = ledger.report("corrections", start=date(2020, 3, 1), end=date(2020, 4, 1))

    assert [(r["recorded_by"], r["actor"], r["type"], r["amount"], r["reason"]) for r in march.records] == [
        ("ann", None, "correction", None, "Misread"),
        ("ann", "the manager", "adjustment", money("-5.00"), "Outage"),
        ("zoe", None, "void", money("30.00"), "Returned by the bank"),
    ]
    assert "delivered 90 kWh (was 100 kWh)" in march.records[0]["what"]
    assert len(ledger.report("corrections").rows) == 5
