"""A report as JSON, CSV or xlsx."""

import io
from decimal import Decimal

import msgspec

from ledger.errors import quoted, refusal
from ledger.storage.codec import encode_public
from nemledger.common.spreadsheets import as_text
from nemledger.reports.model import Cell, Report
from tariffs.exact import exact

# Each format, which is also its file extension, and its media type.
REPORT_FORMATS = {
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@exact
def render_report(report: Report, format: str) -> bytes:
    """In one of `REPORT_FORMATS`."""
    if format == "json":
        return encode_public(msgspec.structs.asdict(report) | {"rows": report.records}) + b"\n"
    if format == "csv":
        return _csv(report)
    if format == "xlsx":
        from nemledger.reports.workbook import workbook

        return workbook(report)
    raise refusal(f"{quoted(format)} is not a format", f"Give one of {', '.join(REPORT_FORMATS)}", field="format")


def _csv(report: Report) -> bytes:
    """One plain table with no total, so that a column can be summed. A flag is a row with no figures."""
    import csv

    names = [column.name for column in report.columns]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*names, "warning"])
    writer.writerows([*map(_csv_cell, row), ""] for row in report.rows)
    for flag in report.flags:
        writer.writerow([*[""] * len(names), f"Account {flag.account}: {flag.detail}"])
    # Without the mark, Excel reads UTF-8 as the machine's own code page.
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return as_text(cell)
    return "" if cell is None else f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
