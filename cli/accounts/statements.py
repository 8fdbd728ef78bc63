"""`statements` and `bills`."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated

import msgspec
import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Accounts, AsOf, Db, Json, open_ledger, parse_date
from cli.common.statement_view import show_hold, show_months, show_statement
from nemledger import AccountBills, AccountStatements, NotFound
from tariffs.exact import dollars

All = Annotated[bool, typer.Option("--all", help="Every account.")]


def statements(
    accounts: Accounts = None,
    every: All = False,
    as_of: AsOf = None,
    year: Annotated[int | None, typer.Option(help="Only statements with a read date in this year.")] = None,
    on: Annotated[
        date | None,
        typer.Option(parser=parse_date, metavar="READ-DATE", help="Only this statement, in full."),
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Every statement in full.")] = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """What the events imply: a row a month with the carryover, then the latest statement in full."""
    _require_one_choice(accounts, every)
    with open_ledger(db) as ledger:
        at = ledger.position(as_of)
        found: Iterable[AccountStatements] = (
            ledger.all_statements(at) if every else [ledger.statements(name, at) for name in accounts or ()]
        )
        for whole in found:
            kept = [s for s in whole.statements if year in (None, s.end.year) and on in (None, s.end)]
            if on and not kept and not every:
                dates = ", ".join(str(s.end) for s in whole.statements) or "none yet"
                raise NotFound(f"Account {whole.account!r} has no statement on {on}. Its read dates: {dates}.")
            chosen = msgspec.structs.replace(whole, statements=kept)
            if as_json:
                output.print_json(chosen)
            else:
                _show_statements(chosen, months=not on, in_full=len(kept) if full or on else 0 if every else 1)


def bills(
    accounts: Accounts = None,
    every: All = False,
    as_of: AsOf = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Every bill and revision that was issued, and the balance."""
    _require_one_choice(accounts, every)
    with open_ledger(db) as ledger:
        at = ledger.position(as_of)
        found: Iterable[AccountBills] = (
            ledger.all_bills(at) if every else [ledger.bills(name, at) for name in accounts or ()]
        )
        for each in found:
            (output.print_json if as_json else _show_bills)(each)


def _require_one_choice(accounts: list[str] | None, every: bool) -> None:
    if bool(accounts) == every:
        raise typer.BadParameter("Name one or more accounts, or give --all.")


def _show_statements(found: AccountStatements, months: bool, in_full: int) -> None:
    output.heading(f"Account {found.account}, as of position {found.as_of}")
    if not found.statements:
        output.say("No statements.")
    elif months:
        show_months(found.statements)
    for statement in found.statements[len(found.statements) - in_full :]:
        output.say()
        show_statement(found.account, statement)
    if found.hold:
        output.say()
        show_hold(found.hold)
    output.say()


def _show_bills(found: AccountBills) -> None:
    output.heading(f"Account {found.account}, as of position {found.as_of}")
    latest = {bill.bill: bill.revision for bill in found.bills}
    rows = [
        (
            bill.bill,
            bill.revision,
            bill.position,
            dollars(bill.statement.total) if bill.statement else "cancelled",
            dollars(bill.posted),
            bill.reason or ("" if bill.revision == latest[bill.bill] else f"see revision {latest[bill.bill]}"),
        )
        for bill in found.bills
    ]
    if rows:
        output.table(("Bill", "Revision", "Position", "Total", "Posted", ""), rows, right=range(1, 5))
    else:
        output.say("No bills yet. `nemledger bill` issues them.")
    output.say(
        f"Balance {dollars(found.balance)}, amount due {dollars(found.amount_due)}, "
        f"refund due {dollars(found.refund_due)}"
    )
    output.say()
