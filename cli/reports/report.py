"""`report`."""

import os
import sys
from codecs import BOM_UTF8
from datetime import date, timedelta
from typing import Annotated, Literal

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, AsOf, Db, Json, open_ledger, parse_date
from ledger.admission.checks.values import FIRST_DAY, LAST_DAY
from nemledger import REPORT_FORMATS, REPORT_KINDS, Report, render_report
from nemledger.common.files import save
from nemledger.common.wording import counted
from nemledger.reports.codes import read_codes
from nemledger.reports.model import DatedBy

_DATES, _JOURNAL, _REGISTER = "Dates", "The journal", "The register"
_FLAGS_SHOWN = 20


def _day(flag: str, help: str) -> object:
    return typer.Option(flag, parser=parse_date, metavar="DATE", help=help, rich_help_panel=_DATES)


def report(
    kind: Annotated[
        str | None,
        typer.Argument(metavar="[KIND]", help=f"{', '.join(REPORT_KINDS)}.", autocompletion=lambda: [*REPORT_KINDS]),
    ] = None,
    start: Annotated[date | None, _day("--from", "The period's first day.")] = None,
    through: Annotated[date | None, _day("--through", "The period's last day.")] = None,
    year: Annotated[
        int | None,
        typer.Option(min=FIRST_DAY.year, max=LAST_DAY.year, help="A calendar year.", rich_help_panel=_DATES),
    ] = None,
    on: Annotated[date | None, _day("--on", "The day, for liability and caps.")] = None,
    run: Annotated[
        str | None, typer.Option("--run", metavar="RUN", help="By default the last.", rich_help_panel=_REGISTER)
    ] = None,
    pending: Annotated[
        bool, typer.Option("--pending", help="What `bill` would post now.", rich_help_panel=_REGISTER)
    ] = False,
    reviewed: Annotated[
        bool, typer.Option("--reviewed", help="With --pending: leave out doubted accounts.", rich_help_panel=_REGISTER)
    ] = False,
    dated_by: Annotated[
        DatedBy | None,
        typer.Option(help="An entry's date: when recorded (the default), or its own.", rich_help_panel=_JOURNAL),
    ] = None,
    codes: Annotated[
        str | None, typer.Option(metavar="FILE", help='Account codes, as role = "code".', rich_help_panel=_JOURNAL)
    ] = None,
    summary: Annotated[
        bool, typer.Option("--summary", help="One row for each role.", rich_help_panel=_JOURNAL)
    ] = False,
    format: Annotated[
        Literal["table", "json", "csv", "xlsx"] | None,
        typer.Option(help="By default that of --out's extension, else a table."),
    ] = None,
    out: Annotated[str, typer.Option(metavar="FILE", help="- is standard output.")] = "-",
    as_of: AsOf = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Registers, the journal and regulatory figures. With no KIND, list the reports."""
    if kind is None:
        _list_kinds(as_json)
        return
    chosen = _format(format, out, as_json)
    if year and (start or through):
        raise typer.BadParameter("Give --year, or --from and --through, not both.")
    end = min(through, LAST_DAY) + timedelta(1) if through else None
    if year:
        start, end = date(year, 1, 1), date(year + 1, 1, 1)
    own_codes = read_codes(codes) if codes else None
    with open_ledger(db) as ledger:
        made = ledger.report(
            kind, start=start, end=end, on=on, as_of=as_of, dated_by=dated_by, codes=own_codes, summary=summary,
            run=run, pending=pending, reviewed=reviewed,
        )  # fmt: skip
    if chosen == "table":
        _show(made.laid_out)
        return
    content = render_report(made, chosen)
    if chosen == "json":
        content = output.escaped_json(content.decode()).encode()
    deliver(content, out, is_text=chosen != "xlsx")
    if made.flags:
        is_bare = chosen == "csv" and made.layout is not None
        named = [f"Account {flag.account}: {flag.detail}" for flag in made.flags[:_FLAGS_SHOWN]]
        output.warn([f"{_flagged(made)}.", *named] if is_bare else [f"{_flagged(made)}. The report names them."])
    if out != "-" and as_json:
        output.print_json({"file": out, "rows": len(made.rows), "flags": made.flags, "as_of": made.as_of})
    elif out != "-":
        output.say(f"Wrote {counted(len(made.rows), 'row')} to {out}. {made.subtitle}.")


def deliver(content: bytes, file: str, *, is_text: bool) -> None:
    """To a file, or for "-" to standard output."""
    if file != "-":
        save(content, file)
    elif not sys.stdout.isatty():
        # The byte order mark is for a spreadsheet that opens a file. A pipe would only trip on it.
        sys.stdout.buffer.write(content.removeprefix(BOM_UTF8))
        sys.stdout.buffer.flush()
    elif is_text:
        for line in content.decode("utf-8-sig").splitlines():
            output.say(line)
    else:
        require_no_terminal()


def require_no_terminal() -> None:
    if sys.stdout.isatty():
        raise typer.BadParameter("This is not for a terminal. Name a file.", param_hint="--out")


def _format(asked: str | None, out: str, as_json: bool) -> str:
    if out == "-":
        if as_json and asked not in (None, "json"):
            raise typer.BadParameter(f"--json and --format {asked} cannot both go to standard output.")
        return asked or ("json" if as_json else "table")
    extension = os.path.splitext(out)[1][1:].lower()
    chosen = asked or extension
    if chosen not in REPORT_FORMATS:
        raise typer.BadParameter("End the name with .json, .csv or .xlsx, or give one as --format.", param_hint="--out")
    if extension in REPORT_FORMATS and extension != chosen:
        raise typer.BadParameter(f"The name ends with .{extension}, and the format is {chosen}.", param_hint="--out")
    return chosen


def _list_kinds(as_json: bool) -> None:
    if as_json:
        output.print_json({"kinds": list(REPORT_KINDS.values())})
        return
    flags = {"on": "--on", "start": "--from, --through or --year", "run": "--run or --pending"}
    rows = [(kind.name, flags[kind.parameters[0]], kind.description) for kind in REPORT_KINDS.values()]
    output.table(("Kind", "Chosen by", "What it shows"), rows)


def _show(made: Report) -> None:
    output.heading(made.title)
    output.say(made.subtitle)
    output.say()
    if made.rows:
        cells = [
            [c.shown(cell) for c, cell in zip(made.columns, row, strict=True)] for row in [*made.rows, made.total_row]
        ]
        figures = [number for number, column in enumerate(made.columns) if column.is_figure]
        output.table([column.title for column in made.columns], cells, right=figures)
    else:
        output.say("No rows.")
    output.say()
    for note in made.notes:
        output.say(note, wrap=True)
    if made.flags:
        output.say()
        output.heading(_flagged(made))
        shown = made.flags[:_FLAGS_SHOWN]
        output.table((), [(flag.account, flag.reason, flag.detail) for flag in shown], indent=2)
        if more := len(made.flags) - len(shown):
            output.say(f"{more:,} more. JSON, CSV and xlsx list them all.", indent=2)


def _flagged(made: Report) -> str:
    accounts = counted(len({flag.account for flag in made.flags}), "account")
    return f"{'Held or doubted:' if made.kind == 'register' else 'Figures are missing or out of date for'} {accounts}"
