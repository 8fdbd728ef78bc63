"""`import reads`, `import accounts`, `import payments` and `template`."""

import os
from collections.abc import Callable
from functools import partial
from typing import Annotated

import typer

import nemledger
from cli.common import output
from cli.common.options import DEFAULT_DB, Db, Json, open_ledger, pairs
from cli.intake.file_options import Storing, print_import, source_of, storing_options, text_options, with_groups
from ledger.errors import refusal, told_once
from nemledger import ColumnOptions, ImportReceipt, Ledger, TextOptions
from nemledger.common.files import drafting
from nemledger.common.wording import counted
from nemledger.intake.tables.options import Ends
from nemledger.intake.tables.templates import TEMPLATE_KINDS

_PANEL = "Columns, if they cannot be told"

File = Annotated[str, typer.Argument(metavar="FILE", help="CSV, TSV or xlsx, or - for standard input.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="FIELD=HEADER", help="The column that holds a field.", rich_help_panel=_PANEL),
]
Defaults = Annotated[
    list[str] | None,
    typer.Option("--default", metavar="FIELD=VALUE", help="For rows that lack a field.", rich_help_panel=_PANEL),
]
Ignored = Annotated[
    list[str] | None, typer.Option("--ignore", metavar="HEADER", help="A column to leave out.", rich_help_panel=_PANEL)
]
RejectsFile = Annotated[
    str | None,
    typer.Option(
        "--rejects", metavar="FILE", help="Store the sound accounts, and write the others' rows here, with reasons."
    ),
]
EndsOption = Annotated[
    Ends | None,
    typer.Option("--ends", help="Whether a read ends on its read date, or its last day.", rich_help_panel=_PANEL),
]


def column_options(column: Columns = None, default: Defaults = None, ignore: Ignored = None) -> ColumnOptions:
    return ColumnOptions(columns=pairs(column, "--column"), defaults=pairs(default, "--default"), ignore=ignore or ())


_table_options = with_groups(storing=storing_options, columns=column_options, text=text_options)


@_table_options
def import_reads(
    *,
    file: File,
    storing: Storing,
    columns: ColumnOptions,
    rejects: RejectsFile = None,
    ends: EndsOption = None,
    text: TextOptions,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Store a table of monthly reads: usage, or dial readings. Importing it again is harmless."""
    with open_ledger(db) as ledger:
        store = partial(ledger.import_reads, source_of(file), text=text, columns=columns, ends=ends, **storing)
        _import(ledger, store, rejects, as_json=as_json, dry_run=storing["dry_run"])


def _command(method: Callable[..., ImportReceipt], description: str) -> Callable[..., None]:
    def command(
        file: File,
        storing: Storing,
        columns: ColumnOptions,
        text: TextOptions,
        rejects: RejectsFile = None,
        db: Db = DEFAULT_DB,
        as_json: Json = False,
    ) -> None:
        with open_ledger(db) as ledger:
            store = partial(method, ledger, source_of(file), text=text, columns=columns, **storing)
            _import(ledger, store, rejects, as_json=as_json, dry_run=storing["dry_run"])

    command.__doc__ = description
    return _table_options(command)


import_accounts = _command(
    Ledger.import_accounts, "Store a table of accounts, with names, addresses and opening balances. Import rates first."
)
import_payments = _command(Ledger.import_payments, "Store a table of payments. Importing it again is harmless.")


def template(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of {', '.join(TEMPLATE_KINDS)}.")],
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Print a sample table with the right columns, as CSV. Needs no ledger."""
    sample = nemledger.template(kind)
    if as_json:
        output.print_json(sample)
        return
    for line in sample.csv.splitlines():
        output.say(line)


def _import(
    ledger: Ledger, store: Callable[..., ImportReceipt], rejects: str | None, *, as_json: bool, dry_run: bool
) -> None:
    """Exits with 1 if any account was set aside."""
    if rejects is None:
        print_import(store(), as_json=as_json, dry_run=dry_run)
        return
    if os.path.lexists(rejects):
        raise refusal("the file exists", "Name a new one for the rejects", file=rejects)
    # Opened first, so that nothing is stored unless the rest can be handed back.
    with drafting(rejects, ledger.database, overwrite=False) as draft:
        receipt = store(partial=True)
        if receipt.rejects and not dry_run:
            draft.write_bytes(receipt.rejects.csv())
    print_import(receipt, as_json=as_json, dry_run=dry_run)
    if left := receipt.rejects:
        output.warn(map(str, told_once(left.problems)))
        if not as_json:
            what = f"{counted(len(left.rows), 'row')} of {counted(len(left.accounts), 'account')}"
            output.say(f"Would set aside {what}." if dry_run else f"Set aside {what}. Mend and import {rejects}.")
        raise typer.Exit(1)
