import re
from datetime import date
from decimal import Decimal, localcontext
from fractions import Fraction

import msgspec
import pytest

from nemledger import Damaged, Ledger, NotFound, Refused
from projections.fold.editions import EDITIONS
from projections.fold.replay import Replay, fold
from tests import histories
from tests.office import TIME_OF_USE, Customer, registers
from tests.support import flat_schedule


def line_of(explanation, kind):
    return next(line for line in explanation.lines if line.kind == kind)


def notes_of(explanation):
    return {note.kind: note.text for note in explanation.notes}


def last_bill(customer):
    customer.ledger.bill()
    return customer.ledger.explain(f"A/{customer.last_read}")


def months(origins):
    return [(str(each.read_date), each.money if each.kwh is None else each.kwh) for each in origins]


def test_an_election_one_day_late_earns_nothing_and_counts_from_next_year(town):
    found = town.explain("R-402/2025-12-10")

    assert notes_of(found)["late_election"] == (
        "No compensation: the election of 12 December 2024 missed the deadline of 11 December 2024 by one day, "
        "and counts from next year, the period that starts on 10 December 2025."
    )
    assert found.notes[0].sources == ("demo-R-402-election",)
    assert {"forfeited", "credit_reset", "recs"} <= notes_of(found).keys()


def test_a_late_election_is_pointed_out_before_the_true_up_too(town):
    assert (
        "Any surplus in this period earns no compensation"
        in notes_of(town.explain("R-402/2025-03-10"))["late_election"]
    )
    assert "late_election" not in notes_of(town.explain("R-402/2024-12-10"))


def test_a_surplus_line_cites_its_read_price_and_election():
    customer = Customer("stockton")
    election = customer.elect("2020-01-01")
    price = customer.publish("2020-02-15", surplus_rate="0.07")
    customer.reads([-100, -50])
    customer.terminate()

    line = line_of(last_bill(customer), "surplus")

    assert line.arithmetic == "-150 kWh × $0.07 = -$10.50"
    assert {"A-2020-03-01", price, election} <= set(line.sources)
    assert months(line.origins) == [("2020-02-01", -100), ("2020-03-01", -50)]


def test_banked_kwh_are_followed_back_to_the_months_that_earned_them():
    customer = Customer("stockton")
    customer.reads([-100, -300, 50, 200])

    found = last_bill(customer)

    assert months(line_of(found, "carry").origins) == [("2020-02-01", 50), ("2020-03-01", 150)]
    assert line_of(found, "carry").arithmetic == "bank 350 − 200 = 150 kWh"
    assert months(found.carryover.origins) == [("2020-03-01", 150)]


def test_each_time_of_use_bank_is_followed_by_itself():
    customer = Customer("stockton", schedule=TIME_OF_USE)
    for peak, off in ((0, -100), (-40, 0), (30, 0)):
        customer.read(tou=registers(peak=peak, off=off))

    (origin,) = line_of(last_bill(customer), "carry").origins

    assert (str(origin.read_date), origin.period, origin.kwh) == ("2020-03-01", "peak", 30)


def test_a_credit_in_dollars_is_followed_back_past_the_move_from_another_system():
    customer = Customer("riverside", customer_class="commercial")
    customer.last_read = date(2020, 3, 1)
    opening = customer.record(
        "BroughtForward", date="2020-03-01", period_start="2020-01-01", money="-15", net_kwh="-75"
    )
    customer.reads([-100, 125])

    line = line_of(last_bill(customer), "carry")

    assert months(line.origins) == [("2020-03-01", 15), ("2020-04-01", 10)]
    assert line.origins[0].sources == (opening,)
    assert "$15.00 brought forward on 1 March 2020" in line.text


def test_a_refund_at_the_true_up_names_the_months_that_were_billed():
    customer = Customer("biggs")
    customer.reads([200, -150, -300])
    customer.terminate()

    line = line_of(last_bill(customer), "true_up")

    assert line.arithmetic == "-$40.00 × 200 kWh ÷ 200 kWh = -$40.00"
    assert months(line.origins) == [("2020-02-01", 200)]


@pytest.mark.parametrize(
    ("election", "kind", "words"),
    [
        (None, "missing_election", "no election is dated on or before 1 February 2020"),
        ({"on": "2020-01-05"}, "missing_w9", "has no W-9"),
        ({"on": "2020-01-05", "option": "none", "w9": True}, "declined", "asks for none"),
        ({"on": "2020-02-03", "w9": True}, "late_election", "by 2 days, and counts only for reads from that day on"),
    ],
)
def test_exports_that_earned_nothing_say_why(election, kind, words):
    customer = Customer("shasta-lake-a2")
    if election:
        customer.elect(**election)
    customer.read(300, 100)

    notes = notes_of(last_bill(customer))

    assert notes.keys() == {kind, "forfeited"}
    assert words in notes[kind]


