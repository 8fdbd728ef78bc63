from datetime import UTC, datetime, timedelta

import pytest

from tests.projections.doubts.street import Street
from tests.support import read

NEXT_MONTH = str(datetime.now(UTC).date() + timedelta(30))


@pytest.fixture
def street():
    """A's three bills are of $10 each, and its energy is deferred to the true-up: about $215 so far."""
    return Street(homes="A")


@pytest.mark.parametrize(
    ("on", "amount", "checks"),
    [
        ("2024-06-10", "30.00", []),
        ("2024-06-10", "300.00", []),
        ("2024-06-10", "3000.00", ["large_payment"]),
        (NEXT_MONTH, "30.00", ["future_payment"]),
        ("2023-06-10", "30.00", ["early_payment"]),
    ],
)
def test_a_payment(street, on, amount, checks):
    payment = {"type": "PaymentReceived", "id": "paid", "account": "A", "date": on, "amount": amount}
    warnings = [street.ledger.append([payment], dry_run=dry_run).warnings for dry_run in (True, False)]

    assert [check for _, check in street.doubts()] == checks
    assert [len(each) for each in warnings] == [len(checks)] * 2


def test_a_payment_that_the_opening_balance_may_already_count():
    street = Street(homes="A", months=0)
    street.record("BroughtForward", date="2025-03-01", period_start="2025-03-01", balance="80.00")
    street.record("PaymentReceived", date="2025-02-20", amount="80.00")

    assert "before the balance that was brought forward on 2025-03-01" in street.ledger.review()[0].detail


@pytest.mark.parametrize(("amount", "doubts"), [("70.00", []), ("70.01", [("A", "excess_refund")])])
def test_a_refund_above_what_is_due(amount, doubts):
    street = Street(homes="A", months=0)
    street.read("A", 250, 250)
    street.record("PaymentReceived", date="2024-04-01", amount="80.00")
    street.record("Terminated", date="2024-04-01")
    street.ledger.bill()
    street.record("RefundPaid", date="2024-04-10", amount=amount)

    assert street.doubts() == doubts


def test_a_bill_that_is_adjusted_and_then_corrected_too():
    street = Street(homes="A", months=0)
    street.record("BillingElected", date="2024-03-01", billing="monthly")
    street.read("A", 700, 250)
    street.ledger.bill()
    street.record("AdjustmentPosted", date="2024-04-09", amount="-20.00", label="Misread", bill="A/2024-04-01")
    assert street.doubts() == []

    street.ledger.append([read("2024-03-01", "2024-04-01", 600, 250, id="reread", replaces="A-2024-04-01")])
    (doubt,) = street.ledger.review()
    assert doubt.event == "AdjustmentPosted"
    assert "an adjustment of -$20.00, and a correction also changes it by -$20.00" in doubt.detail

    street.ledger.bill()
    assert street.ledger.review() == [doubt]

    street.record("Voided", voids="AdjustmentPosted")
    assert street.doubts() == []
