"""`pdf`."""

import hashlib
import sys
from typing import Annotated

import msgspec
import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, AsOf, Db, Json, WorkerCount, open_ledger
from cli.reports.report import deliver, require_no_terminal
from nemledger import safe_file_name
from nemledger.accounts.bill_lookup import parse_bill
from nemledger.common.wording import counted
from nemledger.office.runs import find_run
from nemledger.reports.printing import is_outdated

_RUN = "A whole run"


def pdf(
    bill: Annotated[str | None, typer.Argument(metavar="[ACCOUNT/READ-DATE]")] = None,
    revision: Annotated[int | None, typer.Option(metavar="N", help="By default the latest.")] = None,
    run: Annotated[
        str | None, typer.Option("--run", metavar="RUN", help="Its number, or last.", rich_help_panel=_RUN)
    ] = None,
    one_sided: Annotated[
        bool, typer.Option("--one-sided", help="Leave out the blank backs of sheets.", rich_help_panel=_RUN)
    ] = False,
    workers: WorkerCount = None,
    out: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="By default named for the bill or the run. - is standard output."),
    ] = None,
    as_of: AsOf = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """An issued bill as a PDF statement for the customer or, with --run, a whole run's mail."""
    if as_json and out == "-":
        raise typer.BadParameter("The PDF and --json cannot both go to standard output.", param_hint="--out")
    if bill is not None and run is None:
        _one_bill(bill, revision, out, as_of, db, as_json)
    elif run is not None and bill is None and revision is None:
        _whole_run(run, one_sided, workers, out, as_of, db, as_json)
    else:
        raise typer.BadParameter("Give either one bill as ACCOUNT/READ-DATE, or a whole run as --run RUN.")


def _one_bill(bill: str, revision: int | None, out: str | None, as_of: str | None, db: str, as_json: bool) -> None:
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


def _whole_run(
    run: str, one_sided: bool, workers: int | None, out: str | None, as_of: str | None, db: str, as_json: bool
) -> None:
    if out == "-":
        require_no_terminal()
    with open_ledger(db) as ledger, output.progress_bar("Printing") as bar:
        at = ledger.position(as_of)
        id = find_run(ledger, run, at).run
        file = out or f"run-{id}.pdf"
        target = sys.stdout.buffer if file == "-" else file
        mail = ledger.mail(id, target, one_sided=one_sided, as_of=at, workers=workers, progress=bar)
    output.warn(mail.warnings)
    if as_json:
        output.print_json(msgspec.structs.asdict(mail) | {"file": file})
    elif file != "-":
        size = f"{counted(mail.envelopes, 'envelope')} on {counted(mail.pages, 'page')}"
        output.say(f"Wrote run {id} to {file}: {size}. Print it on {'one side' if one_sided else 'both sides'}.")
