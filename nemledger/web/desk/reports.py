"""Reports as a page or a download. They read the whole ledger, so they run apart."""

from datetime import timedelta
from typing import Any

from ledger.errors import NotFound, Refused, quoted
from nemledger.reports.codes import journal_codes
from nemledger.reports.formats import REPORT_FORMATS, render_report
from nemledger.reports.kinds import REPORT_KINDS, ReportKind, report
from nemledger.reports.text import safe_file_name
from nemledger.web import work
from nemledger.web.desk.visit import Reply, Visit, download

ROWS_SHOWN = 500


def reports_page(visit: Visit) -> Reply:
    return visit.page("reports.html", kinds=REPORT_KINDS.values())


async def report_page(visit: Visit) -> Reply:
    """Only the form, until it is sent with a `format`: "page", or one of the files."""
    kind, format = REPORT_KINDS.get(visit.text("kind")), visit.optional("format")
    if kind is None:
        raise NotFound(f"There is no report {quoted(visit.text('kind'))}. There are {', '.join(REPORT_KINDS)}.")
    found, sentences = None, []
    try:
        if format:
            found = await work.long(report, visit.ledger, kind.name, as_of=visit.as_of, **_parameters(visit, kind))
        if found and format and format != "page":
            content = await work.read(render_report, found, format)
            which = f"of-run-{run}" if (run := visit.optional("run")) and run.isdigit() else f"at-{found.as_of}"
            return download(content, safe_file_name(kind.name, f"-{which}.{format}"), REPORT_FORMATS[format])
    except Refused as refused:
        found, sentences = None, [str(each) for each in refused.problems]
    return await work.read(
        visit.page, "report.html", 422 if sentences else 200,
        kind=kind, report=found, sentences=sentences, asked=visit.fields,
        formats=REPORT_FORMATS, codes=await work.read(journal_codes, visit.ledger), most=ROWS_SHOWN,
    )  # fmt: skip


def _parameters(visit: Visit, kind: ReportKind) -> dict[str, Any]:
    through, sent = visit.day("through"), visit.fields.items()
    given = {
        "start": visit.day("from"),
        "end": through + timedelta(1) if through else None,
        "on": visit.day("on"),
        "dated_by": visit.optional("dated_by"),
        "codes": {name.removeprefix("code_"): code for name, code in sent if code and name.startswith("code_")},
        "run": visit.optional("run"),
        "pending": visit.optional("pending") is not None,
        "reviewed": visit.optional("reviewed") is not None,
        "summary": visit.optional("summary") is not None,
    }
    return {name: given[name] for name in kind.parameters if name in given}
