"""The top third of a statement: who sends it, whose it is, where it goes and what is due."""

from typing import Any

from reportlab.lib.units import inch
from reportlab.platypus import HRFlowable, Spacer

from ledger.directory import DirectoryEntry
from nemledger.reports.paper import Paper
from nemledger.reports.pdf import accrual, style
from nemledger.reports.pdf.style import MARGIN, MUTED, TOP, WIDTH, fitted, grid, panel, text
from nemledger.reports.text import us_date
from tariffs.exact import dollars

_DUE_WIDTH, _GAP, _LABEL_WIDTH, _MASTHEAD = 176, 16, 76, 54
_LEFT = WIDTH - _DUE_WIDTH - _GAP
# From the page's top left corner. A #10 envelope's window is 4 1/2 by 1 1/8 inches, 7/8 from the left and 1/2 from
# the bottom. A sheet folded in three slides inside it, so only the address is printed where the window can come.
_WINDOW_TOP, _WINDOW_BOTTOM = 2.0 * inch, 11 / 3 * inch
_ADDRESS_LEFT, _ADDRESS_WIDTH, _ADDRESS_TOP, _ADDRESS_BOTTOM = 1.0 * inch, 3.3 * inch, 2.3 * inch, 3.1 * inch


def title(paper: Paper) -> str:
    statements = [bill.statement for bill in paper.bills if bill.statement]
    if not statements:
        return "Notice of a cancelled bill"
    return "Final net metering statement" if statements[-1].final else "Net metering statement"


def has_illegible_address(holder: DirectoryEntry) -> bool:
    return holder.is_mailable and any(map(style.has_codes, _addressed(holder)))


def head(paper: Paper, is_mail: bool) -> list[Any]:
    """One bill with no address leaves no room for a window."""
    left = _particulars(paper)
    if is_mail or paper.holder.is_mailable:
        above = _WINDOW_TOP - TOP - _MASTHEAD
        rows = [[fitted([left], _LEFT, above)], [_address(paper)], [""]]
        heights = [above + _ADDRESS_TOP - _WINDOW_TOP, _ADDRESS_BOTTOM - _ADDRESS_TOP, _WINDOW_BOTTOM - _ADDRESS_BOTTOM]
        window = ("LEFTPADDING", (0, 1), (0, 1), _ADDRESS_LEFT - MARGIN), ("VALIGN", (0, 1), (0, 1), "BOTTOM")
        left = grid(rows, [_LEFT], *style.padding(0, 0), *window, rowHeights=heights)
    top = grid([[left, "", _due(paper)]], [_LEFT, _GAP, _DUE_WIDTH], *style.padding(0, 0))
    return [_masthead(paper), top, *(accrual.explained(paper.accrual) if paper.accrual else ())]


def _masthead(paper: Paper) -> Any:
    utility = paper.utility
    name = text(title(paper), 13 if utility.name else 18, bold=True, colour=style.BLUE, right=bool(utility.name))
    contact = " · ".join(filter(None, (", ".join(utility.address.lines) if utility.address else "", utility.phone)))
    sender = [text(utility.name, 13, bold=True) if utility.name else name, text(contact, 8, colour=MUTED)]
    dated = [*([name] if utility.name else []), text(f"Issued {us_date(paper.issued)}", colour=MUTED, right=True)]
    widths = [WIDTH - 210, 210]
    return grid(
        [[fitted(sender, widths[0], _MASTHEAD - 14), dated], [_rule(), ""]],
        widths,
        *style.padding(0, 0),
        ("SPAN", (0, 1), (1, 1)),
        rowHeights=[_MASTHEAD - 12, 12],
    )


def _rule() -> Any:
    return HRFlowable(width=WIDTH, thickness=1.5, lineCap="butt", color=style.BLUE, spaceBefore=0, spaceAfter=0)


def _particulars(paper: Paper) -> Any:
    holder = paper.holder
    # Set small if it is very long, because the top of a statement must fit on one page.
    rows = [("Account", text(holder.account, 11 if len(style.legible(holder.account)) <= 200 else 6, bold=True))]
    if holder.name and not holder.is_mailable:
        rows.append(("Name", text(holder.name)))
    if holder.service_address:
        rows.append(("Service address", text(", ".join(holder.service_address.lines))))
    if style.has_codes(holder.account) or style.has_codes(holder.name or ""):
        rows.append(("", text("[U+…] is the Unicode number of a character that is not printed.", 7.5, colour=MUTED)))
    cells = [[text(name, colour=MUTED), value] for name, value in rows]
    on_the_baseline = ("TOPPADDING", (0, 0), (0, 0), 3.5)
    return grid(cells, [_LABEL_WIDTH, _LEFT - _LABEL_WIDTH], *style.padding(0, 1.5), on_the_baseline)


def _address(paper: Paper) -> Any:
    holder = paper.holder
    if holder.is_mailable:
        lines = [text(line, 10) for line in _addressed(holder)]
    else:
        lines = [text("NO ADDRESS: DO NOT MAIL", 13, bold=True, colour=style.RED)]
    return fitted(lines, _ADDRESS_WIDTH, _ADDRESS_BOTTOM - _ADDRESS_TOP)


def _addressed(holder: DirectoryEntry) -> list[str]:
    return [holder.name or "Account holder", *(holder.mail_to.lines if holder.mail_to else ())]


def _due(paper: Paper) -> Any:
    owed, label, remarks = paper.owed, "Amount due", []
    if owed.balance < 0:
        remarks.append(f"Your account is {dollars(-owed.balance)} in credit.")
    if owed.refund_due:
        remarks.append(f"A refund of {dollars(owed.refund_due)} is due to you.")
    if owed.balance > owed.amount_due:
        remarks.append(f"{dollars(owed.balance - owed.amount_due)} is not due until the true-up.")
    if later := paper.owed_after_run:
        bill = paper.bills[-1].event
        label = "Amount due, so far" if bill.revision > 1 else f"Amount due as of {us_date(bill.read_date)}"
        remarks.append(f"With later bills and payments, {dollars(later.amount_due)} was due on {us_date(paper.due)}.")
    amount = dollars(owed.amount_due)
    content = [
        text("Was due, before the revision" if paper.superseded else label, bold=True, colour=style.BLUE),
        text(amount, 22 if len(amount) < 12 else 13, bold=True, colour=MUTED if paper.superseded else style.INK),
        Spacer(0, 3),
    ]
    if not (later or paper.superseded):
        content.append(text(f"Due date {us_date(paper.due)}" if owed.amount_due else "No payment is due.", bold=True))
    content.append(text(" ".join(remarks), 8, colour=MUTED))
    content += accrual.in_the_box(paper.accrual) if paper.accrual else []
    return panel(content, style.PALE_BLUE, style.BLUE, _DUE_WIDTH)
