import io
from datetime import date
from decimal import Decimal

import pytest

from nemledger import ColumnOptions
from tariffs.calendar import add_months
from tests.office import refusal_of
from tests.support import flat_schedule, interconnected, rate_book, read

ACCOUNTS = {"001": "R", "002": "R", "003": "R", "004": "R", "005": "S", "006": "S"}
TAXED = flat_schedule(riders=[{"label": "Tax", "percent": "5"}])


@pytest.fixture
def office(ledger):
    """Six accounts with a short first period, then twelve months that end in a true-up."""
    second_rate = {"type": "RatePublished", "id": "S", "rate": "S", "effective": "2000-01-01", "schedule": TAXED}
    events = [*rate_book(schedule=TAXED), second_rate]
    for name, rate in ACCOUNTS.items():
        events.append(interconnected(name, "2024-01-20", rate=rate))
        days = [date(2024, 1, 20), *(add_months(date(2024, 2, 1), n) for n in range(13))]
        events += [read(days[n], days[n + 1], 100 + 10 * n + int(name), account=name) for n in range(13)]
    ledger.append(events)
    return ledger


def old_bills(office, change=lambda name, statement: 0):
    for found in office.all_statements():
        for each in found.statements:
            yield f"{found.account},{each.end},{each.total + Decimal(change(found.account, each))}"


def compared(office, rows, header="Account,Read date,Total", **options):
    return office.compare(io.BytesIO("\n".join([header, *rows]).encode()), **options)


def causes(found):
    return [(each.cause, each.subject, len(each.bills)) for each in found.causes]


def test_bills_that_agree_pass_and_nothing_is_written(office):
    before = office.position()
    found = compared(office, old_bills(office))

    assert (found.ok, found.compared, found.agree, found.causes, office.position()) == (True, 78, 78, [], before)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda name, bill: "0.01" if bill.end.month == 5 else 0, [("rounding", None, 6)]),
        (lambda name, bill: 6 if bill.start.day == 20 else 0, [("short_periods", None, 6)]),
        (lambda name, bill: 3 if bill.true_up and name < "003" else 0, [("true_ups", None, 2)]),
        (lambda name, bill: 2 if bill.rate == "S" else 0, [("rate", "S", 26)]),
        (lambda name, bill: 7 if name == "002" else 0, [("account", "002", 13)]),
        (lambda name, bill: -bill.lines[-1].amount, [("line", "rider", 78)]),
        (lambda name, bill: 9 if (name, bill.end.month) == ("003", 6) else 0, [("unexplained", None, 1)]),
        (
            lambda name, bill: 2 if bill.rate == "S" else 5 if bill.true_up else "-0.01" if name == "001" else 0,
            [("rate", "S", 26), ("true_ups", None, 4), ("rounding", None, 12)],
        ),
    ],
)
def test_differences_are_grouped_by_likely_cause(office, change, expected):
    found = compared(office, old_bills(office, change))

    assert causes(found) == expected
    assert len(found.differences) == sum(count for *_, count in expected) == found.compared - found.agree
    assert sum(each.amount for each in found.causes) == found.ours - found.theirs


def test_one_kind_of_line_shows_through_the_taxes_on_it(office):
    header = "Acct No,Read date,Cust Chg,Energy charges,City tax,State tax,Current charges,Balance"
    found = compared(office, ['001,2024-03-01,$12.00,$22.20,$1.00,$0.71,$35.91,"$1,000.00"'], header)

    assert causes(found) == [("line", "fixed", 1)]
    assert [(each.kind, str(each.ours - each.theirs)) for each in found.differences[0].lines] == [
        ("fixed", "-2.00"),
        ("rider", "-0.10"),
    ]


def test_bills_that_one_side_lacks_say_why(office):
    office.append([{"type": "Voided", "id": "lost", "account": "002", "voids": "002-2024-04-01"}])
    rows = [
        "001,2024-03-01,33.81",
        "001,2024-03-31,35.91",
        "002,2024-03-01,34.02",
        "002,2024-04-01,1",
        "3,2024-03-01,1",
    ]
    found = compared(office, rows)

    assert (found.ok, found.compared, found.agree, found.differences) == (False, 2, 2, [])
    assert [each.detail[:36] for each in found.only_theirs] == [
        "Our read is on 2024-04-01, 1 day lat",
        "The account is held from 2024-03-01.",
        "The ledger has no such account. Did ",
    ]
    assert [(each.account, str(each.read_date)) for each in found.only_ours] == [("001", "2024-04-01")]
    assert found.left_out == ["003", "004", "005", "006"]


def test_an_old_system_may_date_a_bill_by_its_last_day(office):
    options = ColumnOptions(columns={"total": "Owed for the month"})
    found = compared(
        office, ["001,2024-02-29,33.81"], "Account,Thru,Owed for the month", ends="last-day", columns=options
    )

    assert (found.ok, found.agree) == (True, 1)


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("Account,Read date,Amount due", ["001,2024-03-01,33.81"], "no column is known to be total"),
        ("Account,Read date,Total", ["001,2024-03-01,"], "line 2, Total: it is empty"),
        ("Account,Read date,Total", ["001,2024-03-01,1", "001,2024-03-01,2"], "line 2 is also this account's bill"),
        ("Account,Read date,Total", ["001,2024-03-01,9e50"], "too large"),
        ("Account,Read date,Total", [], "no bills"),
    ],
)
def test_a_table_that_cannot_be_compared_is_refused(office, header, rows, message):
    assert message in refusal_of(compared, office, rows, header)


def test_the_command_exits_1_if_any_differs(office, run):
    agreeing = "account,read date,total\n001,2024-03-01,33.81\n"
    assert run("compare", "-", "--json", stdin=agreeing).json["agree"] == 1

    (only,) = run("compare", "-", "--json", stdin=agreeing.replace("33.81", "35"), exits=1).json["differences"]
    assert only.items() >= {"account": "001", "read_date": "2024-03-01", "theirs": "35.00", "ours": "33.81"}.items()
    assert "0 of 1 bill agree" in run("compare", "-", stdin=agreeing.replace("33.81", "35"), exits=1).out
