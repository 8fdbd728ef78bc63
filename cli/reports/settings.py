"""`utility columns` and `utility codes`: how the register and the journal go to other systems."""

from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, Json, open_ledger
from nemledger.reports.codes import read_codes

Reset = Annotated[bool, typer.Option("--reset", help="Go back to the defaults.")]


def columns(
    chosen: Annotated[
        list[str] | None, typer.Argument(metavar="[COLUMN=HEADER]...", help="In order. =HEADER may be left out.")
    ] = None,
    reset: Reset = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Choose the register's columns and their headers, once. With no arguments, list them."""
    headers = {name: header or name for name, _, header in (each.partition("=") for each in chosen or ())}
    if len(headers) != len(chosen or ()) or (reset and headers):
        raise typer.BadParameter("Give each column once, or else --reset.")
    with open_ledger(db) as ledger:
        if headers or reset:
            ledger.set_register_layout(headers)
        layout, known = ledger.register_layout(), ledger.register_columns()
    if as_json:
        output.print_json({"layout": layout, "columns": known})
        return
    if layout:
        output.table(("Column", "Header"), layout.items())
    others = ", ".join(column.name for column in known if column.name not in (layout or ()))
    output.say(f"{'The others' if layout else 'None is chosen. The columns'} are {others}.", wrap=True)


def codes(
    file: Annotated[str | None, typer.Argument(metavar="[FILE]", help='TOML, with lines such as cash = "131".')] = None,
    reset: Reset = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Set the journal's account codes, once. With no FILE, list them."""
    if file and reset:
        raise typer.BadParameter("Give a file, or else --reset.")
    own = read_codes(file) if file else None
    with open_ledger(db) as ledger:
        if file or reset:
            ledger.set_journal_codes(own)
        in_force = ledger.journal_codes()
    if as_json:
        output.print_json({"codes": in_force})
    else:
        output.table(("Role", "Code"), in_force.items())
