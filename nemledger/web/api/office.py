"""The operations of the billing office's month: doubts, runs, reports and statements to print."""

from datetime import date, timedelta
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from ledger.errors import refusal
from nemledger.accounts.appending import Receipt
from nemledger.office import reviewing
from nemledger.reports import kinds
from nemledger.reports.formats import REPORT_FORMATS, render_report
from nemledger.reports.model import DatedBy, Report
from nemledger.reports.text import safe_file_name
from nemledger.web import work
from nemledger.web.api.operation import PDF, Call, Download
from nemledger.web.api.parameters import Account, BillName, DryRun, Moment, NoQuery, Revision, RunName
from nemledger.web.doors import API
from nemledger.web.imports import pairs
from nemledger.web.mail import mail_of
from nemledger.web.queries import moment
from projections.bills.runs import Run
from projections.doubts.doubt import Doubt

Kind = Literal[tuple(kinds.REPORT_KINDS)]  # type: ignore[valid-type]
Format = Literal[tuple(REPORT_FORMATS)]  # type: ignore[valid-type]
REPORT_FILES = (REPORT_FORMATS["csv"], REPORT_FORMATS["xlsx"])


class Review(msgspec.Struct, frozen=True):
    doubts: list[Doubt]


class Runs(msgspec.Struct, frozen=True):
    runs: list[Run]


class Reported(Report, frozen=True, kw_only=True):
    """A report as JSON, which is written a row at a time. Null is unknown or does not apply, and is never zero."""

    rows: list[dict[str, Any]]  # type: ignore[assignment]


class ReviewQuery(msgspec.Struct, frozen=True):
    account: tuple[Account, ...] = ()
    through: date | None = None


class AcceptQuery(msgspec.Struct, frozen=True):
    id: Annotated[tuple[str, ...], Meta(description="The `id` of a doubt.")]
    reason: str
    dry_run: DryRun = False


class ReportQuery(msgspec.Struct, frozen=True):
    kind: Annotated[Kind, Meta(description="Which report.")]  # type: ignore[valid-type]
    format: Format = "json"  # type: ignore[valid-type]
    start: Annotated[date, Meta(description="The period's first day.")] | None = msgspec.field(
        default=None, name="from"
    )
    through: Annotated[date, Meta(description="The period's last day.")] | None = None
    on: date | None = None
    as_of: Moment | None = None
    dated_by: DatedBy | None = None
    code: tuple[str, ...] = ()
    summary: Annotated[bool, Meta(description="The journal's totals by code, and not each entry.")] = False
    run: RunName | None = None
    pending: bool = False
    reviewed: bool = False


class PdfQuery(msgspec.Struct, frozen=True):
    bill: BillName | None = None
    revision: Revision | None = None
    run: RunName | None = None
    one_sided: bool = False


async def review(call: Call, query: ReviewQuery) -> Review:
    """What is not yet billed and looks wrong, the most dollars first."""
    return Review(await work.long(reviewing.review, call.ledger, query.account or None, through=query.through))


async def accept(call: Call, query: AcceptQuery) -> Receipt:
    """Close the doubts about some events. The log says by whom, and why."""
    return await work.write(
        call.ledger.accept, query.id, reason=query.reason, dry_run=query.dry_run, recorded_by=call.token.name
    )


async def runs(call: Call, query: NoQuery) -> Runs:
    """Every billing run that wrote a bill, oldest first."""
    return Runs(await work.write(call.ledger.runs))


async def report(call: Call, query: ReportQuery) -> Reported | Download:
    """A run's register, or any other report, as JSON, CSV or xlsx."""
    if query.through == date.max:
        raise refusal(f"{query.through} is out of range", "Leave it out", field="through")
    made = await work.long(
        kinds.report, call.ledger, query.kind,
        start=query.start, end=query.through + timedelta(1) if query.through else None, on=query.on,
        as_of=await work.read(moment, call.ledger, "as_of", query.as_of) if query.as_of else None,
        dated_by=query.dated_by, codes=pairs("code", query.code), summary=query.summary,
        run=query.run, pending=query.pending, reviewed=query.reviewed,
    )  # fmt: skip
    worded = msgspec.structs.replace(made, notes=[API.worded(note) for note in made.notes])
    content = await work.read(render_report, worded, query.format)
    name = safe_file_name(query.kind, f"-at-{made.as_of}.{query.format}")
    return Download(name, content, REPORT_FORMATS[query.format])


async def pdf(call: Call, query: PdfQuery) -> Download:
    """One bill to print, or the mail of a whole run.

    The mail's reply counts its envelopes in `X-Envelopes`, and in `X-Unaddressed` those that have no address and
    come last.
    """
    if query.bill and not (query.run or query.one_sided):
        content = await work.read(call.ledger.statement_pdf, query.bill, query.revision)
        return Download(safe_file_name(query.bill, ".pdf"), content, PDF)
    if not query.run or query.bill or query.revision:
        raise refusal("it is not clear what to print", "Give a bill, with or without a revision, or else a run")
    sent, content = await work.long(mail_of, call.ledger, query.run, query.one_sided)
    counts = {"X-Envelopes": str(sent.envelopes), "X-Unaddressed": str(len(sent.unaddressed))}
    return Download(f"statements-of-run-{sent.run}.pdf", content, PDF, counts)
