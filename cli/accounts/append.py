"""`append`."""

import sys
from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, DryRun, Encoding, Json, write_to
from nemledger.intake.events.json_lines import EventFile

_LARGEST_REHEARSAL = 2**20


def append(
    file: Annotated[str, typer.Argument(metavar="FILE", help="JSON Lines, or - for standard input.")],
    dry_run: DryRun = False,
    encoding: Encoding = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Store a file of events: all of it, or none. Sending it again is harmless."""
    with (
        EventFile(sys.stdin.buffer if file == "-" else file, encoding) as events,
        output.progress_bar("Appending") as bar,
    ):
        stored = write_to(
            db,
            lambda ledger: ledger.append_file(events, dry_run=dry_run, progress=bar),
            dry_run=dry_run,
            rehearse=events.size <= _LARGEST_REHEARSAL,
        )
    output.receipt(stored, as_json=as_json, dry_run=dry_run)
