"""A bill explained, its revisions side by side, and its PDF."""

from collections.abc import Sequence

from nemledger.dispute.changes import LineChange
from nemledger.dispute.explaining import explain
from nemledger.dispute.revisions import compare_revisions
from nemledger.reports.printing import statement_pdf
from nemledger.reports.text import safe_file_name
from nemledger.web.desk.visit import Reply, Visit, download
from tariffs.exact import NO_MONEY
from tariffs.statement import Statement


def bill_name(visit: Visit) -> str:
    return f"{visit.text('account')}/{visit.day('date') or visit.text('date')}"


def bill_page(visit: Visit) -> Reply:
    found = explain(visit.ledger, bill_name(visit), visit.count("revision"), visit.as_of)
    return visit.page("bill.html", account=found.account, bill=found, sources={each.id: each for each in found.sources})


def revisions_page(visit: Visit) -> Reply:
    found = compare_revisions(visit.ledger, bill_name(visit), as_of=visit.as_of)
    steps = [
        (earlier, later, change, _every_line(later.statement, change.lines))
        for earlier, later, change in zip(found.revisions, found.revisions[1:], found.changes, strict=False)
    ]
    return visit.page("revisions.html", account=found.account, end=visit.day("date"), steps=steps[::-1])


def bill_pdf(visit: Visit) -> Reply:
    revision = visit.count("revision")
    content = statement_pdf(visit.ledger, bill_name(visit), revision, as_of=visit.as_of)
    suffix = f"-{visit.day('date')}{f'-r{revision}' if revision else ''}.pdf"
    return download(content, safe_file_name(visit.text("account"), suffix), "application/pdf")


def _every_line(later: Statement | None, changed: Sequence[LineChange]) -> list[LineChange]:
    """The changed lines among those that stayed the same, and then those that are gone."""
    rest, lines = list(changed), []
    for line in later.lines if later else ():
        change = next((each for each in rest if each.after == line), None)
        if change:
            rest.remove(change)
        lines.append(change or LineChange(line.kind, line.label, NO_MONEY, line, line))
    return lines + rest
