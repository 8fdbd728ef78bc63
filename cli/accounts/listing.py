"""`accounts` and `rebuild`: the read model."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, cast

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Cluster, Db, Json, WorkerCount, open_ledger, parse_date, parse_decimal
from nemledger import AccountFilter, AccountPage
from nemledger.common import wording
from nemledger.common.wording import counted
from tariffs.exact import dollars

Money = Annotated[Decimal | None, typer.Option(parser=parse_decimal, metavar="DOLLARS")]


def accounts(
    search: Annotated[str | None, typer.Argument(help="Any part of a number, name, address or meter.")] = None,
    program: Annotated[str | None, typer.Option(help="Only this program.")] = None,
    status: Annotated[str | None, typer.Option(help="active, held, terminated or void.")] = None,
    hold: Annotated[str | None, typer.Option(help="Held for this reason, such as gap.")] = None,
    carryover: Annotated[bool | None, typer.Option(help="With, or without, kWh or money carried.")] = None,
    min_balance: Money = None,
    max_balance: Money = None,
    true_up_by: Annotated[
        date | None, typer.Option(parser=parse_date, metavar="DATE", help="The next true-up is due by then.")
    ] = None,
    refund_due: Annotated[bool, typer.Option("--refund-due", help="The utility owes cash.")] = False,
    outdated: Annotated[bool, typer.Option("--outdated", help="A correction has outdated a bill.")] = False,
    order: Annotated[
        str, typer.Option(help="account, balance, refund_due, next_true_up or election_deadline.")
    ] = "account",
    limit: Annotated[int | None, typer.Option(help="At most this many.")] = None,
    offset: Annotated[int, typer.Option(help="Skip this many first.")] = 0,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """List and filter accounts, without replaying them."""
    where = AccountFilter(
        search=search,
        program=program,
        status=cast(Any, status),
        hold=hold,
        has_carryover=carryover,
        min_balance=min_balance,
        max_balance=max_balance,
        true_up_by=true_up_by,
        refund_due=refund_due or None,
        outdated=outdated or None,
    )
    with open_ledger(db) as ledger, output.progress_bar("Catching up") as bar:
        page = ledger.accounts(where, order=cast(Any, order), limit=limit, offset=offset, progress=bar)
    if as_json:
        for summary in page.accounts:
            output.print_json(summary)
    else:
        show_accounts(page)


def rebuild(workers: WorkerCount = None, cluster: Cluster = None, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Make the read models again from the log alone."""
    with open_ledger(db) as ledger, output.progress_bar("Rebuilding") as bar:
        rebuilt = ledger.rebuild(workers=workers, cluster=cluster, progress=bar)
    if as_json:
        output.print_json(rebuilt)
    else:
        output.say(f"Rebuilt {counted(rebuilt.accounts, 'account')} at position {rebuilt.position}.")


def show_accounts(page: AccountPage) -> None:
    has_names = any(each.name for each in page.accounts)
    rows = [
        (
            each.account,
            *[each.name] * has_names,
            each.program,
            f"held: {each.hold.reason}" if each.hold else each.status,
            each.last_read,
            wording.carried(each.carryover) if each.carryover else "",
            dollars(each.balance),
            each.next_true_up,
        )
        for each in page.accounts
    ]
    if rows:
        facts = ("Program", "Status", "Last read", "Carryover", "Balance", "Next true-up")
        output.table(("Account", *["Name"] * has_names, *facts), rows, right=(4 + has_names, 5 + has_names))
    shown = "" if len(rows) == page.total else f"{len(rows):,} of "
    output.say(f"{shown}{counted(page.total, 'account')}, as of position {page.position}.")
