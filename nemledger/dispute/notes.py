"""What did not happen on a statement, and what no line of it shows."""

from collections.abc import Iterator

from ledger.customer_generator import CustomerGenerator
from ledger.events import AdjustmentPosted
from nemledger.dispute.descriptions import describe, events_by_id
from nemledger.dispute.election_notes import billing_notes, surplus_notes
from nemledger.dispute.explanation import Note
from nemledger.dispute.phrases import day, signed
from nemledger.dispute.true_up_notes import true_up_notes
from nemledger.dispute.workings import Workings
from projections.bills.runs import is_write_off
from tariffs.exact import dollars
from tariffs.pricing.riders import riders_in_force


def notes_on(workings: Workings, now: CustomerGenerator) -> list[Note]:
    return [
        *surplus_notes(workings, now),
        *true_up_notes(workings),
        *_on_the_minimum(workings),
        *billing_notes(workings, now),
        *_on_what_waits(workings),
        *_on_the_rate(workings),
        *_on_the_reads(workings),
    ]


def adjustment_notes(account: CustomerGenerator, bill: str, revision: int | None) -> Iterator[Note]:
    """Adjustments that name the bill. A write-off belongs to the revision that brought it, and to later ones."""
    for event in account.live.values():
        if not (isinstance(event, AdjustmentPosted) and event.bill == bill):
            continue
        text = f"An adjustment of {signed(event.amount)} is on the balance, and not in this total. {event.label}."
        if not is_write_off(event):
            yield Note("adjustment", text, None, (event.id,))
        elif revision and int(event.id.rpartition("#")[2].partition(":")[0]) <= revision:
            yield Note("write_off", text, None, (event.id,))


def _on_the_minimum(workings: Workings) -> Iterator[Note]:
    step = workings.step
    if step.carried.withheld:
        text = (
            f"{dollars(step.carried.withheld)} of credit was kept and not spent: credit pays a bill down to the "
            f"rate's minimum of {dollars(step.standing.minimum)}, and no further."
        )
        yield Note("credit_kept", text, workings.rules.clause("minimum_uses_credit"), (step.span.last.id,))


def _on_what_waits(workings: Workings) -> Iterator[Note]:
    step, rules = workings.step, workings.rules
    if step.open_period and step.terms.settling.due:
        text = f"No true-up yet: the period closes at the first read on or after {day(step.terms.settling.due)}."
        yield Note("no_true_up", text, rules.clause("settlement"))
    if step.after.amended_on == step.span.start:
        text = (
            "The program was amended. Having no settlement date to wait for, this read is the first under the change."
        )
        yield Note("amended", text, None, (step.terms.program.source,))
    if not step.statement.payment_due:
        yield Note(
            "not_due", "Nothing has to be paid yet: this total falls due at the true-up.", rules.clause("payment")
        )


def _on_the_rate(workings: Workings) -> Iterator[Note]:
    step, rules = workings.step, workings.rules
    for change in workings.account.rate_changes:
        if step.span.start < change.date < step.span.end and change.rate != step.service.rate:
            text = (
                f"The move to rate {change.rate} on {day(change.date)} is not on this bill: a new rate applies "
                "from the first read that starts on or after its date."
            )
            yield Note("rate_change_pending", text, None, (change.id,))
    in_force = riders_in_force(step.span, rules)
    for rider in step.span.last.schedule.riders:
        if rider not in in_force:
            text = f"{rider.label} is not charged, because the non-bypassable charge replaces it."
            yield Note("rider_left_off", text, rules.clause("nbc"), (step.span.last.id,))


def _on_the_reads(workings: Workings) -> Iterator[Note]:
    step, account = workings.step, workings.account
    for read in step.all_reads:
        if read.replaces:
            yield Note("read", f"{describe(read, events_by_id(account))}.", None, (read.id, read.replaces))
        if read.quality == "estimated":
            yield Note("read", "The read is an estimate. An actual read would revise this bill.", None, (read.id,))
    if (connected := account.interconnection) and step.span.start < connected.date:
        text = f"The read starts before the interconnection on {day(connected.date)}, and is billed whole."
        yield Note("read", text, None, (connected.id,))
