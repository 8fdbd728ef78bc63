"""A newcomer's first files: what the import says, and where following it leads."""

import re
import shlex

import pytest

from nemledger import AccountFilter, ColumnOptions, Refused
from tests.nemledger.intake.tables.office import refused, typed, usage

ESTIMATE = "account,start,end,import,export,quality\n007,2024-02-01,2024-03-01,759,0,estimated\n"
DIALS = "account,start,end,import start,import end,export start,export end,multiplier\n"
ACCOUNTS = "Acct #,Meter #,kW,PTO date,program,rate,class,technology\n"


def march(previous, current, multiplier=1):
    return f"{DIALS}007,2024-03-01,2024-04-01,{previous},{current},0,0,{multiplier}\n"


@pytest.mark.parametrize(("multiplier", "most"), [(1, 719), (10, 359)])
def test_an_estimate_in_kwh_is_brought_down_by_the_command_that_is_advised(office, run, multiplier, most):
    office.import_reads(typed(ESTIMATE))

    said = refused(office.import_reads, march(22488, 22448, multiplier))
    run(*shlex.split(re.search("`nemledger (.*?)`", said)[1]), "--reason", "Too high", "--yes")

    assert f"from 759 to {most} kWh or less" in said and "probably too high by more" in said
    assert "Start this read from 22,448" in refused(office.import_reads, march(22488, 22448, multiplier))
    assert "twice" not in str(office.import_reads(typed(march(22448, 22448, multiplier))).warnings)
    assert [read[2] for read in usage(office)] == [most, 0]


def test_a_fall_that_the_whole_estimate_cannot_explain_is_not_blamed_on_it(office):
    office.import_reads(typed(ESTIMATE))

    assert "cannot be that much too high" in refused(office.import_reads, march(22488, 21000))


def test_a_row_that_is_mended_without_its_estimate_is_questioned(office):
    office.import_reads(typed(ESTIMATE))

    assert "those kWh count twice" in str(office.import_reads(typed(march(22448, 22448))).warnings)


@pytest.mark.parametrize(("previous", "is_twice"), [(22000, True), (22488, False)])
def test_the_dials_before_an_estimate_tell_how_much_counts_twice(office, previous, is_twice):
    office.import_reads(typed(f"{DIALS}007,2024-01-01,2024-02-01,21000,21729,0,0,1\n"))
    office.import_reads(typed(ESTIMATE))
    warnings = office.import_reads(typed(march(previous, 22900))).warnings

    assert ["so 488 kWh count twice" in each for each in warnings if "twice" in each] == [True] * is_twice


@pytest.mark.parametrize("row", ["(60.00),check", "60.00,NSF returned check"])
def test_a_bounced_cheque_is_sent_to_return_payment(office, row):
    said = refused(office.import_payments, f"account,date,amount,method\n007,2024-02-05,{row}")

    assert "`nemledger return-payment ID`" in said


def test_a_fault_of_every_row_is_told_once_and_listed_for_each(office):
    rows = "".join(f"N{number},5,2024-01-01\n" for number in range(9))
    with pytest.raises(Refused) as caught:
        office.import_accounts(typed(f"account,kW,PTO date\n{rows}"))

    assert len(caught.value.problems) == 36
    assert [line.endswith("The same goes for lines 3 to 10.") for line in caught.value.lines] == [True] * 4


def test_a_column_of_meters_is_taken_as_the_warning_says(office):
    table = f"{ACCOUNTS}N,M77001,5,2024-01-01,stockton,R,residential,solar\n"

    assert "--column 'meters=Meter #'" in str(office.import_accounts(typed(table)).warnings)
    receipt = office.import_accounts(typed(table), columns=ColumnOptions(columns={"meters": "Meter #"}), correct=True)
    assert "Meter #" not in str(receipt.warnings)
    assert [each.account for each in office.accounts(AccountFilter(search="M77001")).accounts] == ["N"]


def test_reads_that_start_years_after_the_connection_tell_of_the_opening_columns(office):
    reads = "account,start,end,import,export\n007,2026-01-01,2026-02-01,500,100\n"

    assert "`nemledger template opening`" in str(office.import_reads(typed(reads), dry_run=True).warnings)
    office.import_accounts(typed("account,billed through,period start\n007,2026-01-01,2026-01-01\n"))
    assert "opening" not in str(office.import_reads(typed(reads)).warnings)
