"""`diff` and `what-if`."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Account, Db, Encoding, Json, open_ledger
from nemledger import Cause, Diff, FigureChange, Hold, Line, LineChange, Statement
from nemledger.common import wording
from nemledger.common.wording import counted
from nemledger.dispute.phrases import signed
from tariffs.exact import dollars


def diff(
    account: Account,
    start: Annotated[str, typer.Option("--from", metavar="WHEN", help="A position, time or date. 0 is the start.")],
    end: Annotated[str | None, typer.Option("--to", metavar="WHEN", help="By default, now.")] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Which statements changed between two moments, and which event caused how many dollars."""
    with open_ledger(db) as ledger:
        found = ledger.diff(account, start, end)
    _report(found, f"from position {found.start} to position {found.end}", as_json)


def what_if(
    account: Account,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Events as JSON Lines, or - for standard input.")],
    encoding: Encoding = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """What a file of events would change. It is checked as `append` would, and nothing is stored."""
    with open_ledger(db) as ledger:
        found = ledger.what_if_file(account, sys.stdin.buffer if file == "-" else file, encoding=encoding)
    _report(found, f"if the events followed position {found.start} (nothing was stored)", as_json)


def show_diff(found: Diff) -> None:
    for each in found.statements:
        output.say()
        output.heading(f"{each.bill}: {_total(each.before)} → {_total(each.after)} ({signed(each.change)})")
        if each.before and each.after:
            show_changes(each.lines, each.figures)
    if found.causes:
        output.say()
        show_causes(found.causes)
    output.say()
    if found.statements:
        changed = counted(len(found.statements), "statement")
        output.heading(f"Change: {signed(found.change)}, over {changed}")
    else:
        output.heading("No statement changes.")
    if carried := wording.carryover_change(found.carried_before, found.carried_after):
        output.say(f"Carried forward, and in no bill's total yet: {carried}.", wrap=True)
    if found.outside_bills:
        output.say(f"Fees, adjustments, payments and refunds move the balance by {signed(found.outside_bills)}.")
    if found.hold_before or found.hold_after:
        output.say(f"Before: {_held(found.hold_before)}", wrap=True)
        output.say(f"After: {_held(found.hold_after)}", wrap=True)
    for note in found.notes:
        output.say(note, wrap=True)


def show_changes(lines: Sequence[LineChange], figures: Sequence[FigureChange]) -> None:
    rows = [(each.label, each.before, "→", each.after, "") for each in figures]
    rows += [(each.label, _line(each.before), "→", _line(each.after), signed(each.change)) for each in lines]
    output.table((), rows, right=(1, 3, 4), indent=2)


def show_causes(causes: Sequence[Cause]) -> None:
    output.heading("Causes, in log order")
    width = max(len(signed(cause.amount)) for cause in causes)
    for cause in causes:
        where = f" (position {cause.position})" if cause.position else ""
        output.say(f"{signed(cause.amount):>{width}}  {cause.id}{where}", indent=2)
        reason = f". Reason: {cause.reason}" if cause.reason else ""
        output.say(cause.description + reason, indent=width + 4, wrap=True)


def _report(found: Diff, when: str, as_json: bool) -> None:
    output.warn(found.warnings)
    if as_json:
        output.print_json(found)
    else:
        output.heading(f"Account {found.account}, {when}")
        show_diff(found)


def _total(statement: Statement | None) -> str:
    return dollars(statement.total) if statement else "no statement"


def _line(line: Line | None) -> str:
    return " = ".join(filter(None, (wording.arithmetic(line), dollars(line.amount)))) if line else "none"


def _held(hold: Hold | None) -> str:
    return f"held from {hold.start} ({hold.reason}). {hold.detail}" if hold else "not held."
