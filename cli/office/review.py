"""`review` and `accept`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Accounts, Cluster, Db, DryRun, Json, Through, WorkerCount, open_ledger
from nemledger import Doubt
from nemledger.common.wording import counted
from tariffs.exact import dollars


def review(
    accounts: Accounts = None,
    through: Through = None,
    workers: WorkerCount = None,
    cluster: Cluster = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """List what is not yet billed and looks wrong, the most dollars first."""
    with open_ledger(db) as ledger, output.progress_bar("Reviewing") as bar:
        doubts = ledger.review(accounts or None, through=through, workers=workers, cluster=cluster, progress=bar)
    if as_json:
        for doubt in doubts:
            output.print_json(doubt)
    elif doubts:
        show_doubts(doubts)
        _show_next_steps(doubts)
    else:
        output.say("Nothing looks wrong.")


def accept(
    ids: Annotated[list[str], typer.Argument(metavar="EVENT_ID...", help="As `review` shows them, in brackets.")],
    reason: Annotated[str, typer.Option(help="Why it is right after all. It stays in the log.")],
    actor: Annotated[str | None, typer.Option(help="Who looked into it.")] = None,
    dry_run: DryRun = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Close the doubts about these events. No figure changes, and `void` opens them again."""
    with open_ledger(db) as ledger:
        stored = ledger.accept(ids, reason=reason, actor=actor, dry_run=dry_run)
    output.receipt(stored, as_json=as_json, dry_run=dry_run)


def show_doubts(doubts: Sequence[Doubt]) -> None:
    for doubt in doubts:
        at_stake = f", about {dollars(doubt.at_stake)} at stake" if doubt.at_stake else ""
        output.heading(f"{doubt.account}: {doubt.check.replace('_', ' ')}{at_stake}  [{doubt.id}]")
        output.say(doubt.detail, indent=2, wrap=True)
        output.say(doubt.advice, indent=2, wrap=True)
        output.say()


def _show_next_steps(doubts: Sequence[Doubt]) -> None:
    accounts = counted(len({doubt.account for doubt in doubts}), "account")
    output.say(f"{counted(len(doubts), 'doubt')}, on {accounts}. `nemledger bill --reviewed` bills the others.")
    output.say("To close one:")
    output.say("nemledger correct read ACCOUNT/READ_DATE --delivered KWH --received KWH --reason TEXT", indent=2)
    output.say("nemledger void EVENT_ID --reason TEXT", indent=2)
    output.say("nemledger accept EVENT_ID --reason TEXT", indent=2)