def test_a_voided_election_and_one_recorded_after_the_bill_are_both_named():
    customer = Customer("stockton")
    customer.record("Voided", voids=customer.elect("2020-01-01"))
    customer.reads([-10] * 12)
    customer.ledger.bill()
    customer.elect("2021-01-02")

    notes = notes_of(last_bill(customer))

    assert "was voided" in notes["voided_election"]
    assert notes["late_election"].endswith("true-ups from that day on (it was recorded after this bill was issued).")


def test_a_late_election_that_was_changed_again_is_not_promised_for_next_year():
    customer = Customer("riverside")
    customer.elect("2020-03-01")
    customer.elect("2020-05-01", "none")
    customer.reads([-10] * 11)

    assert "gives way next year to the election of 1 May 2020" in notes_of(last_bill(customer))["late_election"]


def test_a_late_request_for_monthly_billing_waits_for_next_year():
    customer = Customer("riverside")
    customer.record("BillingElected", date="2020-01-05", billing="monthly")
    customer.reads([100])

    assert notes_of(last_bill(customer))["late_billing_election"] == (
        "Energy is still billed once a year: the election of 5 January 2020 for monthly billing missed the deadline "
        "of 2 January 2020 by 3 days, and counts from next year."
    )


def test_a_net_generator_is_told_that_a_time_of_use_balance_is_not_charged():
    customer = Customer("ukiah", schedule=TIME_OF_USE)
    customer.read(tou=registers(peak=100, off=-150))
    assert "not_due" in notes_of(last_bill(customer))
    customer.terminate()

    assert "$25.00 is not charged" in notes_of(last_bill(customer))["balance_not_owed"]


def test_a_new_rate_inside_a_read_and_an_estimate_are_pointed_out():
    customer = Customer("stockton")
    customer.book("RatePublished", rate="S", effective="2020-01-01", schedule=flat_schedule("0.10"))
    customer.record("RateChanged", date="2020-01-15", rate="S")
    customer.read(100, quality="estimated")

    assert notes_of(last_bill(customer)).keys() == {"rate_change_pending", "read", "no_true_up"}


def test_a_read_across_a_price_change_shows_each_share(town):
    found = town.explain("L-502/2025-07-10")

    assert found.lines[0].sources[1:] == ("demo-domestic-2023", "demo-domestic-2025")
    assert "shared out by days. Tier 1 (up to 245 kWh)" in found.lines[1].text
    assert found.lines[1].text.endswith("scaled to 21 days.")
    assert "rider_left_off" in notes_of(found)


def test_a_write_off_is_shown_on_the_revision_that_brought_it():
    customer = Customer("stockton", rules={"back_billing_limit": 1})
    customer.reads([100, 100])
    customer.ledger.bill()
    customer.correct("2020-02-01", 200)
    customer.ledger.bill()

    assert "-$20.00" in notes_of(customer.ledger.explain("A/2020-02-01"))["write_off"]
    assert "write_off" not in notes_of(customer.ledger.explain("A/2020-02-01", 1))


def test_a_bill_is_explained_from_the_log_as_it_stood_and_says_when_it_is_outdated():
    customer = Customer("stockton")
    customer.reads([100])
    issued = last_bill(customer)
    fix = customer.correct("2020-02-01", 150)

    outdated = customer.ledger.explain("A/2020-02-01")

    assert (issued.outdated, outdated.outdated, outdated.lines) == (False, True, issued.lines)
    assert [(cause.id, cause.amount) for cause in outdated.since.causes] == [(fix, 10)]
    assert "now gives a total of $40.00" in outdated.summary[1]
    assert customer.ledger.explain("A/2020-02-01", as_of=issued.position) == issued
    revised = last_bill(customer)
    assert (revised.revision, revised.outdated, revised.revised.causes) == (2, False, outdated.since.causes)


def test_a_statement_that_is_not_billed_and_a_cancellation_are_explained():
    customer = Customer("stockton")
    customer.reads([100])
    assert customer.ledger.explain("A/2020-02-01").status == "not_billed"
    customer.ledger.bill()
    voiding = customer.record("Voided", voids="A-2020-02-01")
    assert "will cancel it" in customer.ledger.explain("A/2020-02-01").summary[1]

    found = last_bill(customer)

    assert (found.status, found.posted, found.statement, found.outdated) == ("cancelled", -30, None, False)
    assert [(cause.id, cause.amount) for cause in found.revised.causes] == [(voiding, -30)]


def test_a_bill_behind_a_hold_stands():
    customer = Customer("stockton")
    customer.reads([100, 100])
    customer.ledger.bill()
    customer.record("Voided", voids="A-2020-02-01")

    found = last_bill(customer)

    assert not found.outdated
    assert "held from 2020-01-01" in notes_of(found)["hold"]


def test_a_hold_between_two_revisions_is_no_cause():
    customer = Customer("stockton")
    customer.reads([-100, 300])
    customer.ledger.bill()
    customer.record("Voided", voids="A-2020-02-01")
    again = customer.record("MeterRead", start="2020-01-01", end="2020-02-01", delivered_kwh=0, received_kwh=150)

    assert [(cause.id, cause.amount) for cause in last_bill(customer).revised.causes] == [(again, -10)]


