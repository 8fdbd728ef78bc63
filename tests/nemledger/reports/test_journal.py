from collections import defaultdict
from datetime import date
from decimal import ROUND_DOWN, localcontext
from typing import get_args

import pytest

from nemledger import JOURNAL_CODES, Ledger
from projections.bills.postings import amounts_by_kind
from tariffs.statement import LineKind
from tests.histories import corrections, history
from tests.office import Customer, money, refusal_of

FEBRUARY = {"start": date(2020, 2, 1), "end": date(2020, 3, 1)}
MARCH = {"start": date(2020, 3, 1), "end": date(2020, 4, 1)}


def net_debits(report, by="role"):
    sums = defaultdict(money)
    for row in report.records:
        sums[row[by]] += (row["debit"] or 0) - (row["credit"] or 0)
    return {key: amount for key, amount in sums.items() if amount}


def lines(report):
    return [(r["type"], r["role"], str(r["debit"] or -r["credit"])) for r in report.records]


def assert_reconciles(ledger):
    journal, accounts = ledger.report("journal"), list(ledger.all_bills())
    assert journal.rows
    assert net_debits(journal, by="position") == {}
    assert journal.totals["debit"] == journal.totals["credit"]
    expected = defaultdict(money, receivable=sum(account.balance for account in accounts))
    for account in accounts:
        for statement in filter(None, {bill.bill: bill.statement for bill in account.bills}.values()):
            for kind, amount in amounts_by_kind(statement).items():
                expected[kind] -= amount
    posted = net_debits(journal)
    for role in ("receivable", *get_args(LineKind)):
        assert posted.get(role, 0) == expected[role], role
    summary = ledger.report("journal", summary=True)
    assert (net_debits(summary), summary.totals) == (posted, journal.totals)


def test_the_towns_journal_agrees_with_its_bills_kind_by_kind(town):
    assert_reconciles(town)


@pytest.mark.parametrize("seed", range(12))
def test_any_corrected_history_reconciles(seed):
    book, own = history(seed)
    with Ledger(":memory:", create=True) as ledger:
        for batch in ([*book, *own], *corrections(seed, book, own)):
            ledger.append(batch)
            ledger.bill()
        assert_reconciles(ledger)


def test_every_kind_of_line_has_a_code():
    assert set(get_args(LineKind)) <= JOURNAL_CODES.keys()


def test_a_revision_posts_its_difference_and_a_cancellation_posts_the_rest_back():
    customer = Customer("stockton")
    customer.reads([100])
    customer.billed()
    corrected = customer.correct("2020-02-01", 150)
    customer.billed()
    customer.record("Voided", voids=corrected)
    customer.billed()

    assert lines(customer.ledger.report("journal")) == [
        ("bill", "receivable", "30.00"), ("bill", "fixed", "-10.00"), ("bill", "energy", "-20.00"),
        ("revision", "receivable", "10.00"), ("revision", "energy", "-10.00"),
        ("cancellation", "fixed", "10.00"), ("cancellation", "energy", "30.00"),
        ("cancellation", "receivable", "-40.00"),
    ]  # fmt: skip


def test_replaced_and_voided_money_is_reversed_and_never_dropped():
    customer = Customer("stockton")
    opened = customer.record("BroughtForward", date="2020-01-01", period_start="2020-01-01", balance="-7")
    customer.record("BroughtForward", date="2020-01-01", period_start="2020-01-01", balance="8", replaces=opened)
    paid = customer.record("PaymentReceived", date="2020-02-03", amount="50")
    customer.record("PaymentReceived", date="2020-02-03", amount="5", replaces=paid)
    customer.record("Voided", voids=customer.record("FeeCharged", date="2020-02-04", amount="25", label="Late"))
    customer.record("AdjustmentPosted", date="2020-02-05", amount="-4", label="Goodwill")
    customer.record("RefundPaid", date="2020-02-06", amount="1")
    journal = customer.ledger.report("journal")

    assert [line for line in lines(journal) if line[1] != "receivable"] == [
        ("opening", "opening", "7.00"), ("reversal", "opening", "-7.00"), ("opening", "opening", "-8.00"),
        ("payment", "cash", "50.00"), ("reversal", "cash", "-50.00"), ("payment", "cash", "5.00"),
        ("fee", "fee", "-25.00"), ("reversal", "fee", "25.00"),
        ("adjustment", "adjustment", "4.00"), ("refund", "cash", "-1.00"),
    ]  # fmt: skip
    assert_reconciles(customer.ledger)


def test_an_undercharge_too_old_to_bill_is_a_write_off():
    customer = Customer("stockton", rules={"back_billing_limit": 1})
    customer.reads([100, 100])
    customer.billed()
    customer.correct("2020-02-01", 200)
    customer.billed()

    assert net_debits(customer.ledger.report("journal"))["write_off"] == money("20.00")
    assert_reconciles(customer.ledger)


@pytest.fixture
def revised_in_march(today_is):
    today_is("2020-02-03")
    customer = Customer("stockton")
    customer.reads([100])
    customer.billed()
    closed = customer.ledger.report("journal", **FEBRUARY)
    today_is("2020-03-20")
    customer.correct("2020-02-01", 150)
    customer.billed()
    return customer.ledger, closed


def test_a_revision_falls_in_the_month_it_was_made_and_the_closed_month_stands(revised_in_march):
    ledger, closed = revised_in_march
    march = ledger.report("journal", **MARCH)

    assert ledger.report("journal", **FEBRUARY).rows == closed.rows
    assert lines(march) == [("revision", "receivable", "10.00"), ("revision", "energy", "-10.00")]
    assert march.records[0]["service_date"] == date(2020, 2, 1)
    assert "Receivables open at $30.00 and close at $40.00." in march.notes


def test_dated_by_service_a_revision_restates_its_month_and_as_of_undoes_that(revised_in_march):
    ledger, closed = revised_in_march
    now, then = (ledger.report("journal", dated_by="service", as_of=at, **FEBRUARY) for at in (None, closed.as_of))

    assert (net_debits(now)["receivable"], net_debits(then)["receivable"]) == (40, 30)


def test_a_period_loaded_later_says_why_it_is_empty(today_is):
    today_is("2024-01-01")
    customer = Customer("stockton")
    customer.reads([100])
    customer.billed()

    assert "--dated-by service" in customer.ledger.report("journal", **FEBRUARY).notes[-1]


def test_a_utility_gives_its_own_codes(town):
    codes = {r["role"]: r["code"] for r in town.report("journal", codes={"receivable": "0142"}).records}

    assert (codes["receivable"], codes["cash"]) == ("0142", "1000")
    assert "Did you mean 'receivable'?" in refusal_of(town.report, "journal", codes={"recievable": "142"})
    assert "in quotes" in refusal_of(town.report, "journal", codes={"cash": 131})


def test_the_callers_decimal_context_changes_nothing(town):
    expected = town.report("journal")
    with localcontext(prec=2, rounding=ROUND_DOWN):
        assert town.report("journal") == expected
