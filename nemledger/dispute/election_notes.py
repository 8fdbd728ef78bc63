"""Elections that did not count, and why."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from ledger.customer_generator import CustomerGenerator, latest
from ledger.events import BillingElected, SurplusElected, Voided
from nemledger.dispute.descriptions import SURPLUS_OPTIONS
from nemledger.dispute.explanation import Note
from nemledger.dispute.phrases import count, day, spaced
from nemledger.dispute.workings import Workings
from projections.fold.period import SettlementPeriod
from projections.fold.surplus import Surplus, asked_for
from projections.fold.terms import terms_of
from tariffs.exact import ZERO
from tariffs.statement import Unknown

Election = SurplusElected | BillingElected


def surplus_notes(workings: Workings, now: CustomerGenerator) -> Iterator[Note]:
    """`now` may hold a late election that was recorded after the bill. It changes nothing, and staff are asked why."""
    step, rules = workings.step, workings.rules
    if rules.surplus != "elected" or (step.surplus and not step.surplus.kwh):
        return
    # Before the true-up, this asks which election would count.
    surplus = step.surplus or step.terms.settling.surplus(ZERO, step.statement.end, workings.account, workings.book)
    counted = surplus.election
    is_unpaid = surplus.disposition == "forfeited" and asked_for(counted, rules) == "none"
    late = _late_surplus_election(workings, surplus, now)
    clause = rules.clause("surplus")
    if late:
        missed = _missed(late, now.surplus_elections, surplus.cutoff, workings)
        if is_unpaid:
            text = f"No compensation: the election of {day(late.date)} {missed}."
        else:
            outcome = SURPLUS_OPTIONS[asked_for(counted, rules)]
            text = (
                f"The election of {day(late.date)} ({SURPLUS_OPTIONS[late.option]} for surplus) {missed}. "
                f"Any surplus in this period earns {outcome}."
            )
        yield Note(
            "late_election", text, rules.clause("notice_days") if _needs_notice(workings) else clause, (late.id,)
        )
    if not is_unpaid:
        return
    if counted and counted.option == "none":
        text = f"No compensation: the election of {day(counted.date)} asks for none."
        yield Note("declined", text, clause, (counted.id,))
    elif counted and not rules.offers(counted.option):
        asks = f"asks for {SURPLUS_OPTIONS[counted.option]}, which the program does not offer for this period"
        text = f"No compensation: the election of {day(counted.date)} {asks}."
        yield Note("not_offered", text, rules.clause("surplus_options"), (counted.id,))
    elif counted:
        text = f"No compensation: the election of {day(counted.date)} has no W-9 form with it, which the program needs."
        yield Note("missing_w9", text, rules.clause("needs_w9"), (counted.id,))
    elif not late:
        text = f"No compensation: it must be asked for, and no election is dated on or before {day(surplus.cutoff)}."
        yield Note("missing_election", text, clause)
    yield from _voided(workings.account, surplus.cutoff)


def billing_notes(workings: Workings, now: CustomerGenerator) -> Iterator[Note]:
    terms, rules = workings.step.terms, workings.rules
    if terms.carrying.unit != "money" or not rules.offers_billing_election:
        return
    billed = "annual" if terms.is_annual else "monthly"
    stays = f"Energy is still billed {'once a year' if terms.is_annual else 'monthly'}"
    late = [
        each for each in now.billing_elections if terms.settling.deadline < each.date <= workings.step.statement.end
    ]
    wanted = late[-1] if late else terms.carrying.election
    if wanted is None or wanted.billing == billed:
        return
    election = f"the election of {day(wanted.date)} for {wanted.billing} billing"
    customer_class = workings.account.service_on(workings.step.after.start).customer_class
    if customer_class not in rules.annual_billing_classes:
        text = f"{stays}: {election} has no effect, because {spaced(customer_class)} accounts are not offered it."
        yield Note("billing_election_unused", text, rules.clause("annual_billing_classes"), (wanted.id,))
    else:
        clause = rules.clause("notice_days" if rules.notice_days else "annual_billing_classes")
        text = f"{stays}: {election} {_missed(wanted, now.billing_elections, terms.settling.deadline, workings)}."
        yield Note("late_billing_election", text, clause, (wanted.id,))


def _late_surplus_election(workings: Workings, surplus: Surplus, now: CustomerGenerator) -> SurplusElected | None:
    """The first one past the cutoff that asks for something else."""
    got, end = asked_for(surplus.election, workings.rules), workings.step.statement.end
    for election in now.surplus_elections:
        if election.date > surplus.cutoff and asked_for(election, workings.rules) != got:
            # One made after the statement is worth a word only where it could have been meant for it.
            is_near = surplus.disposition == "forfeited" and not (_needs_notice(workings) and election.date > end)
            return election if election.date <= end or is_near else None
    return None


def _needs_notice(workings: Workings) -> bool:
    return workings.step.terms.settling.needs_notice


def _missed(election: Election, others: Sequence[Election], deadline: date, workings: Workings) -> str:
    missed = f"missed the deadline of {day(deadline)} by {count((election.date - deadline).days, 'day')}"
    recorded = "" if election.id in workings.account.live else " (it was recorded after this bill was issued)"
    return f"{missed}, and {_what_becomes_of(election, others, workings)}{recorded}"


def _what_becomes_of(election: Election, others: Sequence[Election], workings: Workings) -> str:
    last = next((step for step in (workings.step, *workings.later) if not step.open_period), None)
    if last and last.statement.final:
        return "service ended before it could count"
    if isinstance(election, SurplusElected) and not _needs_notice(workings):
        return f"counts only for {'true-ups' if workings.step.statement.true_up else 'reads'} from that day on"
    starts = last.statement.end if last else workings.step.terms.settling.due
    if starts is None or election.date > (deadline := _deadline_after(starts, workings)):
        return "counts from the first period whose deadline it meets"
    if (winner := latest(others, deadline)) and winner is not election:
        return f"gives way next year to the election of {day(winner.date)}"
    return "counts from next year" + (f", the period that starts on {day(starts)}" if last else "")


def _deadline_after(starts: date, workings: Workings) -> date:
    """That of the period which starts then or, with its first read still to come, the earliest that it could be."""
    first_read = next((s.statement.end for s in workings.later if s.statement.start == starts), starts + timedelta(1))
    try:
        return terms_of(workings.account, workings.book, SettlementPeriod(starts, first_read)).settling.deadline
    except Unknown:
        return date.min


def _voided(account: CustomerGenerator, cutoff: date) -> Iterator[Note]:
    for record in account.records:
        election, retirer = record.event, account.retired_by.get(record.event.id)
        if isinstance(election, SurplusElected) and isinstance(retirer, Voided) and election.date <= cutoff:
            text = f"The election of {day(election.date)} was voided, so it does not count."
            yield Note("voided_election", text, None, (election.id, retirer.id))
