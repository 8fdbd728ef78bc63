from datetime import date

from tests.office import Customer, money
from tests.support import flat_schedule, read


def postings(account):
    return [(bill.bill[2:], bill.revision, str(bill.posted)) for bill in account.billed().bills]


def billed_customer(net_kwh, program="stockton", **setting):
    account = Customer(program, **setting)
    account.reads(net_kwh)
    account.billed()
    return account


def test_a_revision_posts_only_the_difference():
    account = billed_customer([100])
    account.correct("2020-02-01", 150)
    account.billed()
    account.correct("2020-02-01", 40)

    assert postings(account) == [("2020-02-01", 1, "30.00"), ("2020-02-01", 2, "10.00"), ("2020-02-01", 3, "-22.00")]


def test_revisions_run_on_through_a_cancellation():
    account = billed_customer([100])
    account.record("Voided", voids="A-2020-02-01")
    assert account.billed().bills[-1].statement is None
    account.ledger.append([read("2020-01-01", "2020-02-01", 50, id="again")])

    assert postings(account) == [("2020-02-01", 1, "30.00"), ("2020-02-01", 2, "-30.00"), ("2020-02-01", 3, "20.00")]
    assert account.ledger.audit().ok


def test_a_new_label_or_source_revises_nothing():
    account = billed_customer([100])
    relabelled = flat_schedule() | {"fixed": [{"label": "Service charge", "amount": "10"}]}
    account.book("RatePublished", rate="R", effective="2000-01-01", schedule=relabelled, replaces="rate")

    assert len(postings(account)) == 1
    assert account.ledger.audit().ok


def test_bills_after_a_hold_are_left_as_they_are():
    account = billed_customer([100, 100, 100])
    account.record("Voided", voids="A-2020-03-01")
    run = account.ledger.bill()

    assert (run.cancelled, run.held, account.ledger.bill().held) == (0, 1, 1)
    assert account.billed().balance == 90


def test_through_leaves_later_bills_for_the_next_run():
    account = Customer("stockton")
    account.reads(net_kwh=[100, 100, 100])

    assert account.ledger.bill(through=date(2020, 3, 1)).issued == 2
    assert account.ledger.bill().issued == 1


def test_a_dry_run_counts_and_writes_nothing():
    account = Customer("stockton")
    account.reads(net_kwh=[100])
    before = account.ledger.position()

    assert (account.ledger.bill(dry_run=True).issued, account.ledger.position()) == (1, before)
    assert account.ledger.bill().issued == 1


def test_cash_surplus_is_owed_once():
    account = Customer("stockton")
    account.elect("2020-01-01", "payment")
    account.reads(net_kwh=[-400] * 12)
    account.record("PaymentReceived", date="2020-12-15", amount="500.00")
    assert (account.billed().balance, account.billed().refund_due) == (120 - 240 - 500, 240)

    account.record("RefundPaid", date="2021-01-15", amount="240.00")
    assert (account.billed().balance, account.billed().refund_due) == (-380, 0)


def test_after_a_final_bill_the_whole_credit_is_refunded():
    account = billed_customer([0])
    account.record("AdjustmentPosted", date="2020-02-02", amount="-35.50", label="Goodwill")
    assert account.billed().refund_due == 0

    account.terminate()
    assert account.billed().refund_due == money("25.50")


def test_a_voided_payment_no_longer_counts():
    account = billed_customer([100])
    payment = account.record("PaymentReceived", date="2020-02-10", amount="30.00")
    account.record("Voided", voids=payment, reason="The cheque bounced")

    assert account.billed().amount_due == 30
