"""The body of a bill: its lines with their clauses, the true-up, the account and the year."""

from collections.abc import Sequence
from typing import Any

from reportlab.platypus import CondPageBreak, KeepTogether, Spacer

from nemledger.common import wording
from nemledger.reports.paper import PaperBill
from nemledger.reports.pdf import style
from nemledger.reports.pdf.chart import year_chart
from nemledger.reports.pdf.style import MUTED, WIDTH, grid, heading, text
from tariffs.exact import NO_MONEY, dollars
from tariffs.statement import Statement, TrueUp

_AMOUNT_WIDTH = 96
# A heading is never left at the foot of a page without a few rows under it.
_ROOM_TO_START = 84


def charges(statement: Statement) -> list[Any]:
    clauses = {clause: n for n, clause in enumerate(dict.fromkeys(line.clause for line in statement.lines), 1)}
    rows = [
        [
            text(line.label),
            text(wording.arithmetic(line), colour=MUTED, right=True),
            text(f"[{clauses[line.clause]}]", colour=MUTED, right=True),
            text(dollars(line.amount), right=True),
        ]
        for line in statement.lines
    ]
    titles = [
        text(name, 8, colour=MUTED, right=bool(n)) for n, name in enumerate(("Item", "Basis", "Clause", "Amount"))
    ]
    total = "Total of this bill" if statement.payment_due else "Total, not due until the true-up"
    last = [text(total, bold=True), "", "", text(dollars(statement.total), bold=True, right=True)]
    table = _ruled([titles, *rows, last], [WIDTH - 200 - _AMOUNT_WIDTH, 152, 48, _AMOUNT_WIDTH], repeatRows=1)
    cited = text("  ".join(f"[{number}] {clause}" for clause, number in clauses.items()), 7.5, colour=MUTED)
    return [CondPageBreak(_ROOM_TO_START), heading("Charges and credits"), table, Spacer(0, 3), cited]


def true_up(statement: Statement, closed: TrueUp) -> list[Any]:
    title = text(wording.TRUE_UP_TITLES[closed.reason], 11, bold=True, colour=style.BLUE)
    first, *rest = wording.true_up_sentences(closed)
    settled = sum((line.amount for line in statement.lines if line.kind == "true_up"), NO_MONEY)
    outcome = f"This bill {'charges' if settled > 0 else 'refunds'} {dollars(abs(settled))} for the period's energy."
    sentences = text(" ".join([first, *([outcome] if settled else []), *rest]))
    return [Spacer(0, 10), style.panel([title, sentences], style.PALE_BLUE, style.BLUE)]


def account(bill: PaperBill, statement: Statement) -> list[Any]:
    before = bill.owed.balance - statement.total - sum(each.amount for each in bill.activity)
    opening = f"Balance on {bill.year[-2].end}" if len(bill.year) > 1 else "Opening balance"
    entries = [
        (opening, before),
        *((f"{each.label}, {each.date}", each.amount) for each in bill.activity),
        ("This bill", statement.total),
    ]
    rows = [[text(label), text(dollars(amount), right=True)] for label, amount in entries]
    closing = "Balance (a credit)" if bill.owed.balance < 0 else "Balance"
    rows.append([text(closing, bold=True), text(dollars(bill.owed.balance), bold=True, right=True)])
    table = _ruled(rows, [WIDTH - _AMOUNT_WIDTH, _AMOUNT_WIDTH])
    return [CondPageBreak(_ROOM_TO_START), heading("Your account"), table]


def year(statements: Sequence[Statement]) -> list[Any]:
    return [KeepTogether([heading("Your energy, bill by bill, in kWh"), year_chart(statements)])]


def _ruled(rows: Sequence[Sequence[Any]], widths: Sequence[float], **options: Any) -> Any:
    """Its last row is a total, which stays on a page with the row before."""
    return grid(
        rows,
        widths,
        ("LINEBELOW", (0, 0), (-1, -2), 0.4, style.RULE),
        ("LINEABOVE", (0, -1), (-1, -1), 0.9, style.INK),
        # Only a row taller than a page is cut in two.
        splitInRow=1,
        rowSplitRange=(1, -2),
        **options,
    )
