"""Statements' parts, flowed onto as many pages as they need."""

import io
import threading
from collections.abc import Sequence
from typing import Any

import msgspec
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import ActionFlowable, BaseDocTemplate, Frame, PageTemplate

from ledger.events import BillIssued
from nemledger.reports.paper import Paper
from nemledger.reports.pdf import account, details, energy, head, style
from nemledger.reports.pdf.style import MARGIN, PAGE, REGULAR, TOP, WIDTH

# reportlab's fonts belong to the process, and making a subset of one moves its read position.
_ONE_AT_A_TIME = threading.Lock()
_BOTTOM, _FOOTER, _FOOTER_SIZE = 42, 28, 7.5


class Envelopes(msgspec.Struct, frozen=True):
    """Some of a run's `count`, numbered from `first`. Printed on both sides, each starts on a sheet of its own."""

    run: int
    first: int
    count: int
    both_sides: bool


def render(paper: Paper) -> bytes:
    """One bill."""
    event = paper.bills[0].event
    return _render([paper], f"{head.title(paper)} {event.bill}, revision {event.revision}", None)


def render_mail(papers: Sequence[Paper], envelopes: Envelopes) -> bytes:
    return _render(papers, "", envelopes)


def _render(papers: Sequence[Paper], title: str, envelopes: Envelopes | None) -> bytes:
    with _ONE_AT_A_TIME:
        style.load_fonts()
        written, pages = io.BytesIO(), _Pages(papers, envelopes)
        document = BaseDocTemplate(
            written,
            pagesize=PAGE,
            title=title,
            author="",
            subject="",
            creator="nemledger",
            lang="en-US",
            initialFontName=REGULAR,
            # No clock and no random id, so that a bill has the same bytes each time.
            invariant=True,
        )
        frame = Frame(MARGIN, _BOTTOM, WIDTH, PAGE[1] - TOP - _BOTTOM, 0, 0, 0, 0)
        document.addPageTemplates(PageTemplate(frames=[frame], onPageEnd=pages.end_page))
        document.build([part for paper in papers for part in (*_parts(paper, envelopes is not None), _End(pages))])
        return written.getvalue()


def _parts(paper: Paper, is_mail: bool) -> list[Any]:
    parts = [*head.head(paper, is_mail), *account.notices(paper), *account.balance(paper), *account.revisions(paper)]
    for bill in paper.bills:
        # A bill that a correction only passed through is among the revisions, and is not shown again.
        if (statement := bill.statement) and (bill is paper.bills[-1] or not bill.has_the_same_energy):
            parts += energy.service(bill, statement)
            parts += details.true_up(statement, statement.true_up) if statement.true_up else []
            parts += details.charges(statement)
    return parts + details.year(paper.year)


class _Pages:
    """Says on each page whose it is, whether it still stands, and whether more of the statement follows."""

    def __init__(self, papers: Sequence[Paper], envelopes: Envelopes | None) -> None:
        self._papers, self._envelopes = papers, envelopes
        self._done, self._page, self._ending = 0, 0, ""

    def end_page(self, canvas: Any, _: object) -> None:
        self._page += 1
        paper = self._papers[self._done]
        later = paper.superseded and paper.superseded.superseded_by
        mark = "" if later is None else "SUPERSEDED · " if isinstance(later, BillIssued) else "CANCELLED · "
        page = mark + (self._ending or f"Page {self._page}, continued")
        (before, after), name = self._reference(paper), style.legible(paper.holder.account)
        room = WIDTH - stringWidth(f"{before}{after}    {page}", REGULAR, _FOOTER_SIZE)
        while stringWidth(name, REGULAR, _FOOTER_SIZE) > room:
            name = name[:-2] + "…"
        canvas.saveState()
        canvas.setFont(REGULAR, _FOOTER_SIZE)
        canvas.setFillColor(style.RED if later else style.MUTED)
        canvas.drawString(MARGIN, _FOOTER, f"{before}{name}{after}")
        canvas.drawRightString(MARGIN + WIDTH, _FOOTER, page)
        if self._page == 1 and (self._envelopes or paper.holder.is_mailable):
            canvas.setStrokeColor(style.MUTED)
            # Where to fold it, which also shows in a stack where each envelope starts.
            canvas.line(18, PAGE[1] * 2 / 3, 32, PAGE[1] * 2 / 3)
        canvas.restoreState()

    def end_statement(self, document: Any) -> None:
        self._ending = f"Page {self._page + 1} of {self._page + 1}"
        document.handle_pageBreak()
        if self._envelopes and self._envelopes.both_sides and self._page % 2:
            self._ending = "This side is blank on purpose"
            document.clean_hanging()
            document.handle_pageBreak()
        self._done, self._page, self._ending = self._done + 1, 0, ""

    def _reference(self, paper: Paper) -> tuple[str, str]:
        """What stands before and after the account's name."""
        if mail := self._envelopes:
            return f"Envelope {mail.first + self._done:,} of {mail.count:,} · Account ", f" · run {mail.run}"
        event, position = paper.bills[0].event, paper.bills[0].position
        return "Bill ", f"/{event.read_date} · revision {event.revision} · ledger position {position}"


class _End(ActionFlowable):  # type: ignore[misc]
    def __init__(self, pages: _Pages) -> None:
        super().__init__()
        self.apply = pages.end_statement
