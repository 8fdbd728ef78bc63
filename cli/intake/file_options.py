"""Options that the commands which import a file share, and what those commands print."""

import inspect
import sys
from collections.abc import Callable
from typing import IO, Annotated, Any, TypedDict, TypeVar

import typer

from cli.common import output
from cli.common.options import DryRun
from ledger.events import Event
from nemledger import ImportReceipt, TextOptions
from nemledger.common.wording import counted
from nemledger.intake.cells.dates import DateOrder
from nemledger.intake.cells.numbers import DecimalMark
from nemledger.intake.reconciling.differences import summary

R = TypeVar("R")


def with_groups(**groups: Callable[..., object]) -> Callable[[Callable[..., R]], Callable[..., R]]:
    """Each named parameter gives its place to a function's options, and receives what the function makes of them."""
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    def decorate(command: Callable[..., R]) -> Callable[..., R]:
        def grouped(**given: Any) -> R:
            made = {name: group(**{key: given.pop(key) for key in members[name]}) for name, group in groups.items()}
            return command(**given, **made)

        own = inspect.signature(command).parameters
        flat = [each for name in own for each in members.get(name, {name: own[name]}).values()]
        grouped.__doc__, grouped.__annotations__ = command.__doc__, {each.name: each.annotation for each in flat}
        grouped.__dict__["__signature__"] = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])
        return grouped

    return decorate


def _saved(flag: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(
        flag, help=help, metavar=metavar, rich_help_panel="How the file was saved, if it cannot be told"
    )


def text_options(
    encoding: Annotated[str | None, _saved("--encoding", "Such as cp1252.", "NAME")] = None,
    delimiter: Annotated[str | None, _saved("--delimiter", "comma, semicolon, tab or a character.", "MARK")] = None,
    decimal: Annotated[DecimalMark | None, _saved("--decimal", "point: 1,234.5. comma: 1.234,5.")] = None,
    date_order: Annotated[DateOrder | None, _saved("--date-order", "mdy: 03/04/2024 is in March.")] = None,
    sheet: Annotated[str | None, _saved("--sheet", "The worksheet to read.", "NAME")] = None,
) -> TextOptions:
    return TextOptions(encoding=encoding, delimiter=delimiter, decimal=decimal, date_order=date_order, sheet=sheet)


class Storing(TypedDict):
    correct: bool
    reason: str | None
    dry_run: bool


def storing_options(
    correct: Annotated[
        bool, typer.Option("--correct", help="Where the file disagrees with the ledger, the file wins.")
    ] = False,
    reason: Annotated[
        str | None,
        typer.Option("--reason", metavar="TEXT", help="Why. It stays in the log, and a revised bill prints it."),
    ] = None,
    dry_run: DryRun = False,
) -> Storing:
    return Storing(correct=correct, reason=reason, dry_run=dry_run)


def source_of(file: str) -> str | IO[bytes]:
    return sys.stdin.buffer if file == "-" else file


def print_import(receipt: ImportReceipt, *, as_json: bool, dry_run: bool) -> None:
    if not as_json:
        if receipt.would_store:
            output.table(("Account", "Event", "Content"), map(_row, receipt.would_store))
        for correction in receipt.corrections:
            output.say(f"{'Would correct' if dry_run else 'Corrected'} {correction}.")
        if receipt.directory_changes:
            count = counted(receipt.directory_changes, "account")
            output.say(f"{'Would keep' if dry_run else 'Kept'} the name and address of {count}.")
    output.receipt(receipt, as_json=as_json, dry_run=dry_run)


def _row(event: Event) -> tuple[object, ...]:
    return getattr(event, "account", ""), type(event).__name__, summary(event)
