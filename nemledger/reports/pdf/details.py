"""The body of a bill: the true-up, its lines with their clauses, and the year."""

from collections.abc import Sequence
from typing import Any

from reportlab.platypus import Spacer

from nemledger.common import wording
from nemledger.reports.pdf import style
from nemledger.reports.pdf.chart import LOWEST, YearChart
from nemledger.reports.pdf.style import AMOUNT_WIDTH, MUTED, WIDTH, ruled, section, text, titles
from nemledger.reports.text import with_us_dates
from tariffs.exact import NO_MONEY, dollars
from tariffs.statement import Statement, TrueUp


def charges(statement: Statement) -> list[Any]:
    clauses = {clause: n for n, clause in enumerate(dict.fromkeys(line.clause for line in statement.lines), 1)}
    rows = [
        [
            text(with_us_dates(line.label)),
            text(wording.arithmetic(line), colour=MUTED, right=True),
            text(f"[{clauses[line.clause]}]", colour=MUTED, right=True),
            text(dollars(line.amount), right=True),
        ]
        for line in statement.lines
    ]
    total = "Total of this bill" if statement.payment_due else "Total, not due until the true-up"
    last = [text(total, bold=True), "", "", text(dollars(statement.total), bold=True, right=True)]
    widths = [WIDTH - 200 - AMOUNT_WIDTH, 152, 48, AMOUNT_WIDTH]
    table = ruled([titles("Item", "Basis", "Clause", "Amount"), *rows, last], widths, repeatRows=1)
    cited = text("  ".join(f"[{number}] {clause}" for clause, number in clauses.items()), 7.5, colour=MUTED)
    return [*section("Charges and credits"), table, Spacer(0, 3), cited]


def true_up(statement: Statement, closed: TrueUp) -> list[Any]:
    title = text(wording.TRUE_UP_TITLES[closed.reason], 11, bold=True, colour=style.BLUE)
    first, *rest = wording.true_up_sentences(closed)
    settled = sum((line.amount for line in statement.lines if line.kind == "true_up"), NO_MONEY)
    outcome = f"This bill {'charges' if settled > 0 else 'refunds'} {dollars(abs(settled))} for the period's energy."
    sentences = text(with_us_dates(" ".join([first, *([outcome] if settled else []), *rest])))
    return [Spacer(0, 8), style.panel([title, sentences], style.PALE_BLUE, style.BLUE)]


def year(statements: Sequence[Statement]) -> list[Any]:
    return [*section("Your energy, bill by bill, in kWh", LOWEST), YearChart(statements)] if statements else []
