"""`bill`."""

from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Accounts, Cluster, Db, DryRun, Json, Through, WorkerCount, open_ledger
from nemledger import BillingRun
from nemledger.common.wording import counted
from tariffs.exact import dollars

_SHOWN = 20


def bill(
    accounts: Accounts = None,
    through: Through = None,
    reviewed: Annotated[bool, typer.Option("--reviewed", help="Leave the accounts that `review` doubts.")] = False,
    dry_run: DryRun = False,
    workers: WorkerCount = None,
    cluster: Cluster = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Issue, revise and cancel bills to match the statements. Exits 1 if an account is held."""
    with open_ledger(db) as ledger, output.progress_bar("Billing") as bar:
        run = ledger.bill(
            accounts or None,
            through=through,
            reviewed=reviewed,
            dry_run=dry_run,
            workers=workers,
            cluster=cluster,
            progress=bar,
        )
    if as_json:
        output.print_json(run)
    else:
        show_run(run, dry_run, reviewed)
    raise typer.Exit(1 if run.held else 0)


def show_run(run: BillingRun, dry_run: bool = False, reviewed: bool = False) -> None:
    output.say(
        f"{'Dry run: ' if dry_run else ''}{counted(run.issued, 'bill')} issued, {run.revised:,} revised, "
        f"{run.cancelled:,} cancelled, {counted(run.held, 'account')} held. "
        f"The log ends at position {run.position}."
    )
    if run.run:
        output.say(f"Run {run.run} posted {dollars(run.total)}.")
    elif run.issued or run.revised or run.cancelled:
        output.say(f"It would post {dollars(run.total)}.")
    if run.doubted and reviewed:
        output.say(f"{counted(run.doubted, 'account')} doubted, and left for later. `nemledger review` says why.")
    elif run.doubted:
        output.say(f"{counted(run.doubted, 'account')} doubted. Only `bill --reviewed` leaves those for later.")
        # Once they are billed, `review` no longer lists them.
        for doubt in run.doubts[:_SHOWN]:
            output.say(f"{doubt.account}: {doubt.detail}", indent=2, wrap=True)
    for held in run.holds[:_SHOWN]:
        output.say(f"{held.account} is held from {held.hold.start}: {held.hold.detail}", indent=2, wrap=True)
    if run.held > _SHOWN:
        output.say("`nemledger accounts --status held` lists them all.", indent=2)
