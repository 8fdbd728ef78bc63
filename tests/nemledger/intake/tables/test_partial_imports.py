import csv
import io

import pytest

from nemledger import ColumnOptions, Refused, TextOptions
from tests.nemledger.intake.tables.office import refused, typed, usage, workbook
from tests.support import interconnected

MONTH = """
    account,start,end,import,export
    007,2024-01-01,2024-02-01,500,100
    007,2024-02-01,2024-03-01,{},100
    B,2024-01-01,2024-02-01,300,50
"""


def mended(receipt, wrong, right):
    return io.BytesIO(receipt.rejects.csv().replace(f",{wrong}".encode(), f",{right}".encode()))


def rows_of(receipt):
    return list(csv.reader(io.StringIO(receipt.rejects.csv().decode("utf-8-sig"))))


@pytest.mark.parametrize("slip", ["4OO", "-400", "9999999999"])
def test_sound_accounts_are_stored_and_the_mended_rest_follows(office, slip):
    receipt = office.import_reads(typed(MONTH.format(slip)), partial=True)

    assert (usage(office), usage(office, "B")) == ([], [("2024-01-01", "2024-02-01", 300, 50)])
    assert (receipt.rejects.accounts, list(receipt.rejects.rows)) == (("007",), [2, 3])
    assert "waits for the account" in rows_of(receipt)[1][0]
    again = office.import_reads(mended(receipt, slip, "400"), partial=True)
    assert (again.rejects, again.warnings) == (None, ())
    assert [read[2] for read in usage(office)] == [500, 400]


def test_without_the_option_it_is_all_or_nothing(office):
    assert "4OO" in refused(office.import_reads, MONTH.format("4OO"))


def test_a_dry_run_says_the_same_and_stores_nothing(office):
    receipt = office.import_reads(typed(MONTH.format("4OO")), partial=True, dry_run=True)

    assert ([read.account for read in receipt.would_store], receipt.rejects.accounts) == (["B"], ("007",))
    assert usage(office, "B") == []


def test_an_account_that_disagrees_with_the_ledger_is_set_aside(office):
    office.import_reads(typed(MONTH.format(400).replace("B,", "T,")))

    receipt = office.import_reads(typed(MONTH.format(450)), partial=True)

    assert (receipt.appended, receipt.rejects.accounts) == (1, ("007",))
    assert "400 in the ledger and 450 in the file" in rows_of(receipt)[2][0]


def test_the_rows_handed_back_need_neither_their_file_nor_its_options(office):
    table = """
        Konto;Von;Bis;Bezug;Verlust kWh;Export Wh
        B;01.01.2024;31.01.2024;1.200,5;3;0
        007;02.01.2024;01.02.2024;1.234,125;3;oops
    """
    columns = ColumnOptions(
        columns={"account": "Konto", "start": "Von", "end": "Bis", "delivered_kwh": "Bezug"},
        defaults={"quality": "estimated"},
        ignore=["Verlust kWh"],
    )
    receipt = office.import_reads(typed(table), columns=columns, ends="last-day", partial=True)

    with pytest.raises(Refused, match="decimal comma"):
        office.import_reads(mended(receipt, "oops", 2500), text=TextOptions(decimal="comma"))
    office.import_reads(mended(receipt, "oops", 2500))
    assert usage(office) == [("2024-01-02", "2024-02-02", 1234.125, 2.5)]
    assert office.customer_generator("007").reads[0].quality == "estimated"


def test_a_row_that_lost_its_zeros_takes_its_account_with_it(office):
    receipt = office.import_reads(typed(MONTH.format(400).replace("007,2024-02", "7,2024-02")), partial=True)

    assert (receipt.rejects.accounts, usage(office)) == (("007", "7"), [])


@pytest.mark.parametrize("row", ["007,2024-02-10,1,234,", "007,2024-02-10,1,234.50"])
def test_a_row_that_slipped_does_not_pass_when_it_comes_back_unmended(office, row):
    receipt = office.import_payments(typed(f"account,date,amount,notes\nB,2024-02-10,5,\n{row}"), partial=True)

    assert "the header names 4" in refused(office.import_payments, io.BytesIO(receipt.rejects.csv()))


def test_a_doubt_about_the_whole_file_still_refuses_it(office):
    table = "account,start,end,import,export\nB,1/2/2024,2/2/2024,5,0"

    assert "no other date settles it" in refused(office.import_reads, table, partial=True)


def test_a_spreadsheet_runs_nothing_in_the_file_and_keeps_its_zeros(office):
    office.append([interconnected("=1+1")])
    book = workbook(["account", "date", "amount", "notes"], ["007", "2024-02-10", "lots", "@SUM(A1)"])
    receipts = [
        office.import_payments(book, partial=True),
        office.import_payments(typed("account,date,amount\n=1+1,2024-02-10,lots"), partial=True),
    ]

    assert rows_of(receipts[0])[1][1:] == ["'007", "2024-02-10", "lots", "'@SUM(A1)"]
    assert rows_of(receipts[1])[1][1] == "'=1+1"
    assert [office.import_payments(mended(each, "lots", 5)).appended for each in receipts] == [1, 1]


def test_more_faults_than_a_refusal_lists_are_all_handed_back(office):
    office.append([interconnected(f"N{n}", capacity_kw="0.1") for n in range(130)])
    rows = [f"N{n},2024-02-10,-5" for n in range(130)]

    receipt = office.import_payments(typed("\n".join(["account,date,amount", *rows, "B,2024-02-10,5"])), partial=True)

    assert (receipt.appended, len(receipt.rejects.problems)) == (1, 130)


def test_the_command_writes_a_new_file_and_never_an_old_one(office, run, tmp_path):
    month, rest = tmp_path / "month.csv", tmp_path / "rest.csv"
    month.write_bytes(typed(MONTH.format("4OO")).read())

    assert "exists" in run("import", "reads", month, "--rejects", month, exits=2).err
    assert "cannot be written" in run("import", "reads", month, "--rejects", tmp_path / "no" / "x.csv", exits=2).err
    assert "Would set aside" in run("import", "reads", month, "--rejects", rest, "--dry-run", exits=1).out
    assert (rest.exists(), usage(office, "B")) == (False, [])
    assert "Set aside 2 rows of 1 account" in run("import", "reads", month, "--rejects", rest, exits=1).out
    rest.write_bytes(rest.read_bytes().replace(b",4OO", b",400"))
    assert run("import", "reads", rest, "--rejects", tmp_path / "none.csv", "--json").json["appended"] == 2
    assert not (tmp_path / "none.csv").exists()
