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
        return _json(report)
    if format == "csv":
        return _csv(report.laid_out)
    if format == "xlsx":
        from nemledger.reports.workbook import workbook

        return workbook(report.laid_out)
    raise refusal(f"{quoted(format)} is not a format", f"Give one of {', '.join(REPORT_FORMATS)}", field="format")


def _json(report: Report) -> bytes:
    """A row at a time, since a large report's rows would not all fit in memory as objects."""
    names, written = [column.name for column in report.columns], io.BytesIO()
    before, _, after = encode_public(msgspec.structs.replace(report, rows=[])).partition(b'"rows":[')
    written.write(before + b'"rows":[')
    for number, row in enumerate(report.rows):
        written.write(b"," * bool(number) + encode_public(dict(zip(names, row, strict=True))))
    written.write(after + b"\n")
    return written.getvalue()


def _csv(report: Report) -> bytes:
    """One plain table with no total, so that a column can be summed. A flag is a row with no figures.

    A register goes to another system, so it has its own rows and columns and nothing else.
    """
    import csv

    names = [column.name for column in report.columns]
    has_warnings = report.layout is None
    # Without the mark, Excel reads UTF-8 as the machine's own code page.
    text = io.TextIOWrapper(written := io.BytesIO(), "utf-8-sig", newline="")
    writer = csv.writer(text)
    writer.writerow([*map(_csv_cell, names), *["warning"] * has_warnings])
    writer.writerows([*map(_csv_cell, row), *[""] * has_warnings] for row in report.rows)
    for flag in report.flags if has_warnings else ():
        writer.writerow([*[""] * len(names), f"Account {flag.account}: {flag.detail}"])
    text.flush()
    return written.getvalue()


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return as_text(cell)
    return "" if cell is None else f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
