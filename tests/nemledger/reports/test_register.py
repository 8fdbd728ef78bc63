"""The register: what a run posts, the same before it and for ever after, and in the utility's own columns."""

import io
from datetime import date

import pytest
from openpyxl import load_workbook

from nemledger import DirectoryEntry, Ledger, render_report
from tests.nemledger.reports.months import RIDERS, eventful_months
from tests.office import Customer, refusal_of
from tests.support import flat_schedule, interconnected, rate_book, read


@pytest.fixture
def street(ledger):
    """A and B have a January read, and C's has a gap before it."""
    ledger.append(rate_book(schedule=flat_schedule(riders=RIDERS)))
    for name, start in {"A": "2024-01-01", "B": "2024-01-01", "C": "2024-01-05"}.items():
        ledger.append([interconnected(name), read(start, "2024-02-01", 100, account=name)])
    return ledger


@pytest.mark.parametrize("seed", range(8))
def test_in_any_history_a_register_never_changes_and_agrees_with_the_journal(seed):
    registers, closed = {}, 0
    for home in eventful_months(seed):
        pending, run = home.ledger.report("register", pending=True), home.ledger.bill()
        assert pending.totals["posted"] == run.total
        if run.run:
            registers[run.run] = pending
            assert {row["balance"] for row in pending.records} == {home.ledger.bills("A").balance}
            first = pending.records[0]
            moved = sum(pending.totals[name] for name in ("payments", "fees", "other", "posted"))
            assert (first["previous_balance"], closed + moved) == (closed, first["balance"])
            closed = first["balance"]
    journal = [row for row in home.ledger.report("journal").records if row["role"] == "receivable"]

    for run in home.ledger.runs():
        own = (row for row in journal if run.run <= row["position"] <= run.position)
        register = home.ledger.report("register", run=run.run)
        assert (register.rows, len(register.rows)) == (registers[run.run].rows, run.bills)
        assert register.totals["posted"] == run.total == sum((row["debit"] or 0) - (row["credit"] or 0) for row in own)


def test_a_revision_its_write_off_and_a_cancellation():
    home = Customer("stockton", rules={"back_billing_limit": 1})
    home.reads([100, 100, 100])
    home.billed()
    home.correct("2020-02-01", 200)
    home.record("Voided", voids="A-2020-04-01")
    home.billed()

    assert render_report(home.ledger.report("register"), "csv").decode("utf-8-sig").splitlines() == [
        "account,read_date,revision,type,net_kwh,charges,riders,write_off,posted,balance,"
        "deferred,accrued,previous_balance,payments,fees,other",
        "A,2020-02-01,2,revision,100,20.00,0.00,-20.00,0.00,60.00,0.00,0.00,90.00,0.00,0.00,0.00",
        "A,2020-03-01,2,revision,0,0.00,0.00,0.00,0.00,60.00,0.00,0.00,,0.00,0.00,0.00",
        "A,2020-04-01,2,cancellation,-100,-30.00,0.00,0.00,-30.00,60.00,0.00,,,0.00,0.00,0.00",
    ]


def test_a_row_explains_its_balance_and_shows_what_accrues():
    home = Customer("riverside")
    home.reads([100])
    cheque = home.record("PaymentReceived", date="2020-01-20", amount="60")
    home.billed()
    home.ledger.return_payment(cheque, fee="25", on="2020-02-10")
    home.reads([900])
    home.billed()
    (row,) = home.ledger.report("register").records

    names = ("previous_balance", "payments", "fees", "other", "posted", "balance", "deferred", "accrued")
    assert [row[name] for name in names] == [-50, 60, 25, 0, 10, 45, 180, 200]


def test_a_pending_register_names_who_is_held_and_leaves_out_what_a_reviewed_run_would(street):
    street.append([read("2024-02-01", "2024-03-01", 0, 90_000, account="B")])
    plain, reviewed = (street.report("register", pending=True, reviewed=choice) for choice in (False, True))

    assert [row["account"] for row in plain.records] == ["A", "B", "B"]
    assert {("B", "doubted"), ("C", "held")} <= {(flag.account, flag.reason) for flag in reviewed.flags}
    assert reviewed.totals["posted"] == street.bill(reviewed=True).total
    assert reviewed.rows == street.report("register").rows == plain.rows[:1]


def test_a_pending_register_can_stop_at_a_read_date(street):
    street.append([read("2024-02-01", "2024-03-01", 100)])
    pending = street.report("register", pending=True, end=date(2024, 2, 2))
    street.bill(through=date(2024, 2, 1))

    assert pending.rows == street.report("register").rows


def test_a_utility_chooses_its_columns_once_and_json_keeps_the_standard_ones(street, run, tmp_path):
    street.set_directory_entry(DirectoryEntry("A", "=Ann"))
    street.bill()
    run("utility", "columns", "posted=AMT", "account=ACCT NO", "name", "rider:City tax=TAX")

    assert run("report", "register", "--format", "csv").out.splitlines() == [
        "AMT,ACCT NO,name,TAX",
        "33.41,A,'=Ann,2.04",
        "33.41,B,,2.04",
    ]
    sheet = load_workbook(io.BytesIO(render_report(street.report("register"), "xlsx"))).active
    assert [[cell.value for cell in sheet[row]] for row in (1, 5)] == [
        ["AMT", "ACCT NO", "name", "TAX"],
        [66.82, None, None, 4.08],
    ]
    row = run("report", "register", "--json").json["rows"][0]
    assert {"account": "A", "read_date": "2024-02-01", "revision": 1, "balance": "33.41"}.items() <= row.items()
    run("utility", "columns", "--reset")
    assert run("report", "register", "--format", "csv").out.startswith("account,read_date,")


def test_a_bad_choice_of_columns_changes_nothing(street):
    street.set_register_layout({"account": "ACCT"})

    assert "Did you mean 'posted'?" in refusal_of(street.set_register_layout, {"postd": "AMT"})
    assert "two columns are headed 'X'" in refusal_of(street.set_register_layout, {"account": "X", "posted": "X"})
    assert street.register_layout() == {"account": "ACCT"}


@pytest.mark.parametrize(
    ("asked", "why"),
    [
        ({"run": 9, "pending": True}, "either issued or pending"),
        ({"reviewed": True}, "only a pending register"),
        ({"pending": True, "as_of": 3}, "only for the present"),
        ({"start": date(2024, 1, 1)}, "of a run"),
    ],
)
def test_what_a_register_cannot_be(street, asked, why):
    assert why in refusal_of(street.report, "register", **asked)


def test_the_register_of_a_run_moves_with_the_log(town, tmp_path):
    town.export_log(tmp_path / "log.jsonl")
    with Ledger(":memory:", create=True) as copy:
        copy.import_log(tmp_path / "log.jsonl")
        for run in town.runs():
            assert copy.report("register", run=run.run).rows == town.report("register", run=run.run).rows != []
