"""What became of the account since its last statement: the balance, and the bills that were revised."""

from decimal import Decimal
from typing import Any

from reportlab.platypus import Spacer

from ledger.events import BillIssued
from nemledger.accounts.running_balance import BalanceLine
from nemledger.common.wording import carryover_change, counted
from nemledger.dispute.changes import Cause
from nemledger.dispute.phrases import signed
from nemledger.reports.paper import Paper, PaperBill
from nemledger.reports.pdf import style
from nemledger.reports.pdf.style import AMOUNT_WIDTH, MUTED, WIDTH, panel, ruled, section, text, titles
from nemledger.reports.text import us_date, with_us_dates
from tariffs.exact import NO_MONEY, dollars, figure
from tariffs.statement import Statement


def notices(paper: Paper) -> list[Any]:
    found = []
    if (old := paper.superseded) and (later := old.superseded_by):
        word, verb = ("SUPERSEDED", "replaces") if isinstance(later, BillIssued) else ("CANCELLED", "cancels")
        which = "this one" if len(paper.bills) == 1 else f"the bill of {us_date(later.read_date)}"
        words = f"Revision {later.revision} {verb} {which}. Keep this for your records, and do not pay from it."
        found.append(panel([text(word, 11, bold=True, colour=style.RED), text(words)], style.PALE_RED, style.RED))
    if revised := [bill for bill in paper.bills if bill.event.revision > 1]:
        word, words = _revised(revised)
        if new := len(paper.bills) - len(revised):
            word = f"{counted(new, 'new bill').upper()}, AND {'' if revised[1:] else 'A '}{word}"
        content = [text(word, 11, bold=True), text(words + _effect(paper, revised))]
        found.append(panel(content, style.PALE_SUN, style.SUN))
    return [part for notice in found for part in (Spacer(0, 8), notice)]


def _revised(bills: list[PaperBill]) -> tuple[str, str]:
    event = bills[0].event
    if len(bills) > 1:
        return "REVISED BILLS", f"{counted(len(bills), 'earlier bill')} changed, as shown below. "
    if bills[0].statement is None:
        return "CANCELLATION", f"The bill of {us_date(event.read_date)} no longer stands. "
    return "REVISED BILL", f"This replaces revision {event.revision - 1} of the bill of {us_date(event.read_date)}. "


def _effect(paper: Paper, revised: list[PaperBill]) -> str:
    written_off = sum((line.amount for line in paper.lines if line.type == "write_off"), NO_MONEY)
    net = sum((bill.event.posted for bill in revised), written_off)
    sentences = [f"{_moved(net)}." if net else "That alone does not change your balance."]
    if written_off:
        sentences.append(f"That allows for {dollars(abs(written_off))} written off.")
    last = revised[-1]
    if last.replaced and last.statement:
        carried = carryover_change(last.replaced.carryover, last.statement.carryover)
        sentences += [f"The bill of {us_date(last.event.read_date)} carries forward {carried}."] if carried else []
    if any(others := paper.other_revisions):
        together = sum(others, net)
        sentences.append(
            f"The same run revised {counted(len(others), 'other bill')}, by {signed(sum(others, NO_MONEY))}, "
            "and any of an earlier date are in the previous balance. "
            f"In all, {_moved(together) if together else 'your balance is not changed'}."
        )
    return " ".join(sentences)


def _moved(amount: Decimal) -> str:
    return f"{dollars(abs(amount))} was {'added to' if amount > 0 else 'taken off'} your balance"


def balance(paper: Paper) -> list[Any]:
    opening = "Opening balance" if paper.is_first else "Previous balance"
    moved = (line for line in paper.lines if line.amount or line.type != "revision")
    entries = [(_dated(line), line.amount) for line in moved]
    if not (paper.is_first and any(line.type == "opening" for line in paper.lines)):
        entries.insert(0, (opening, paper.opening))
    rows = [[text(label), text(dollars(amount), right=True)] for label, amount in entries]
    closing = "Balance (a credit)" if paper.owed.balance < 0 else "Balance"
    rows.append([text(closing, bold=True), text(dollars(paper.owed.balance), bold=True, right=True)])
    return [*section("Your account"), ruled(rows, [WIDTH - AMOUNT_WIDTH, AMOUNT_WIDTH])]


def _dated(line: BalanceLine) -> str:
    names_its_date = line.type in ("bill", "revision", "cancellation", "reversal")
    return line.label if names_its_date else f"{line.label}, {us_date(line.date)}"


def revisions(paper: Paper) -> list[Any]:
    """Each cause is told once, however many bills it reached."""
    revised = [bill for bill in paper.bills if bill.replaced]
    if not revised:
        return []
    causes = {cause.id: cause for bill in revised for cause in bill.causes}
    numbers = {id: number for number, id in enumerate(causes, 1)}
    accrues = ["Accrued, change"] if any(map(_accrued_change, revised)) else []
    headings = ["Net kWh was", "Net kWh is", "Total was", "Total is", "Change", *accrues]
    rows = [titles("Bill of", "Why", *headings, words=2)]
    listed = [bill for bill in revised if bill.event.posted or not bill.has_the_same_energy] or revised
    for bill in listed:
        why = " ".join(f"({numbers[cause.id]})" for cause in bill.causes)
        figures = (*map(_net_kwh, (bill.replaced, bill.statement)), *map(_total, (bill.replaced, bill.statement)))
        changes = [bill.event.posted, *([_accrued_change(bill)] if accrues else [])]
        cells = (text(words, right=True) for words in (*figures, *map(signed, changes)))
        rows.append([text(us_date(bill.event.read_date)), text(why), *cells])
    # What has accrued is a running sum, so the last bill's change is that of them all.
    in_all = [
        sum((bill.event.posted for bill in revised), NO_MONEY),
        *([_accrued_change(revised[-1])] if accrues else []),
    ]
    rows.append([text("In all", bold=True), *[""] * 5, *(text(signed(each), bold=True, right=True) for each in in_all)])
    told = [text(f"({numbers[id]}) {_told(cause)}", 8.5) for id, cause in causes.items()]
    if len(revised) > 1:
        note = "A change to one bill reaches later ones through what it carries forward."
        if others := len(revised) - len(listed):
            note += f" That is all that changed on {counted(others, 'other bill')}."
        if accrues:
            note += " Accrued charges are a running total, so only their last change counts."
        told.append(text(note, 8, colour=MUTED))
    widths = [*[68 if accrues else 76] * 5, *[78] * len(accrues)]
    table = ruled(rows, [66, WIDTH - 66 - sum(widths), *widths], repeatRows=1)
    return [*section("What changed, and why"), table, Spacer(0, 3), *told]


def _told(cause: Cause) -> str:
    return f"{with_us_dates(cause.description)}." + (f" Reason: {cause.reason}" if cause.reason else "")


def _accrued_change(bill: PaperBill) -> Decimal:
    old, new = bill.replaced, bill.statement
    return new.carryover.money - old.carryover.money if old and new else NO_MONEY


def _net_kwh(statement: Statement | None) -> str:
    return figure(statement.delivered_kwh - statement.received_kwh) if statement else ""


def _total(statement: Statement | None) -> str:
    return dollars(statement.total) if statement else "Cancelled"
