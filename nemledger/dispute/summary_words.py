"""The opening sentences of an explanation: what the bill covers, and where it stands."""

from collections.abc import Sequence
from datetime import date

from nemledger.common import wording
from nemledger.dispute.phrases import count, day, kwh, signed
from nemledger.dispute.revisions import RevisionChange
from projections.bills.issued import Bill
from projections.fold.step import Step
from tariffs.exact import ZERO, dollars
from tariffs.statement import Statement


def what_it_covers(step: Step) -> list[str]:
    statement = step.statement
    delivered, received = statement.delivered_kwh, statement.received_kwh
    if any(read.net_only for read in step.reads):
        measured = f"The meter gave only the difference: net use of {kwh(delivered - received)}."
    else:
        measured = f"The grid delivered {kwh(delivered)} and received {kwh(received)}."
    if step.production:
        measured += f" The generator produced {kwh(sum(step.flows.exports, ZERO))}."
    total = statement.total
    sentences = [
        f"It covers {day(statement.start)} to {day(statement.end)} ({count(step.span.days, 'day')}), "
        f"on rate {statement.rate} under {step.terms.program.rules.title}.",
        measured,
        f"The total is {f'a credit of {dollars(-total)}' if total < 0 else dollars(total)}.",
    ]
    if statement.true_up:
        title = wording.TRUE_UP_TITLES[statement.true_up.reason]
        sentences.append(
            f"It carries the {title[0].lower()}{title[1:]}, for the days since {day(statement.true_up.start)}."
        )
    return sentences + (["It is the final bill."] if statement.final else [])


def how_it_was_issued(bill: Bill, on: date, previous: Bill | None) -> str:
    if bill.statement is None:
        return (
            f"This bill was cancelled on {day(on)}, because the account no longer had a statement for the read date "
            f"{day(bill.read_date)}. The cancellation posted {signed(bill.posted)}, which undoes what had been billed."
        )
    if previous is None:
        return f"This bill was issued on {day(on)}."
    was = f"was {dollars(previous.statement.total)}" if previous.statement else "cancelled it"
    return (
        f"This is revision {bill.revision}, issued on {day(on)}. Revision {previous.revision} {was}, "
        f"so this one posted {signed(bill.posted)}."
    )


def where_it_stands(
    bill: Bill, revisions: Sequence[Bill], now: Statement | None, since: RevisionChange | None
) -> list[str]:
    latest, sentences = revisions[-1], []
    if latest.revision != bill.revision:
        how = f"which is {dollars(latest.statement.total)}" if latest.statement else "which cancels it"
        sentences.append(f"It has been superseded: the latest is revision {latest.revision}, {how}.")
    elif since and now:
        is_same = bill.statement and not since.change
        what = "the same total, with other figures" if is_same else f"a total of {dollars(now.total)}"
        action = "revise it" if bill.statement else "issue it again"
        sentences.append(f"It is outdated: the ledger now gives {what}, and the next billing run will {action}.")
    elif since:
        sentences.append("It is outdated: its read date no longer exists, and the next billing run will cancel it.")
    return sentences
