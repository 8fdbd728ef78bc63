"""`audit` and `reproduce`."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Cluster, Db, Json, WorkerCount, open_ledger
from nemledger import Audit, Damaged, Failure, Reproduction, Statement, Verification
from nemledger.common.wording import counted
from nemledger.evidence.audit import unopened
from nemledger.evidence.findings import MAX_FAILURES
from tariffs.exact import dollars, exact


def audit(
    seal: Annotated[
        str | None, typer.Option("--seal", metavar="SEAL", help="From an earlier audit: the log must still hold it.")
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="SEAL", help="As --seal, and compute again only what came after it.")
    ] = None,
    max_failures: Annotated[int, typer.Option(min=1, metavar="N", help="How many failures to list.")] = MAX_FAILURES,
    workers: WorkerCount = None,
    cluster: Cluster = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Check the whole log, and compute every bill again. Exits 1 if anything fails."""
    try:
        with open_ledger(db) as ledger, output.progress_bar("Auditing") as bar:
            found = ledger.audit(
                seal, since=since, max_failures=max_failures, workers=workers, cluster=cluster, progress=bar
            )
    except Damaged as error:
        found = unopened(error)
    if as_json:
        output.print_json(found)
    else:
        show_audit(found)
        if found.unlisted:
            output.say("Raise --max-failures to list them all.")
        if seal and found.seal:
            output.say(
                f"The seal that you gave holds: nothing up to position {seal.strip().split(':')[0]} has changed."
            )
        if found.ok:
            output.say("Keep the seal outside the database, and give it to a later audit with --seal.")
    raise typer.Exit(0 if found.ok else 1)


def reproduce(
    bill: Annotated[str, typer.Argument(metavar="ACCOUNT/READ-DATE")],
    revision: Annotated[int | None, typer.Option(min=1, metavar="N", help="By default the latest.")] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Compute one bill again from the log as it stood, beside the stored one. Exits 1 if they differ."""
    with open_ledger(db) as ledger:
        found = ledger.reproduce(bill, revision)
    if as_json:
        output.print_json(found)
    else:
        _show_reproduction(found)
    raise typer.Exit(0 if found.ok else 1)


def show_verdict(subject: str, found: Audit | Verification) -> None:
    checked = f"{counted(found.events, 'event')} checked, {counted(found.bills, 'bill')} computed again"
    output.heading(f"{subject} {'passed' if found.ok else 'FAILED'}: {checked}.")


def show_audit(found: Audit) -> None:
    show_verdict("The audit", found)
    if found.since is not None:
        output.say(
            f"The whole chain was checked. Bills up to position {found.since} were not computed again: "
            "the earlier audit's seal stands for them."
        )
    if found.first_bad_position is not None:
        output.say(f"The first bad position is {found.first_bad_position}.")
    show_failures(found.failures, found.unlisted)
    if found.seal:
        output.say(f"Seal: {found.seal}")


def show_failures(failures: Sequence[Failure], unlisted: int = 0) -> None:
    for failure in failures:
        place = [f"position {failure.position}"] if failure.position is not None else []
        place += [f"bill {failure.bill}"] if failure.bill else []
        output.say(f"{', '.join(place)}: {failure.detail}" if place else failure.detail, indent=2)
    if unlisted:
        output.say(f"And {unlisted:,} more.", indent=2)


@exact
def _show_reproduction(found: Reproduction) -> None:
    output.heading(f"Bill {found.bill}, revision {found.revision}")
    output.say(
        f"{'Cancelled' if found.cancelled else 'Issued'} at position {found.position}, from the log as it stood "
        f"at position {found.as_of}, under edition {found.edition} of the rules."
    )
    output.say()
    if found.stored or found.reproduced:
        pairs = list(zip_longest(_amounts(found.stored), _amounts(found.reproduced), fillvalue=("", "")))
        pairs.append((_total(found.stored), _total(found.reproduced)))
        rows = [
            (" / ".join(dict.fromkeys(filter(None, (a[0], b[0])))), a[1], b[1], "" if a == b else "differs")
            for a, b in pairs
        ]
        output.table(("Line", "Stored", "Reproduced", ""), rows, right=(1, 2), indent=2)
        output.say()
        digests = [("Stored", found.stored_digest or "none"), ("Reproduced", found.reproduced_digest or "none")]
        output.table((), [(f"{name} SHA-256", digest) for name, digest in digests], indent=2)
        output.say()
    if not found.ok:
        output.heading("The bill FAILED. `nemledger audit` shows how far the damage goes.")
        show_failures(found.failures)
    elif found.cancelled:
        output.say("The log gives no statement for this read date, so the cancellation stands.")
    else:
        output.say("The two are the same, byte for byte.")


def _amounts(statement: Statement | None) -> list[tuple[str, str]]:
    lines = statement.lines if statement else ()
    return [(line.label, _money(line.amount)) for line in lines]


def _total(statement: Statement | None) -> tuple[str, str]:
    return "Total", _money(statement.total) if statement else "none"


def _money(amount: Decimal) -> str:
    """A changed statement can hold what is no amount."""
    return dollars(amount) if amount.is_finite() and abs(amount.adjusted()) < 40 else str(amount)
