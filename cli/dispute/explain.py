"""`explain`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, AsOf, Db, Json, open_ledger
from cli.dispute.diff import show_causes, show_changes
from nemledger import Contrast, Explanation, Origin, RevisionChange, Revisions
from nemledger.dispute.phrases import kwh, signed
from tariffs.exact import dollars


def explain(
    bill: Annotated[str, typer.Argument(metavar="ACCOUNT/READ-DATE")],
    revision: Annotated[int | None, typer.Option(metavar="N", help="By default, the latest.")] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Put every revision side by side, or --revision and the latest.")
    ] = False,
    as_of: AsOf = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Each line of a bill in plain words, with its arithmetic, clause and sources, and what did not happen."""
    with open_ledger(db) as ledger:
        at = ledger.position(as_of)
        found = ledger.compare_revisions(bill, revision, as_of=at) if compare else ledger.explain(bill, revision, at)
    if as_json:
        output.print_json(found)
    elif isinstance(found, Revisions):
        _show_revisions(found)
    else:
        _show(found, at)


def _show(found: Explanation, at: int) -> None:
    which = f"revision {found.revision} of {len(found.revisions)}" if found.revision else "not billed yet"
    output.heading(f"{'Bill' if found.revision else 'Statement'} {found.bill}, {which}, as of position {at}")
    output.say(" ".join(found.summary), wrap=True)
    for contrast in found.contrasts:
        _show_contrast(contrast)
    for line in found.lines:
        output.say()
        output.heading(f"{line.label}: {dollars(line.amount)}")
        output.say(line.text, indent=2, wrap=True)
        _show_origins(line.origins)
        output.say(line.arithmetic, indent=2, wrap=True)
        _show_grounds(line.clause, line.sources, indent=2)
    if found.statement:
        output.say()
        output.heading(f"Total: {dollars(found.statement.total)}")
    if found.carryover:
        output.say(found.carryover.text, indent=2, wrap=True)
        _show_origins(found.carryover.origins)
    if found.notes:
        output.say()
        output.heading("Notes")
    for note in found.notes:
        output.say(note.text, indent=2, wrap=True)
        _show_grounds(note.clause, note.sources, indent=4)
    for change in filter(None, (found.revised, found.since)):
        _show_change(change)
    _show_sources(found)


def _show_contrast(contrast: Contrast) -> None:
    output.say()
    output.heading(contrast.question)
    output.say(contrast.text, indent=2, wrap=True)
    for part in contrast.parts:
        if part.amount:
            output.say(f"{part.label}: {signed(part.amount)}. {part.text}", indent=2, wrap=True)


def _show_origins(origins: Sequence[Origin]) -> None:
    rows = [
        (
            f"{'brought forward' if each.brought_forward else 'rolled over' if each.rolled_over else 'read of'} "
            f"{each.read_date}",
            each.period,
            "" if each.kwh is None else kwh(each.kwh),
            "" if each.money is None else dollars(each.money),
            ", ".join(each.sources),
        )
        for each in origins
    ]
    output.table((), rows, right=(2, 3), indent=4)


def _show_grounds(clause: str | None, sources: Sequence[str], indent: int) -> None:
    grounds = [f"Clause: {clause}." if clause else "", f"From: {', '.join(sources)}" if sources else ""]
    if any(grounds):
        output.say(" ".join(filter(None, grounds)), indent=indent, wrap=True)


def _show_sources(found: Explanation) -> None:
    # The months' own reads are already beside their figures.
    cited = {id for line in found.lines for id in line.sources} | {id for note in found.notes for id in note.sources}
    output.say()
    output.heading(f"Computed from the log at position {found.as_of}, under edition {found.edition} of the rules")
    output.table((), [(each.id, each.description) for each in found.sources if each.id in cited], indent=2)


def _show_change(change: RevisionChange) -> None:
    later = f"revision {change.after}" if change.after else "the statement now"
    output.say()
    output.heading(f"From revision {change.before} to {later}: {signed(change.change)}")
    show_changes(change.lines, change.figures)
    if change.causes:
        show_causes(change.causes)


def _show_revisions(found: Revisions) -> None:
    output.heading(f"Bill {found.bill}, as of position {found.as_of}")
    rows = [
        (b.revision, b.position, b.as_of, dollars(b.statement.total) if b.statement else "cancelled", signed(b.posted))
        for b in found.revisions
    ]
    output.table(("Revision", "Position", "Computed at", "Total", "Posted"), rows, right=range(5))
    for change in found.changes:
        _show_change(change)
    if not found.changes:
        output.say("It has not been revised.")
