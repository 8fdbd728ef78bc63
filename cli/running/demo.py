"""`demo`."""

import shlex

import msgspec
import typer

from cli.accounts.listing import show_accounts
from cli.common import output
from cli.common.options import DEFAULT_DB, Db, Json, open_ledger
from cli.common.statement_view import show_months, show_statement
from cli.office.bill import show_run
from cli.office.review import show_doubts
from nemledger.common.wording import counted
from nemledger.demo.slip import Slip, slip
from nemledger.demo.town import MISREAD_ACCOUNT, MISREAD_DATE


def demo(db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Build a small town with illustrative prices, then bill it and audit it."""
    with open_ledger(db, create=True) as ledger:
        built, audit = ledger.demo(), ledger.audit()
        page, year = ledger.accounts(), ledger.statements(MISREAD_ACCOUNT).statements[-12:]
        name = ledger.database.name
    if as_json:
        output.print_json(msgspec.structs.asdict(built) | {"audit": audit})
        raise typer.Exit(0 if audit.ok else 1)
    output.heading("A small town under seven programs. Usage is generated, and prices are illustrative.")
    if built.first_run:
        output.say(f"Appended {counted(built.appended, 'event')} to {name}.")
        show_run(built.first_run)
        output.say(f"Then {MISREAD_ACCOUNT}'s read of {MISREAD_DATE} was corrected, and the town was billed again.")
    if built.second_run:
        show_run(built.second_run)
    else:
        output.say(f"{name} already holds the town, and was left as it is.")
    verdict = "passed" if audit.ok else "FAILED"
    output.say(f"The audit {verdict}: {audit.events:,} events chained, {audit.bills:,} bills computed again.")
    output.say()
    _show_slip(slip())
    output.say()
    show_accounts(page)
    output.say()
    output.heading(f"A year of {MISREAD_ACCOUNT}, and its true-up")
    show_months(year)
    output.say()
    show_statement(MISREAD_ACCOUNT, year[-1])
    output.say()
    output.heading("Try next")
    for command in (
        f"export NEMLEDGER_DB={shlex.quote(name)}",
        f"nemledger explain {MISREAD_ACCOUNT}/{year[-1].end}",
        f"nemledger diff {MISREAD_ACCOUNT} --from {built.corrected_at - 1}",
        "nemledger history S-202",
        "nemledger programs riverside",
        "nemledger --help",
    ):
        output.say(command, indent=2)
    raise typer.Exit(0 if audit.ok else 1)


def _show_slip(tried: Slip) -> None:
    output.heading("A mistyped read is caught before it is billed")
    output.say(
        f"On a copy of the town, {tried.right_kwh} kWh was typed as {tried.right_kwh}0. `nemledger review` says:"
    )
    output.say()
    show_doubts(tried.doubts)
    left = counted(tried.run.doubted, "account")
    output.say(f"`nemledger bill --reviewed` then bills the others, and leaves {left} for later.")
