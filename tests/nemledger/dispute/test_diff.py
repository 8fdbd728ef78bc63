import io
from datetime import date, timedelta
from itertools import pairwise
from random import Random

import pytest

from nemledger import Ledger, NotFound, Refused
from projections.bills.postings import differs
from projections.causes.refolding import refolds
from projections.fold.editions import replay
from projections.fold.reach import influences
from tests import histories
from tests.office import Customer
from tests.support import flat_schedule, interconnected, jsonl, read


def causes(diff):
    return [(cause.id, cause.amount) for cause in diff.causes]


@pytest.fixture
def customer():
    three_months = Customer("stockton")
    three_months.reads([100, 100, 100])
    three_months.ledger.bill()
    return three_months


def test_a_read_and_a_rate_each_take_their_part_in_log_order(customer):
    start = customer.ledger.position()
    reread = customer.correct("2020-03-01", 200)
    customer.record("PaymentReceived", date="2020-03-05", amount="25")
    customer.publish("2020-02-01", surplus_rate="0.09")
    rate = customer.book("RatePublished", rate="R", effective="2020-02-01", schedule=flat_schedule("0.30"))

    found = customer.ledger.diff("A", start)

    assert (found.change, found.outside_bills, causes(found)) == (50, -25, [(reread, 20), (rate, 30)])
    assert [(each.bill, each.change) for each in found.statements] == [("A/2020-03-01", 40), ("A/2020-04-01", 10)]
    assert [(line.label, line.before.amount, line.after.amount) for line in found.statements[0].lines] == [
        ("Energy", 20, 60)
    ]
    assert "log order" in found.notes[0]
    assert causes(customer.ledger.diff("A", start, start + 1)) == [(reread, 20)]


def test_a_diff_may_start_before_the_account_existed(customer):
    assert causes(customer.ledger.diff("A", 0)) == [(f"A-2020-0{month}-01", 30) for month in (2, 3, 4)]
    assert customer.ledger.diff("A", "1999-01-01").change == 90


def test_two_corrections_that_cancel_out_are_both_shown(customer):
    start = customer.ledger.position()
    up, down = customer.correct("2020-03-01", 200), customer.correct("2020-03-01", 100)

    found = customer.ledger.diff("A", start)

    assert (found.change, found.statements, causes(found)) == (0, [], [(up, 20), (down, -20)])


def test_a_hold_is_shown_and_is_not_called_a_refund(customer):
    start = customer.ledger.position()
    voiding = customer.record("Voided", voids="A-2020-03-01")

    found = customer.ledger.diff("A", start)

    assert (found.hold_before, found.hold_after.reason, causes(found)) == (None, "gap", [(voiding, -60)])
    assert "no refund" in found.notes[1]


def test_a_date_that_moves_in_one_batch_does_not_pass_through_a_hold(customer):
    moved = [
        read("2020-01-01", "2020-01-30", 90, replaces="A-2020-02-01"),
        read("2020-01-30", "2020-03-01", 120, id="second", replaces="A-2020-03-01"),
    ]

    found = customer.ledger.what_if("A", moved)

    assert causes(found) == [("A-2020-01-30", -2), ("second", 4)]
    assert not any("held" in cause.description for cause in found.causes)


def test_moments_out_of_order_or_out_of_the_log_are_refused(customer):
    end = customer.ledger.position()
    with pytest.raises(Refused, match="earlier moment first"):
        customer.ledger.diff("A", end, end - 1)
    with pytest.raises(NotFound, match=f"to {end}"):
        customer.ledger.diff("A", end + 1)


def test_what_if_writes_nothing_and_agrees_with_the_diff_afterwards(town):
    sooner = {"type": "SurplusElected", "id": "sooner", "account": "R-402", "date": "2024-12-11", "option": "payment"}
    start = town.position()

    imagined = town.what_if_file("R-402", io.BytesIO(jsonl([sooner]).encode()))

    assert (town.position(), str(imagined.change), imagined.causes[0].position) == (start, "-85.63", None)
    town.append([sooner])
    stored = town.diff("R-402", start)
    assert (causes(stored), stored.statements) == (causes(imagined), imagined.statements)
    again = town.what_if("R-402", [sooner])
    assert (again.change, again.warnings) == (0, ("Left out as already in the ledger: one event.",))


def test_what_if_refuses_what_append_refuses(customer):
    overlapping = [read("2020-03-15", "2020-05-01", 10)]
    with pytest.raises(Refused) as imagined:
        customer.ledger.what_if("A", overlapping)
    with pytest.raises(Refused) as real:
        customer.ledger.append(overlapping)

    assert imagined.value.problems == real.value.problems


