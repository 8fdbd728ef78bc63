"""`history`."""

from datetime import date
from itertools import groupby
from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Account, AsOf, Db, Json, open_ledger
from nemledger import Timeline, TimelineEntry

_MARGIN = 22


def history(
    account: Account,
    by_date: Annotated[bool, typer.Option("--by-date", help="In the order that things were true.")] = False,
    as_of: AsOf = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """One timeline of an account's events and bills: when true, when recorded, by whom, and what replaced what."""
    with open_ledger(db) as ledger:
        if as_json:
            for logged in ledger.history(account, as_of):
                output.print_json(logged.fields())
        else:
            _show(ledger.timeline(account, as_of), by_date)


def _show(timeline: Timeline, by_date: bool) -> None:
    entries = sorted(timeline.entries, key=lambda entry: entry.date or date.min) if by_date else timeline.entries
    positions = {entry.id: entry.position for entry in entries}
    output.heading(f"Account {timeline.account}, as of position {timeline.as_of}")
    output.say(f"{'Position':>8}  {'True on':<10}  What, and its id")
    for recorded, together in groupby(entries, _recorded):
        if not by_date:
            output.say()
            output.heading(recorded)
        for entry in together:
            named = "" if entry.kind == "bill" else f"  [{entry.id}]"
            output.say(f"{entry.position:>8}  {entry.date or ''!s:<10}  {entry.description}{named}")
            if remarks := _remarks(entry, positions) + ([recorded] if by_date else []):
                output.say(". ".join(remarks), indent=_MARGIN + 2, wrap=True)


def _recorded(entry: TimelineEntry) -> str:
    return f"Recorded {entry.recorded_at:%Y-%m-%d %H:%M:%S} UTC by {entry.recorded_by}"


def _remarks(entry: TimelineEntry, positions: dict[str, int]) -> list[str]:
    def other(id: str) -> str:
        return f"position {positions[id]}" if entry.kind == "bill" else f"{id} (position {positions[id]})"

    remarks = [
        entry.retired_by and f"{entry.standing.upper()} by {other(entry.retired_by)}",
        entry.retires and f"{'Voids' if entry.type == 'Voided' else 'Replaces'} {other(entry.retires)}",
        entry.actor and f"Entered by {entry.actor}",
        entry.reason and f"Reason: {entry.reason}",
    ]
    return [remark for remark in remarks if remark]
