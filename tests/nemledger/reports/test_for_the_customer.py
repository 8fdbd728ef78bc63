"""What a customer could misread on a statement."""

import pytest

from nemledger import Address, DirectoryEntry
from nemledger.reports.mail_warnings import envelope_warnings
from tests.nemledger.intake.tables.office import open_office, typed
from tests.nemledger.reports.printed import mailed, pages, printed
from tests.nemledger.reports.test_paper import billed
from tests.office import Customer


def test_accrued_charges_and_their_true_up_stand_beside_the_amount_due():
    home = billed("riverside", [300])
    top = printed(home.ledger, "A/2020-02-01").split("Your account Opening")[0]
    home.reads([0] * 11)

    assert "Accrued charges: $60.00" in top and "A true-up is the bill that" in top
    assert "with the first read on or after 12/01/2020" in top
    assert [str(each.end) for each in home.statements if each.true_up] == ["2020-12-01"]


@pytest.mark.parametrize(
    ("rules", "fate"),
    [
        ({}, "reset to zero"),
        ({"leftover_money": "pay", "annual_billing_classes": [], "surplus": "none"}, "paid out to you"),
    ],
)
def test_a_statement_says_what_becomes_of_an_accrued_credit(rules, fate):
    assert f"left of it then is {fate}" in printed(billed("riverside", [-300], rules=rules).ledger, "A/2020-02-01")


def test_an_envelope_with_new_bills_is_not_headed_as_a_revision_alone_and_shows_the_change_in_what_accrued():
    home = billed("riverside", [300])
    home.correct("2020-02-01", 260)
    home.reads([100, 100])
    home.billed()
    text = " ".join(pages(mailed(home.ledger)[1]))

    assert "2 NEW BILLS, AND A REVISED BILL" in text
    assert "carries forward $52.00 owed, instead of $60.00 owed (-$8.00)" in text
    assert "In all $0.00 -$8.00" in text


def test_one_revised_bill_tells_of_the_others_of_its_run():
    home = billed("stockton", [100, 300])
    home.correct("2020-02-01", 300)
    home.correct("2020-03-01", 150)
    home.billed()
    text = printed(home.ledger, "A/2020-03-01")

    assert "$30.00 was taken off your balance. The same run revised 1 other bill, by +$40.00" in text
    assert "In all, $10.00 was added to your balance" in text


def test_a_first_statement_opens_with_the_balance_brought_forward():
    home = Customer("stockton")
    home.record("BroughtForward", date="2020-01-01", period_start="2020-01-01", balance="13.12")
    home.reads([100])
    home.billed()

    assert "Your account Balance brought forward, 01/01/2020 $13.12 Bill of" in printed(home.ledger, "A/2020-02-01")


@pytest.mark.parametrize(
    ("header", "figures", "shown"),
    [
        ("import,export", ["300,0", "310,0", "420,0"], "Meter OLD has been replaced"),
        (
            "import start,import end,export",
            ["0,300,0", "300,610,0", "0,420,0"],
            "OLD From the grid 300 610 1 310 NEW From the grid 0 420 1 420",
        ),
    ],
)
def test_a_meter_exchange_shows_both_meters(ledger, header, figures, shown):
    days = ["OLD,2024-01-01,2024-02-01", "OLD,2024-02-01,2024-02-14", "NEW,2024-02-14,2024-03-01"]
    rows = "".join(f"007,{each},{read}\n" for each, read in zip(days, figures, strict=True))
    open_office(ledger).import_reads(typed(f"account,meter,start,end,{header}\n{rows}"))
    ledger.bill()

    assert shown in printed(ledger, "007/2024-03-01")
    assert "replaced" not in printed(ledger, "007/2024-02-01")


def test_the_mail_s_warnings_are_known_before_it_is_printed():
    home = billed("stockton", [100])
    ledger, run = home.ledger, home.ledger.runs()[0]
    assert envelope_warnings(ledger, run) == []
    ledger.set_directory_entry(DirectoryEntry("A", "山田", Address("1 Mill Road", city="Exampleton", zip="95000")))
    home.correct("2020-02-01", 50)

    assert envelope_warnings(ledger, run) == mailed(ledger)[0].warnings[:2]
