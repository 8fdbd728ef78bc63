from decimal import Decimal

import pytest

from nemledger import NotFound, VersionConflict
from tests.office import TIME_OF_USE, Customer, refusal_of, registers
from tests.support import flat_schedule, interconnected, rate_book, read

WHY = {"reason": "The customer called"}


def store(ledger, events):
    return ledger.confirm(events, ledger.preview(events).position).appended


@pytest.fixture
def customer():
    three_months = Customer("stockton")
    three_months.reads([100, 100, 100])
    return three_months


def correct(customer, name="A/2020-03-01", **fields):
    return customer.ledger.draft_read_correction(name, **WHY, **fields)


def totals(customer):
    return [(str(statement.end), statement.total) for statement in customer.statements]


def test_a_correction_is_stored_once_and_can_be_undone_and_done_again(customer):
    appended = [store(customer.ledger, correct(customer, delivered_kwh=kwh)) for kwh in (150, "150.0", 100, 150)]

    assert appended == [1, 0, 1, 1]
    assert totals(customer)[1] == ("2020-03-01", 40)


def test_a_correction_by_id_may_be_repeated_but_not_aimed_at_a_replaced_read(customer):
    assert [store(customer.ledger, correct(customer, "A-2020-03-01", received_kwh=5)) for _ in range(2)] == [1, 0]
    assert "already replaced" in refusal_of(correct, customer, "A-2020-03-01", received_kwh=6)


def test_a_read_whose_id_is_its_bills_name_can_be_corrected_twice(customer):
    customer.read(100, id="A/2020-05-01")

    assert [store(customer.ledger, correct(customer, "A/2020-05-01", delivered_kwh=n)) for n in (5, 6)] == [1, 1]


def test_a_moved_date_moves_in_the_next_read_too(customer):
    assert [store(customer.ledger, correct(customer, end="2020-03-03")) for _ in range(2)] == [2, 0]
    assert (customer.hold, [day for day, _ in totals(customer)]) == (None, ["2020-02-01", "2020-03-03", "2020-04-01"])
    assert "no days" in refusal_of(correct, customer, "A/2020-03-03", end="2020-04-01")


def test_one_of_two_meters_must_be_named_and_both_move_together():
    customer = Customer("stockton")
    customer.ledger.append([read("2020-01-01", "2020-02-01", 50, id=name, meter=name) for name in ("house", "barn")])

    assert "house (house), barn (barn)" in refusal_of(correct, customer, "A/2020-02-01", delivered_kwh=1)
    store(customer.ledger, correct(customer, "A/2020-02-01", meter="barn", delivered_kwh=10, end="2020-02-02"))
    assert totals(customer) == [("2020-02-02", 22)]


def test_registers_are_corrected_one_figure_at_a_time():
    customer = Customer("stockton", schedule=TIME_OF_USE)
    customer.read(tou=registers(peak=100, off=100), delivered_kwh=200, received_kwh=0)
    name = "A/2020-02-01"

    assert "peak, off" in refusal_of(correct, customer, name, delivered_kwh=150)
    assert "Did you mean 'peak'" in refusal_of(correct, customer, name, registers={"peek": {"delivered_kwh": 50}})
    store(customer.ledger, correct(customer, name, registers={"peak": {"delivered_kwh": 50}}))
    assert totals(customer) == [("2020-02-01", 30)]


def test_intervals_are_never_dropped_or_scaled_in_silence(town):
    def draft(**fields):
        return town.draft_read_correction("R-403/2025-08-10", **WHY, **fields)

    assert "has intervals" in refusal_of(draft, delivered_kwh=1)
    assert "has intervals" in refusal_of(draft, end="2025-08-11")
    assert draft(demand_kw=3)[0].intervals
    assert town.preview(draft(delivered_kwh=1, drop_intervals=True)).accounts[0].hold.reason == "missing_tou"


@pytest.mark.parametrize(
    ("fields", "says"),
    [({}, "nothing is corrected"), ({"delivered_kwh": -1}, "negative"), ({"delivered_kwh": 1.5}, "float")],
)
def test_a_bad_correction_is_refused(customer, fields, says):
    assert says in refusal_of(correct, customer, **fields)


