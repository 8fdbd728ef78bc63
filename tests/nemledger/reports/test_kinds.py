from datetime import date

import pytest

from nemledger import REPORT_FORMATS, REPORT_KINDS, render_report
from tests.office import Customer, kwh, money, refusal_of
from tests.support import interconnected, rate_book, read

YEAR_2020 = {"start": date(2020, 1, 1), "end": date(2021, 1, 1)}
YEAR_2025 = {"start": date(2025, 1, 1), "end": date(2026, 1, 1)}


def standing(ledger, start=date.min, end=date.max):
    latest = {bill.bill: bill.statement for account in ledger.all_bills() for bill in account.bills}
    return [statement for statement in latest.values() if statement and start <= statement.end < end]


def flags(report):
    return [(flag.account, flag.reason) for flag in report.flags]


def test_the_register_and_the_recs_add_up_to_the_bills(town):
    closing = [s for s in standing(town, **YEAR_2025) if s.true_up]
    register, recs = town.report("true-ups", **YEAR_2025), town.report("recs", **YEAR_2025)

    assert len(register.rows) == len(closing) == 9
    assert register.totals["bill_total"] == sum(s.total for s in closing)
    for name in ("net_kwh", "surplus_kwh", "compensation", "forfeited_kwh", "forfeited_money"):
        assert register.totals[name] == sum(getattr(s.true_up, name) for s in closing) != 0
    assert recs.totals["recs_mwh"] * 1000 == recs.totals["recs_kwh"] == sum(s.true_up.recs_kwh for s in closing) != 0


def test_the_register_shows_a_revised_true_up_once_and_as_it_was_known(town):
    first = next(b for b in town.bills("R-401").bills if b.bill == "R-401/2025-12-10")
    for as_of, revision, net in ((None, 2, 2415), (first.position, 1, 3315)):
        rows = [r for r in town.report("true-ups", as_of=as_of, **YEAR_2025).records if r["account"] == "R-401"]
        assert [(r["revision"], r["net_kwh"]) for r in rows] == [(revision, net)]


def test_a_period_holds_its_first_day_and_not_its_end(town):
    assert len(town.report("true-ups", start=date(2025, 6, 10), end=date(2025, 6, 11)).rows) == 1
    assert town.report("true-ups", start=date(2025, 6, 1), end=date(2025, 6, 10)).rows == []


def test_liability_adds_up_to_the_bills(town):
    carried = [s.carryover for s in standing(town, date(2025, 9, 10), date(2025, 9, 11))]
    totals = town.report("liability", on=date(2025, 9, 30)).totals
    latest, accounts = town.report("liability").totals, list(town.all_bills())

    assert totals["banked_kwh"] == sum(c.kwh for c in carried) != 0
    assert totals["carried_credit"] == -sum(c.money for c in carried if c.money < 0) != 0
    assert totals["deferred_charges"] == sum(c.money for c in carried if c.money > 0) != 0
    assert latest["credit_balance"] == -sum(a.balance for a in accounts if a.balance < 0) != 0
    assert latest["refund_due"] == sum(a.refund_due for a in accounts)


def test_a_payment_counts_from_its_corrected_date():
    customer = Customer("stockton")
    customer.reads([-100])
    customer.billed()
    paid = customer.record("PaymentReceived", date="2020-02-05", amount="25")
    customer.record("PaymentReceived", date="2020-02-20", amount="25", replaces=paid)
    before, after = (customer.ledger.report("liability", on=date(2020, 2, day)).totals for day in (19, 20))

    assert (before["banked_kwh"], before["credit_balance"], after["credit_balance"]) == (100, 0, money("15.00"))


def test_a_bank_brought_forward_is_owed_and_before_that_is_unknown():
    customer = Customer("stockton")
    customer.record("BroughtForward", date="2020-06-01", period_start="2020-01-01", net_kwh="-70", kwh="70")
    before, after = (customer.ledger.report("liability", on=date(2020, month, 2)) for month in (5, 6))

    assert after.totals["banked_kwh"] == 70
    assert (before.records[0]["banked_kwh"], before.records[0]["credit_balance"]) == (None, None)
    assert flags(before) == [("A", "before_opening")]


@pytest.fixture
def behind(ledger):
    """Five accounts, of which only "fine" is read and billed through March."""
    names = ("fine", "held", "outdated", "unbilled", "unread")
    ledger.append([*rate_book(), *(interconnected(name) for name in names)])
    ledger.append([read("2024-01-01", "2024-02-01", 0, 50, name) for name in names if name != "held"])
    ledger.append([read("2024-02-01", "2024-03-20", 0, 50, name) for name in ("fine", "held", "outdated")])
    ledger.bill()
    ledger.append([read("2024-02-01", "2024-03-20", 0, 50, "unbilled")])
    ledger.append([read("2024-02-01", "2024-03-20", 0, 60, "outdated", id="fix", replaces="outdated-2024-03-20")])
    return ledger


