"""Options that the commands which import a file share, and what those commands print."""

import sys
from typing import IO, Annotated

import typer

from cli.common import output
from ledger.events import Event
from nemledger import ImportReceipt
from nemledger.intake.cells import DateOrder, DecimalMark
from nemledger.intake.differences import summary

_PANEL = "How the file was saved, if it cannot be told"

FileEncoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="Such as cp1252.", rich_help_panel=_PANEL)
]
Delimiter = Annotated[
    str | None,
    typer.Option("--delimiter", metavar="MARK", help="comma, semicolon, tab or a character.", rich_help_panel=_PANEL),
]
DecimalOption = Annotated[
    DecimalMark | None, typer.Option("--decimal", help="point: 1,234.5. comma: 1.234,5.", rich_help_panel=_PANEL)
]
DateOrderOption = Annotated[
    DateOrder | None, typer.Option("--date-order", help="mdy: 03/04/2024 is in March.", rich_help_panel=_PANEL)
]
SheetName = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="The worksheet to read.", rich_help_panel=_PANEL)
]
Correct = Annotated[bool, typer.Option("--correct", help="Where the file disagrees with the ledger, the file wins.")]
Reason = Annotated[str | None, typer.Option("--reason", metavar="TEXT", help="Why. It is kept with each new event.")]


def source_of(file: str) -> str | IO[bytes]:
    return sys.stdin.buffer if file == "-" else file


def print_import(receipt: ImportReceipt, *, as_json: bool, dry_run: bool) -> None:
    if not as_json:
        if receipt.would_store:
            output.table(("Account", "Event", "Content"), map(_row, receipt.would_store))
        for correction in receipt.corrections:
            output.say(f"{'Would correct' if dry_run else 'Corrected'} {correction}.")
    output.receipt(receipt, as_json=as_json, dry_run=dry_run)


def _row(event: Event) -> tuple[object, ...]:
    return getattr(event, "account", ""), type(event).__name__, summary(event)
