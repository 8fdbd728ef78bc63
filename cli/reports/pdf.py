"""`pdf`."""

import hashlib
from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, AsOf, Db, Json, open_ledger
from cli.reports.report import deliver
from nemledger import safe_file_name
from nemledger.accounts.bill_lookup import parse_bill
from nemledger.reports.printing import is_outdated


def pdf(
    bill: Annotated[str, typer.Argument(metavar="ACCOUNT/READ-DATE")],
    revision: Annotated[int | None, typer.Option(metavar="N", help="By default the latest.")] = None,
    out: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="By default named for the bill. - is standard output."),
    ] = None,
    as_of: AsOf = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """An issued bill as a PDF statement for the customer."""
    if as_json and out == "-":
        raise typer.BadParameter("The PDF and --json cannot both go to standard output.", param_hint="--out")
    account, read_date = parse_bill(bill)
    with open_ledger(db) as ledger:
        at = ledger.position(as_of)
        content = ledger.statement_pdf(bill, revision, as_of=at)
        latest = max(each.revision for each in ledger.bills(account, at).bills if each.read_date == read_date)
        warnings = [f"Revision {latest} has replaced this one."] if revision and revision < latest else []
        if is_outdated(ledger, bill, at):
            warnings.append("A correction has outdated this bill. Run `nemledger bill` before sending it.")
    file = out or safe_file_name(account, f"-{read_date}{f'-r{revision}' if revision else ''}.pdf")
    deliver(content, file, is_text=False)
    output.warn(warnings)
    if as_json:
        digest = hashlib.sha256(content).hexdigest()
        written = {"bill": bill, "revision": revision or latest, "as_of": at, "file": file, "sha256": digest}
        output.print_json(written | {"warnings": warnings})
    elif file != "-":
        output.say(f"Wrote revision {revision or latest} of bill {bill}, as of position {at}, to {file}.")
