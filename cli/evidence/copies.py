"""`export log`, `import log` and `backup`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, Json, WorkerCount, open_ledger
from cli.evidence.audit import show_audit
from nemledger import NotFound
from nemledger.common.files import reading
from nemledger.common.wording import counted
from nemledger.evidence.log_import import check_log_file

Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def export_log(
    out: Annotated[
        str, typer.Option("--out", metavar="FILE", help="Where to write it, or - for standard output.")
    ] = "-",
    force: Force = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Write the whole log as JSON Lines, for `import log`."""
    with open_ledger(db) as ledger:
        if out == "-":
            ledger.export_log(output.evidence_stream())
            return
        with output.progress_bar("Exporting") as bar:
            exported = ledger.export_log(out, overwrite=force, progress=bar)
    if as_json:
        output.print_json(exported)
    else:
        output.say(f"Wrote {counted(exported.events, 'event')} to {exported.file}.")
        output.say(f"Seal: {exported.seal}")


def import_log(
    file: Annotated[str, typer.Argument(metavar="FILE", help="From `export log`, or - for standard input.")],
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Take an exported log into a new ledger, or an earlier copy, with the same positions, times and seal."""
    with reading(sys.stdin.buffer if file == "-" else file) as stream, output.progress_bar("Importing") as bar:
        # By its name where it can be opened again, so that a refusal names it.
        source = file if file != "-" and Path(file).is_file() else stream
        try:
            ledger = open_ledger(db)
        except NotFound:
            check_log_file(source)
            ledger = open_ledger(db, create=True)
        with ledger:
            imported = ledger.import_log(source, progress=bar)
    if as_json:
        output.print_json(imported)
        return
    skipped = f", skipping {imported.duplicates:,} that the ledger had" if imported.duplicates else ""
    added = counted(imported.appended, "event")
    output.say(f"Imported {added}{skipped}. The log ends at position {imported.position}.")
    output.say(f"Seal: {imported.seal}")


def backup(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Where to write the copy.")],
    force: Force = False,
    workers: WorkerCount = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Copy a SQLite ledger, even while it is in use, and audit the copy. Exits 1 if that audit fails."""
    with open_ledger(db) as ledger, output.progress_bar("Auditing the copy") as bar:
        made = ledger.backup(file, overwrite=force, workers=workers, progress=bar)
    if as_json:
        output.print_json(made)
    else:
        output.say(f"Copied the ledger to {file}." if made.file else f"The copy failed, so {file} was left as it was.")
        show_audit(made.audit)
    raise typer.Exit(0 if made.ok else 1)
