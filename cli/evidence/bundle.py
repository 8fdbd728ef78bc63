"""`export bundle` and `verify`."""

import sys
from contextlib import nullcontext
from typing import Annotated

import typer

import nemledger
from cli.common import output
from cli.common.options import DEFAULT_DB, Account, Db, Json, open_ledger
from cli.evidence.audit import show_failures, show_verdict
from cli.evidence.copies import Force
from nemledger import Verification
from nemledger.common.wording import counted


def export_bundle(
    account: Account,
    out: Annotated[str, typer.Option("--out", metavar="FILE", help="Where to write it, or - for standard output.")],
    force: Force = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Write one account's events, bills and rate book, for `verify`. No other customer is in it."""
    with open_ledger(db) as ledger:
        bundle = ledger.export_bundle(account, output.evidence_stream() if out == "-" else out, overwrite=force)
    if bundle.file is None:
        return
    if as_json:
        output.print_json(bundle)
        return
    held = f"{counted(bundle.events, 'event')}, among them {counted(bundle.bills, 'bill')}"
    output.say(f"Wrote the evidence of {bundle.account} to {bundle.file}: {held}.")
    output.say(f"Digest: {bundle.digest}")
    output.say("Send the digest by another way than the file. `nemledger verify` prints it again.")


def verify(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A bundle, or - for standard input.")],
    db: Annotated[
        str | None, typer.Option("--db", metavar="PATH|URL", help="Compare with this ledger too. By default, none.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Compute every bill of a bundle again, with no database. Exits 1 if anything fails."""
    with nullcontext() if db is None else open_ledger(db) as ledger:
        found = nemledger.verify(sys.stdin.buffer if file == "-" else file, ledger)
    if as_json:
        output.print_json(found)
    else:
        _show(found)
    raise typer.Exit(0 if found.ok else 1)


def _show(found: Verification) -> None:
    show_verdict(f"The bundle of {found.account or 'no account'}", found)
    show_failures(found.failures, found.unlisted)
    if not found.ok:
        return
    output.say(f"Digest: {found.digest}")
    output.say(f"Seal:   {found.seal}")
    if found.later_events is None:
        output.say("It was not compared with a ledger. Check the digest with the sender, or give --db.")
    else:
        later = counted(found.later_events, "later event")
        output.say(f"It matches the ledger, which has {later} for this account and its rate book.")