def dearer_by_a_dollar(account, book, settled):
    first = fold(account, book)
    replace = msgspec.structs.replace
    steps = []
    for step in first.steps:
        fixed, *rest = step.statement.lines
        lines = (replace(fixed, amount=fixed.amount + 1), *rest)
        steps.append(replace(step, statement=replace(step.statement, lines=lines, total=step.statement.total + 1)))
    return Replay(steps, first.hold)


def test_a_new_edition_is_a_cause_and_the_old_bill_keeps_its_own(monkeypatch):
    customer = Customer("stockton")
    customer.reads([100])
    customer.ledger.bill()
    fix = customer.correct("2020-02-01", 150)
    monkeypatch.setitem(EDITIONS, 2, dearer_by_a_dollar)
    customer.ledger.bill()

    (change,) = customer.ledger.compare_revisions("A/2020-02-01").changes

    assert [(cause.id, cause.amount) for cause in change.causes] == [(fix, 10), ("nemledger:edition-2", 1)]
    assert [(line.kind, line.change) for line in change.lines] == [("fixed", 1), ("energy", 10)]
    assert customer.ledger.explain("A/2020-02-01", 1).statement.total == 30


def test_a_bill_that_does_not_follow_from_the_log_is_not_explained_away(monkeypatch):
    customer = Customer("stockton")
    customer.reads([100])
    customer.ledger.bill()
    monkeypatch.setitem(EDITIONS, 1, dearer_by_a_dollar)

    with pytest.raises(Damaged, match="nemledger audit"):
        customer.ledger.explain("A/2020-02-01")


def test_any_two_revisions_can_be_compared():
    customer = Customer("stockton")
    customer.reads([100])
    for net in (200, 50):
        customer.ledger.bill()
        customer.correct("2020-02-01", net)
    customer.ledger.bill()
    compare = customer.ledger.compare_revisions

    assert [change.change for change in compare("A/2020-02-01").changes] == [20, -30]
    assert [cause.amount for cause in compare("A/2020-02-01", 1, 3).changes[0].causes] == [20, -30]
    with pytest.raises(Refused, match="earlier first"):
        compare("A/2020-02-01", 3, 2)


@pytest.mark.parametrize(
    ("arguments", "shows"),
    [(("R-401/2025-08-11",), "2025-08-10"), (("R-401/2025-08-10", 3), "It has 1, 2"), (("R-41/2025-08-10",), "R-401")],
)
def test_a_bill_that_does_not_exist_shows_what_does(town, arguments, shows):
    with pytest.raises(NotFound, match=shows):
        town.explain(*arguments)


def test_the_callers_decimal_context_changes_nothing(town):
    expected = town.explain("R-401/2025-12-10"), town.diff("R-401", 0), town.compare_revisions("R-401/2025-12-10")
    with localcontext(prec=2):
        found = town.explain("R-401/2025-12-10"), town.diff("R-401", 0), town.compare_revisions("R-401/2025-12-10")
    assert found == expected


def worked_out(arithmetic):
    """What a customer with a calculator would get, and what the line says it is."""
    plain = re.sub(r"(?<=\d),(?=\d)", "", arithmetic).replace("% of", "/100*").replace("$", "")
    plain = re.sub(r"[A-Za-z]", "", plain.split(", ")[0]).translate(str.maketrans("×÷−", "*/-"))
    return [eval(re.sub(r"[\d.]+", r"F('\g<0>')", side.strip()), {"F": Fraction}) for side in plain.split("=")]


@pytest.mark.parametrize("seed", range(24))
def test_every_sum_can_be_checked_with_a_calculator_and_every_source_exists(seed):
    book, own = histories.history(seed)
    with Ledger(":memory:", create=True) as ledger:
        ledger.append([*book, *own])
        ledger.bill()
        for statement in ledger.statements("A").statements:
            found = ledger.explain(f"A/{statement.end}")

            assert [(line.label, line.amount) for line in found.lines] == [(x.label, x.amount) for x in statement.lines]
            for line, billed in zip(found.lines, statement.lines, strict=True):
                left, right = worked_out(line.arithmetic)
                assert abs(left - right) <= Fraction(1, 200), line
                assert line.kind == "carry" or right == line.amount or line.amount == 0, line
                assert set(line.sources) <= {source.id for source in found.sources}
                if line.origins and line.kind in ("carry", "surplus"):
                    traced = sum(each.money if each.kwh is None else each.kwh for each in line.origins)
                    assert abs(traced) == abs(billed.quantity or line.amount), line
            origins = found.carryover.origins if found.carryover else []
            assert abs(sum(each.money or Decimal(0) for each in origins)) == abs(statement.carryover.money)
            if statement.carryover.kwh and "running balance" not in found.carryover.text:
                assert sum(each.kwh or 0 for each in origins) == statement.carryover.kwh