def test_a_blank_reason_and_an_unknown_id_are_refused(customer):
    assert "reason" in refusal_of(customer.ledger.draft_voiding, "A-2020-04-01", reason=" ")
    for id in ("nothing", "a\0b", "\udcff"):
        with pytest.raises(NotFound, match="history"):
            customer.ledger.draft_voiding(id, **WHY)


def test_voiding_a_rate_shows_every_account_on_it_and_no_other(town):
    found = town.preview(town.draft_voiding("demo-domestic-2025", **WHY))

    before = {each.account: sum(s.total for s in each.statements) for each in town.all_statements()}
    town.confirm(found.events, found.position)
    moved = {
        each.account: sum(s.total for s in each.statements) - before[each.account] for each in town.all_statements()
    }
    assert {e.account: e.change for e in found.accounts if e.change} == {a: m for a, m in moved.items() if m}
    assert not {"R-403", "S-202"} & {each.account for each in found.accounts}
    assert store(town, town.draft_voiding("demo-domestic-2025", reason="Said again")) == 0


def test_voiding_a_successors_price_reaches_accounts_that_expired_into_it():
    customer = Customer("shasta-lake-a1", "2018-01-01", rules={"expires": "2018-02-01"})
    customer.book("ProgramAdopted", program="shasta-lake-a2")
    prices = {"program_fee": "3", "nbc_per_kwh": "0.01"}
    published = customer.book("ProgramPricesPublished", program="shasta-lake-a2", effective="2018-01-01", **prices)
    customer.reads([100, 100])

    (effect,) = customer.ledger.preview(customer.ledger.draft_voiding(published, **WHY)).accounts

    assert effect.hold.reason == "missing_price"
    assert published in [entry.id for entry in customer.ledger.timeline("A").entries]


def test_an_election_that_was_overruled_can_be_made_again(customer):
    ledger = customer.ledger
    options = ("payment", "payment", "none", "payment")

    assert [store(ledger, ledger.draft_surplus_election("A", "2020-01-01", each)) for each in options] == [1, 0, 1, 1]


def test_an_adjustment_is_posted_once_however_it_is_spelled(customer):
    ledger = customer.ledger
    first, second = (ledger.draft_adjustment("A", "2020-04-02", x, "Goodwill", **WHY) for x in ("-5", Decimal("-5.00")))

    assert ledger.preview(first).diffs[0].outside_bills == -5
    assert [ledger.append(each).appended for each in (first, second)] == [1, 0]
    assert store(ledger, ledger.draft_adjustment("A", "2020-04-02", "-5", "Goodwill", reason="Other words")) == 0


def test_another_rate_and_ending_service_can_be_tried(customer):
    ledger = customer.ledger
    customer.book("RatePublished", rate="S", effective="2020-01-01", schedule=flat_schedule("0.10"))
    ending = ledger.draft_termination("A", "2020-04-16", delivered_kwh="50", received_kwh="0")

    assert ledger.what_if("A", ledger.draft_rate_change("A", "2020-02-01", "S")).change == -20
    assert ledger.what_if("A", ledger.draft_termination("A", "2020-04-16")).hold_after.reason == "gap"
    assert (ledger.what_if("A", ending).change, store(ledger, ending)) == (15, 2)
    assert store(ledger, ledger.draft_termination("A", "2020-04-16", delivered_kwh=50, received_kwh=0)) == 0


def test_a_fix_is_not_stored_against_a_state_that_moved_since_its_preview(either_ledger):
    ledger = either_ledger
    ledger.append([*rate_book(), interconnected("A"), interconnected("B"), read("2024-01-01", "2024-02-01", 100)])
    fix = ledger.draft_read_correction("A/2024-02-01", delivered_kwh=50, **WHY)
    dearer = {
        "type": "RatePublished",
        "id": "new",
        "rate": "R",
        "effective": "2024-01-15",
        "schedule": flat_schedule("1"),
    }

    for meanwhile, named in ((read("2024-02-01", "2024-03-01"), "account 'A'"), (dearer, "the rate book")):
        seen = ledger.preview(fix).position
        ledger.append([meanwhile])
        with pytest.raises(VersionConflict, match=named):
            ledger.confirm(fix, seen)
        assert ledger.position() == seen + 1

    seen = ledger.preview(fix).position
    ledger.append([read("2024-01-01", "2024-02-01", account="B")])
    assert [ledger.confirm(fix, seen).appended for _ in range(2)] == [1, 0]