@pytest.mark.parametrize("kind", sorted(REPORT_KINDS.keys() - {"caps", "corrections", "register"}))
def test_an_account_that_is_behind_is_flagged_in_every_format(behind, kind):
    quarter = {"start": date(2024, 1, 1), "end": date(2024, 4, 1)}
    report = behind.report(kind, **({"on": date(2024, 3, 31)} if kind == "liability" else quarter))

    assert flags(report) == [(name, name) for name in ("held", "outdated", "unbilled", "unread")]
    for format in ("json", "csv"):
        assert b"Held from 2024-01-01 (gap)" in render_report(report, format)


def test_a_held_account_has_an_unknown_bank_and_later_trouble_is_not_flagged(behind):
    report = behind.report("liability", on=date(2024, 2, 10))

    assert flags(report) == [("held", "held")]
    assert [r["banked_kwh"] for r in report.records] == [50, None, 50, 50, 50]


def test_room_under_a_cap_allows_for_later_interconnections_and_terminations(ledger):
    ledger.append([
        *rate_book(), interconnected("A", capacity_kw="30"), interconnected("B", "2024-06-01", capacity_kw="20"),
        {"type": "Terminated", "id": "off", "account": "A", "date": "2024-09-01"},
        {"type": "PeakDemandDeclared", "id": "peak", "program": "stockton", "effective": "2024-08-01", "peak_kw": 3200},
    ])  # fmt: skip
    march, september = (ledger.report("caps", on=date(2024, month, 1)).rows[0] for month in (3, 9))

    assert march[:-1] == ("stockton", 1, 30, 50, 100, 50, 50)
    assert "no PeakDemandDeclared" in march[-1]
    assert september[:-1] == ("stockton", 1, 20, 20, 80, 60, 25)


def test_eia_861_sorts_accounts_into_the_forms_technologies_and_sectors(ledger):
    sites = {
        "home": ("solar", "residential"),
        "shop": ("wind", "small_commercial"),
        "farm": ("biomass", "agricultural"),
    }
    ledger.append(rate_book())
    for name, (technology, sector) in sites.items():
        opening = interconnected(name, "2020-01-01", technology=technology, customer_class=sector)
        ledger.append([opening, read("2020-01-01", "2020-12-01", 5000, 1500, name)])
    ledger.append([
        {"type": "Terminated", "id": "off", "account": "shop", "date": "2020-12-01"},
        {"type": "FacilityChanged", "id": "more", "account": "home", "date": "2020-12-31", "capacity_kw": "7.5"},
    ])  # fmt: skip
    ledger.bill()

    assert [row[:5] for row in ledger.report("eia-861", **YEAR_2020).rows if any(row[2:])] == [
        ("photovoltaic", "residential", kwh("0.0075"), 1, kwh("1.5")),
        ("wind", "commercial", 0, 0, kwh("1.5")),
        ("other", "industrial", kwh("0.003"), 1, kwh("1.5")),
    ]


def test_energy_sold_back_adds_up_to_the_bills(town):
    totals, bills = town.report("eia-861", **YEAR_2025).totals, standing(town, **YEAR_2025)
    paid = [s for s in bills if any(line.kind == "surplus" for line in s.lines)]

    assert totals["sold_back_mwh"] * 1000 == sum(s.received_kwh for s in bills)
    assert totals["compensated_mwh"] * 1000 == sum(s.true_up.surplus_kwh if s.true_up else s.received_kwh for s in paid)


def test_eia_861_is_for_last_year_and_flags_a_meter_that_gives_only_the_net(today_is):
    today_is("2021-04-15")
    customer = Customer("stockton")
    customer.read(100, until="2020-12-20", net_only=True)
    customer.billed()
    report = customer.ledger.report("eia-861")

    assert report.subtitle.startswith("From 2020-01-01 through 2020-12-31")
    assert flags(report) == [("A", "net_only")]


def test_every_report_of_an_empty_ledger_can_be_written(ledger):
    for kind in REPORT_KINDS:
        report = ledger.report(kind)
        assert not any(report.totals.values())
        assert all(render_report(report, format) for format in REPORT_FORMATS)


def test_both_databases_give_the_same_reports(either_ledger):
    either_ledger.demo()

    assert either_ledger.report("journal", summary=True).totals["debit"] == money("17334.03")
    assert either_ledger.report("liability", on=date(2025, 9, 30)).totals["banked_kwh"] == 2508


@pytest.mark.parametrize(
    ("kind", "parameters", "said"),
    [
        ("trueups", {}, "Did you mean 'true-ups'?"),
        ("caps", {"start": date(2025, 1, 1)}, "for one day"),
        ("recs", {"on": date(2025, 1, 1)}, "for a period"),
        ("recs", {"summary": True}, "only the journal"),
        ("journal", {"dated_by": "posted"}, "recorded or service"),
        ("journal", {"start": "January"}, "not a date"),
        ("eia-861", {"start": date.max}, "out of range"),
        ("journal", {"start": date(2025, 2, 1), "end": date(2025, 1, 1)}, "has no days"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(ledger, kind, parameters, said):
    assert said in refusal_of(ledger.report, kind, **parameters)
