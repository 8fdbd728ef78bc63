"""What became of surplus and credit at a closing, where no line shows it."""

from collections.abc import Iterator

from nemledger.dispute.explanation import Note
from nemledger.dispute.phrases import day, kwh
from nemledger.dispute.settlement_words import period_net
from nemledger.dispute.workings import Workings
from projections.fold.surplus import asked_for
from projections.fold.true_ups import ExportsWerePaid, PayOutCredit
from tariffs.exact import dollars
from tariffs.statement import TrueUp


def true_up_notes(workings: Workings) -> Iterator[Note]:
    step, rules = workings.step, workings.rules
    forfeiture = rules.clauses.get("forfeiture")
    if step.surplus and step.surplus.disposition == "forfeited":
        text = f"The {kwh(step.surplus.kwh)} of surplus stayed with the utility, unpaid."
        text += " The program pays nothing for surplus." if rules.surplus == "none" else _why_not_rolled_over(workings)
        yield Note("forfeited", text, forfeiture or rules.clause("surplus"))
    if not (true_up := step.statement.true_up):
        return
    if not true_up.surplus_kwh:
        yield Note("no_surplus", _why_no_surplus(true_up, workings), rules.clause("surplus"))
    if step.surplus and true_up.disposition == "rolled_over":
        election = step.surplus.election
        asked = f"as the election of {day(election.date)} asks" if election else "as the program provides"
        text = f"The {kwh(true_up.surplus_kwh)} of surplus are rolled over to cover use in the next period, {asked}."
        yield Note("rolled_over", text, rules.clause("surplus"), (election.id,) if election else ())
    if true_up.forfeited_money:
        credit = "Credit at retail prices" if rules.exports_in_force == "retail" else "Credit for exports"
        charges = "charges" if rules.credit_pays == "charges" else "energy charges"
        text = (
            f"An unused credit of {dollars(true_up.forfeited_money)} was reset to zero. {credit} "
            f"only offsets {charges} within its own period: it is not paid out or carried past the true-up."
        )
        yield Note("credit_reset", text, forfeiture or rules.clause("true_up"))
    if step.after.money > 0 and not any(line.kind == "true_up" for line in step.statement.lines):
        text = (
            f"The running balance of {dollars(step.after.money)} is not charged, because over the period "
            f"the account used no more kWh than it sent{' and had rolled over' if step.after.rolled_in_kwh else ''}."
        )
        yield Note("balance_not_owed", text, rules.clause("true_up"))
    if true_up.recs_kwh:
        text = f"Renewable energy credits for {kwh(true_up.recs_kwh)} passed to the utility."
        yield Note("recs", text, rules.clause("recs_to_utility"))


def _why_not_rolled_over(workings: Workings) -> str:
    surplus, true_up, rules = workings.step.surplus, workings.step.statement.true_up, workings.rules
    assert surplus
    if not true_up or "rollover" not in (rules.surplus, asked_for(surplus.election, rules)):
        return ""
    if true_up.reason == "annual":
        return " They could not be rolled over, because the next period's rules have no use for kWh."
    return " Surplus is rolled over only at an annual true-up, and this is not one."


def _why_no_surplus(true_up: TrueUp, workings: Workings) -> str:
    step = workings.step
    if isinstance(step.terms.settling, (ExportsWerePaid, PayOutCredit)):
        return "No surplus: this program pays for exports in money, read by read."
    if step.after.rolled_in_kwh:
        return f"No surplus is left. {period_net(step.after)}"
    return f"No surplus: since {day(true_up.start)} the account did not send more than it used."
