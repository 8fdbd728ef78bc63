"""Each statement opens at the balance that the last one closed at, and every move between them has a line."""

import pytest

from tests.nemledger.reports.months import eventful_months
from tests.nemledger.reports.printed import account_figures, mailed, pages, printed
from tests.office import Customer, money


def assert_they_join(statements, closing_balance):
    closed = 0
    for opening, *moves, closing in map(account_figures, statements):
        assert (opening, opening + sum(moves)) == (closed, closing)
        closed = closing
    assert closed == closing_balance


@pytest.mark.parametrize("seed", range(6))
def test_in_any_history_the_mail_joins_up_and_so_do_the_single_bills(seed):
    balances = {}
    for home in eventful_months(seed, months=10):
        if run := home.ledger.bill().run:
            balances[run] = home.ledger.bills("A").balance
    ledger = home.ledger
    envelopes = [" ".join(pages(mailed(ledger, run)[1])) for run in balances]
    singles = [printed(ledger, bill.bill, bill.revision) for bill in ledger.bills("A").bills]
    moves = sorted(line.amount for line in ledger.running_balance("A", ledger.runs()[-1].position).lines if line.amount)

    assert [account_figures(text)[-1] for text in envelopes] == list(balances.values())
    for statements in (envelopes, singles):
        assert_they_join(statements, balances[max(balances)])
        assert sorted(amount for text in statements for amount in account_figures(text)[1:-1] if amount) == moves


def test_a_cheque_that_bounces_after_its_statement_has_a_line_on_the_next():
    home = Customer("stockton")
    home.reads([100])
    cheque = home.record("PaymentReceived", date="2020-01-20", amount="17.28")
    home.billed()
    home.ledger.return_payment(cheque, fee="25", on="2020-02-10")
    home.reads([200])
    home.billed()

    assert account_figures(printed(home.ledger, "A/2020-02-01"))[-1] == money("12.72")
    assert (
        "Previous balance $12.72 Payment of 01/20/2020 reversed on 02/10/2020: Returned by the bank $17.28 "
        "Returned payment fee, 02/10/2020 $25.00 Bill of 03/01/2020 $50.00 Balance $105.00"
    ) in printed(home.ledger, "A/2020-03-01")
