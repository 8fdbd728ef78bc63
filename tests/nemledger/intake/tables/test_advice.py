"""Doing what a refusal says, to the letter, stores the truth."""

import re
import shlex

import pytest

from nemledger.web.doors import API, DESK
from tests.nemledger.intake.tables.office import live, refused, typed, usage
from tests.support import interconnected

JANUARY = "007,2024-01-01,2024-02-01"
CASES = [
    (f"account,start,end,kwh\n{JANUARY},-120", "--default register=net", (0, 120)),
    (f"account,start,end,import\n{JANUARY},500", "--default received_kwh=0", (500, 0)),
    (f"account,start,end,import,export,Last year kWh\n{JANUARY},500,9,7", "--ignore 'Last year kWh'", (500, 9)),
    (f"account,start,end,previous,current\n{JANUARY},500,380", "--default register=net", (0, 120)),
    (f"account,start,end,net prev,net curr,CT\n{JANUARY},1,3,40", "--column 'multiplier=CT'", (80, 0)),
    (f"account,start,end,net prev,net curr,Book\n{JANUARY},1,3,40", "--default multiplier=1", (2, 0)),
    ("account,start,end,days,import,export\n007,2024-01-01,2024-01-31,31,5,1", "--ends last-day", (5, 1)),
    ("account,start,end,import,export\n007,1/1/2024,2/1/2024,5,1", "--date-order mdy", (5, 1)),
    ("account;start;end;import;export\n007;2024-01-01;2024-02-01;1.234;0", "--decimal comma", (1234, 0)),
]


@pytest.mark.parametrize(("table", "option", "kwh"), CASES, ids=[option for _, option, _ in CASES])
def test_the_option_that_a_refusal_names_gives_the_right_read(office, run, table, option, kwh):
    said = run("import", "reads", "-", stdin=table, exits=2).err
    assert option in said and "In Python" not in said

    run("import", "reads", "-", *shlex.split(option), stdin=table)

    assert usage(office) == [("2024-01-01", "2024-02-01", *kwh)]


@pytest.mark.parametrize("door", [API, DESK])
def test_no_door_but_the_command_line_names_a_flag(office, door):
    for table, _, _ in CASES:
        assert not re.search(r"--[a-z]", door.worded(refused(office.import_reads, table).splitlines()[0]))


def test_no_default_is_advised_that_would_close_every_account(office):
    assert "--default" not in refused(office.import_accounts, "account,status,name\nB,Closed,Pat\nT,Active,Sam")


def test_a_changed_election_is_given_its_own_date_and_leaves_the_first_in_force(office):
    table = "account,pto,program,rate,class,kw,technology,option,election date\nB,2024-01-01,stockton,R,res,3,pv,"
    office.import_accounts(typed(table + "payment,"))

    assert "give the date of that election" in refused(office.import_accounts, table + "credit,")
    office.import_accounts(typed(table + "credit,2024-06-01"))
    assert [each.option for each in office.customer_generator("B").surplus_elections] == ["payment", "bill_credit"]


def test_naming_only_one_of_two_dials_stores_nothing(office, run):
    rows = "".join(f"007,2024-0{n}-01,2024-0{n + 1}-01,{90000 + 500 * n},{100 * n}\n" for n in (1, 2, 3))
    table = "account,start,end,Import,Export\n" + rows

    assert "name each as in --column delivered_reading=HEADER" in refused(office.import_reads, table)
    run("import", "reads", "-", "--column", "delivered_reading=Import", stdin=table, exits=2)
    assert live(office, "007") == []


def test_an_account_that_may_be_another_without_its_zeros_is_named(office):
    office.append([interconnected("7")])

    (warning,) = office.import_payments(typed("account,date,amount\n7,2024-02-10,5")).warnings

    assert "it went to account '7', and the ledger has '007' too" in warning
