"""Options that several commands share, and opening the ledger that `--db` names."""

import os
import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Annotated, TypeVar

import typer

from ledger.storage.engines import IN_MEMORY
from nemledger import AccountFilter, Ledger, LedgerError, NotFound

R = TypeVar("R")

DEFAULT_DB = "nemledger.db"


def parse_date(text: str) -> date:
    try:
        if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise typer.BadParameter(f"{text!r} is not a date. Write YYYY-MM-DD.")


def parse_decimal(text: str) -> Decimal:
    if not re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)", text):
        raise typer.BadParameter(f"{text!r} is not a number. Write a plain decimal such as 1234.5.")
    return Decimal(text)


def pairs(given: list[str] | None, option: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given or ():
        field, _, value = map(str.strip, text.partition("="))
        if not field or not value or field in found:
            raise typer.BadParameter(f"{text!r}: give each name once, as NAME=...", param_hint=option)
        found[field] = value
    return found


def complete_account(ctx: typer.Context, incomplete: str) -> list[str]:
    try:
        with Ledger(ctx.params.get("db") or os.environ.get("NEMLEDGER_DB") or DEFAULT_DB, wait=1) as ledger:
            found = ledger.accounts(AccountFilter(search=incomplete), limit=200).accounts
    except LedgerError:
        return []
    return [each.account for each in found if each.account.startswith(incomplete)]


Db = Annotated[str, typer.Option("--db", envvar="NEMLEDGER_DB", metavar="PATH|URL", help="The ledger.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
AsOf = Annotated[
    str | None,
    typer.Option("--as-of", metavar="WHEN", help="As the ledger knew it at a position, time or date."),
]
Account = Annotated[str, typer.Argument(metavar="ACCOUNT", autocompletion=complete_account)]
Accounts = Annotated[list[str] | None, typer.Argument(metavar="[ACCOUNT]...", autocompletion=complete_account)]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would be stored, and store nothing.")]
Through = Annotated[date | None, typer.Option(parser=parse_date, metavar="DATE", help="Leave later read dates alone.")]
Encoding = Annotated[str | None, typer.Option(help="The file's encoding, if it cannot be told.")]
WorkerCount = Annotated[
    int | None,
    typer.Option("--workers", min=1, max=256, help="Processes. By default every core, when it pays."),
]
Cluster = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, with PostgreSQL.")]


def open_ledger(db: str, *, create: bool = False) -> Ledger:
    """`NEMLEDGER_WAIT` is how many seconds to wait for another writer."""
    wait = os.environ.get("NEMLEDGER_WAIT", "")
    if wait and not re.fullmatch(r"[0-9]{1,5}(\.[0-9]+)?", wait):
        raise typer.BadParameter(f"{wait!r} is not a number of seconds.", param_hint="NEMLEDGER_WAIT")
    return Ledger(db, create=create, wait=float(wait)) if wait else Ledger(db, create=create)


def write_to(db: str, write: Callable[[Ledger], R], *, dry_run: bool = False, rehearse: bool = True) -> R:
    """Run `write`, creating the ledger if there is none. A refusal or a dry run leaves none behind.

    To that end a first write is tried in memory before it is done, unless it is too large to `rehearse`.
    """
    try:
        ledger = open_ledger(db)
    except NotFound:
        if dry_run or rehearse:
            with Ledger(IN_MEMORY, create=True) as scratch:
                result = write(scratch)
            if dry_run:
                return result
        ledger = open_ledger(db, create=True)
    with ledger:
        return write(ledger)