def test_what_if_can_open_an_account_and_says_what_it_leaves_out(customer):
    newcomer = [interconnected("B", "2020-01-01"), read("2020-01-01", "2020-02-01", 50, account="B")]

    assert customer.ledger.what_if("B", newcomer).change == 20
    assert "2 events of other accounts" in customer.ledger.what_if("A", newcomer).warnings[-1]
    with pytest.raises(NotFound):
        customer.ledger.what_if("C", newcomer)


def test_what_if_foresees_a_write_off():
    customer = Customer("stockton", rules={"back_billing_limit": 1})
    customer.reads([100, 100])
    customer.ledger.bill()

    found = customer.ledger.what_if("A", [read("2020-01-01", "2020-02-01", 200, id="fix", replaces="A-2020-02-01")])

    assert found.change == 20
    assert found.notes[-1].endswith("would also post -$20.00.")


def refolded_whole(ledger, position):
    try:
        found = ledger.statements("A", position)
    except NotFound:
        return [], None
    return found.statements, found.hold and (found.hold.reason, found.hold.start)


@pytest.mark.parametrize("seed", range(18))
def test_refolding_only_what_an_event_reaches_equals_refolding_everything(seed):
    book, own = histories.history(seed)
    chance = Random(seed)
    adoptions = [event for event in book if event["type"] == "ProgramAdopted" or event["effective"] == "2018-01-01"]
    arrivals = [event for event in [*book, *own[1:]] if event not in adoptions]
    # Mostly in order, so that there are statements for the late arrivals to reach back into.
    late = chance.sample(arrivals, len(arrivals) // 2)
    with Ledger(":memory:", create=True) as ledger:
        ledger.append([*adoptions, own[0]])
        arrivals = [*(event for event in arrivals if event not in late), *late]
        for batch in [*([event] for event in arrivals), *histories.corrections(seed, book, own)]:
            ledger.append(batch)
        start = chance.randrange(ledger.position() // 2)
        states = [refolded_whole(ledger, position) for position in range(start, ledger.position() + 1)]

        found = ledger.diff("A", start)

    expected = [
        (position, sum(s.total for s in after) - sum(s.total for s in before))
        for position, ((before, was_held), (after, is_held)) in enumerate(pairwise(states), start + 1)
        if len(before) != len(after) or any(map(differs, before, after)) or was_held != is_held
    ]
    assert [(cause.position, cause.amount) for cause in found.causes] == expected
    assert found.change == sum(amount for _, amount in expected)
    assert all(each.after is None or each.after in states[-1][0] for each in found.statements)
    assert all(sum(line.change for line in each.lines) == each.change for each in found.statements)


@pytest.mark.parametrize("seed", range(12))
def test_causes_add_up_within_a_shuffled_batch_and_for_each_revision(seed):
    book, own = histories.history(seed)
    with Ledger(":memory:", create=True) as ledger:
        ledger.append(Random(seed).sample([*book, *own], len(book) + len(own)))
        ledger.bill()
        ledger.append([event for batch in histories.corrections(seed, book, own) for event in batch])
        ledger.bill()

        found, bills = ledger.diff("A", 0), ledger.bills("A")

        assert sum(cause.amount for cause in found.causes) == found.change
        assert found.change == sum(statement.total for statement in ledger.statements("A").statements)
        for bill in (bill for bill in bills.bills if bill.revision == 2):
            (change,) = ledger.compare_revisions(bill.bill).changes
            assert change.causes
            assert sum(cause.amount for cause in change.causes) == change.change == bill.posted


@pytest.mark.parametrize("seed", range(24))
def test_partial_folds_are_whole_folds_even_while_read_dates_move_inside_a_batch(seed):
    book, own = histories.history(seed)
    chance = Random(seed)
    reads = histories.billing_reads(own)
    with Ledger(":memory:", create=True) as ledger:
        start = ledger.append([*book, *own]).position
        for number in chance.sample(range(1, len(reads)), len(reads) - 1)[:10]:
            first, second = reads[number - 1 : number + 1]
            days = (date.fromisoformat(second["end"]) - date.fromisoformat(second["start"])).days
            can_move = days > 1 and "production_meter" not in own[0]
            day = str(date.fromisoformat(first["end"]) + timedelta(chance.choice([0, 0, days - 1, 1]) * can_move))
            reads[number - 1 : number + 1] = pair = [
                old | {"id": f"{old['id']}+", "replaces": old["id"], field: day, "tou": histories.usage(chance)}
                for old, field in ((first, "end"), (second, "start"))
            ]
            ledger.append(chance.sample(pair, 2))
        account, rates = ledger.customer_generator("A"), ledger.rate_book()

    for then, partial in refolds(
        account, rates, replay(account.as_of(start), rates), influences(account, rates, start)
    ):
        whole = replay(then, rates)
        assert (partial.statements, partial.hold) == (whole.statements, whole.hold)
