"""`rates`."""

from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, AsOf, Db, Json, open_ledger
from nemledger import RateSheet, Schedule
from nemledger.rate_book.rate_sheets import sheet_sections


def rates(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Without it, the rates are listed.")] = None,
    as_of: AsOf = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Show each version of a rate as a rate sheet."""
    with open_ledger(db) as ledger:
        at = ledger.position(as_of)
        sheets = ledger.rates(name, at)
    if as_json:
        for sheet in sheets:
            output.print_json(sheet)
        return
    if name is not None:
        _show_versions(sheets[0])
    elif sheets:
        rows = [(s.rate, len(s.versions), s.versions[0].effective, s.versions[-1].effective) for s in sheets]
        output.table(("Rate", "Versions", "First from", "Latest from"), rows, right=[1])
    else:
        output.say("There are no rates. `nemledger import rate` stores one.")
    output.say(f"As of position {at}.")


def _show_versions(sheet: RateSheet) -> None:
    for version in sheet.versions:
        until = f" until the version of {version.until}" if version.until else ""
        output.heading(f"{sheet.rate}, from {version.effective}{until}")
        correcting = f", correcting {version.replaces}" if version.replaces else ""
        output.say(f"Published as {version.id} at position {version.position}{correcting}", wrap=True)
        if version.reason:
            output.say(version.reason, wrap=True)
        show_schedule(version.schedule)


def show_schedule(schedule: Schedule) -> None:
    for title, rows in sheet_sections(schedule):
        output.say()
        output.say(title, indent=2)
        output.table((), rows, right=[2], indent=4)
    if schedule.holidays:
        output.say()
        output.say(f"Priced as weekends: {', '.join(map(str, sorted(schedule.holidays)))}", indent=2, wrap=True)
    output.say()
