from datetime import date
from decimal import Decimal
from random import Random

import pytest

from nemledger import Ledger
from nemledger.accounts import planning
from projections.bills.write_offs import bill_by_bill
from projections.bills.write_offs.limit import adjustment
from tests.histories import history, usage
from tests.office import Customer
from tests.support import flat_schedule, read


def billed_customer(net_kwh, **setting):
    account = Customer("stockton", **setting)
    account.reads(net_kwh)
    account.billed()
    return account


def limited(net_kwh, limit=3):
    return billed_customer(net_kwh, rules={"back_billing_limit": limit})


def five_short_bills():
    account = limited([100] * 5)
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
    account = limited([100] * 5)
    account.correct("2020-02-01", 0)

    assert (account.billed().balance, adjustments(account)) == (130, [])


def test_what_was_written_off_is_never_refunded():
    account = five_short_bills()
    account.billed()
    account.correct("2020-02-01", 50)
    assert (account.billed().balance, adjustments(account)) == (210, [-20, -20, 30])

    account.correct("2020-03-01", 50)
    assert (account.billed().balance, adjustments(account)) == (210 - 20, [-20, -20, 30, 10])


def test_moving_an_old_read_date_writes_nothing_off():
    account = limited([100] * 5, limit=2)
    account.ledger.append([
        read("2020-01-01", "2020-01-30", 90, replaces="A-2020-02-01"),
        read("2020-01-30", "2020-03-01", 110, id="second", replaces="A-2020-03-01"),
    ])  # fmt: skip

    assert (account.billed().balance, adjustments(account)) == (150, [])


def test_the_presets_back_bill_without_limit():
    account = billed_customer([100] * 15)
    account.correct("2020-02-01", 200)

    assert (account.billed().balance, adjustments(account)) == (470, [])


def test_a_true_up_refunds_only_what_was_charged():
    account = limited([50, 0, 0, 0, 0])
    account.correct("2020-02-01", 450)
    assert account.billed().balance == 50 + 10

    # 200 late exports cancel the 50 kWh that were paid for, and 150 of those that never were.
    account.reads([0] * 6 + [-200])

    assert (account.billed().balance, adjustments(account)) == (120, [-80, 30])
    assert account.ledger.audit().ok


@pytest.mark.parametrize("order", ["together", "down first", "up first"])
def test_kwh_moved_from_one_old_bill_to_another_are_paid_for(order):
    account = limited([500, 100, 100, 100, 100])
    changes = [("2020-02-01", 200), ("2020-03-01", 400)]
    for change in reversed(changes) if order == "up first" else changes:
        account.correct(*change)
        if order != "together":
            account.billed()

    assert (account.billed().balance, sum(adjustments(account))) == (230, 0)
    assert account.ledger.audit().ok


def test_kwh_moved_from_a_recent_bill_to_an_old_one_are_not_refunded_as_well():
    account = limited([100, 100, 100, 100, 500])
    account.correct("2020-02-01", 400)
    account.correct("2020-06-01", 200)

    assert (account.billed().balance, adjustments(account)) == (230, [])


def test_an_overcharge_in_a_later_year_is_refunded_whole():
    account = limited([100] * 5)
    account.correct("2020-02-01", 300)
    account.billed()
    account.reads([100] * 15)
    before = account.billed().balance
    account.correct("2021-03-01", 0)

    assert (account.billed().balance, adjustments(account)) == (before - 20, [-40])


def test_a_rise_that_was_collected_is_refunded_once_its_bill_is_old():
    account = five_short_bills()
    account.billed()
    account.reads([0])
    before = account.billed().balance
    account.correct("2020-04-01", 100)

    assert (account.billed().balance, adjustments(account)) == (before - 20, [-20, -20])


def test_the_limit_counts_bills_that_lie_behind_a_checkpoint():
    account = limited([100] * 40, limit=6)
    account.correct("2022-10-01", 300)
    account.correct("2023-01-01", 300)

    assert (account.billed().balance, adjustments(account)) == (1200 + 40, [-40])
    assert account.ledger.audit().ok


def test_an_old_price_that_was_too_low_is_written_off():
    account = limited([100] * 5)
    account.book("RatePublished", rate="R", effective="2000-01-01", schedule=flat_schedule("0.30"), replaces="rate")

    assert (account.billed().balance, adjustments(account)) == (150 + 30, [-10, -10])


def test_a_voided_write_off_is_neither_made_again_nor_reversed():
    account = limited([100] * 5)
    account.correct("2020-02-01", 300)
    account.billed()
    account.record("Voided", voids="nemledger:A/2020-02-01#2:write-off", reason="The meter was tampered with")
    account.reads([0])
    assert account.billed().balance == 150 + 40 + 10

    account.correct("2020-02-01", 100)
    assert (account.billed().balance, adjustments(account)) == (160, [-40])
    assert account.ledger.audit().ok


def test_a_run_that_stops_early_writes_off_the_rest_next_time():
    account = five_short_bills()
    account.ledger.bill(through=date(2020, 2, 1))

    assert (account.billed().balance, adjustments(account)) == (210, [-20, -20])


@pytest.mark.parametrize(
    "wrong",
    [
        lambda account, book, bills: [],
        lambda account, book, bills: [adjustment(bills[0], Decimal(-25), "Too much")],
        bill_by_bill.write_offs,
    ],
    ids=["left out", "too much", "under the first release's rule"],
)
def test_an_audit_computes_write_offs_again(monkeypatch, wrong):
    account = limited([500, 100, 100, 100, 100])
    account.correct("2020-02-01", 400)
    account.correct("2020-03-01", 300)
    monkeypatch.setattr(planning, "write_offs", wrong)
    account.billed()

    details = {each.bill: each.detail for each in account.ledger.audit().failures}
    assert "is not the -$20.00" in details["A/2020-03-01"]


def with_a_limit(book, limit):
    adoptions = [each | {"rules": each["rules"] | limit} for each in book if each["type"] == "ProgramAdopted"]
    return [*adoptions, *(each for each in book if each["type"] != "ProgramAdopted")]


@pytest.mark.parametrize("seed", range(36))
def test_the_balance_lies_between_no_correction_and_no_limit(seed):
    chance, (book, own) = Random(seed), history(seed)
    reads = [each for each in own if each["type"] == "MeterRead"]
    known = chance.randint(2, len(reads))
    fixes = [
        old | {"id": f"fix-{old['id']}", "replaces": old["id"], "tou": usage(chance)}
        for old in chance.sample(reads[:known], 2)
        if "tou" in old
    ]
    limited_book = with_a_limit(book, {"back_billing_limit": chance.randint(0, 3)})
    ledgers = _, limited, unlimited = [Ledger(":memory:", create=True) for _ in range(3)]
    for ledger, rates in zip(ledgers, (limited_book, limited_book, book), strict=True):
        ledger.append([*rates, *(each for each in own if each not in reads[known:])])
        ledger.bill()
    limited.append(fixes)
    unlimited.append(fixes)

    for month in ([], *([each] for each in reads[known:])):
        for ledger in ledgers:
            ledger.append(month)
            ledger.bill()
        without, ours, whole = (ledger.bills("A").balance for ledger in ledgers)
        assert min(without, whole) <= ours <= whole
    assert limited.audit().ok
