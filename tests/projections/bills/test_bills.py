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


def five_short_bills():
    account = billed_customer([100] * 5, rules={"back_billing_limit": 3})
    for statement in account.statements:
        account.correct(str(statement.end), 200)
    return account


def adjustments(account):
    return [each.event.amount for each in account.ledger.history("A") if each.fields()["type"] == "AdjustmentPosted"]


def test_undercharges_beyond_the_limit_are_revised_and_written_off():
    account = five_short_bills()

    assert account.billed().balance == 150 + 60
    assert sum(bill.posted for bill in account.billed().bills) == 150 + 100
    assert adjustments(account) == [-20, -20]
    assert account.ledger.audit().ok


def test_overcharges_are_refunded_however_old():
    account = billed_customer([100] * 5, rules={"back_billing_limit": 3})
    account.correct("2020-02-01", 0)

    assert (account.billed().balance, adjustments(account)) == (130, [])


def test_what_was_written_off_is_never_refunded():
    account = five_short_bills()
    account.billed()
    account.correct("2020-02-01", 50)

    assert account.billed().balance == 210 - 10
    assert adjustments(account) == [-20, -20, 20]


def test_moving_an_old_read_date_writes_nothing_off():
    account = billed_customer([100] * 5, rules={"back_billing_limit": 2})
    account.ledger.append([
        read("2020-01-01", "2020-01-30", 90, replaces="A-2020-02-01"),
        read("2020-01-30", "2020-03-01", 110, id="second", replaces="A-2020-03-01"),
    ])  # fmt: skip

    assert (account.billed().balance, adjustments(account)) == (150, [])


def test_the_presets_back_bill_without_limit():
    account = billed_customer([100] * 15)
    account.correct("2020-02-01", 200)

    assert (account.billed().balance, adjustments(account)) == (470, [])
