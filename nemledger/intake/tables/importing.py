"""Import a table of reads, accounts or payments from a path or a binary stream.

Each takes CSV, TSV or xlsx, and stores nothing twice. Where the file has a fault it raises `Refused`, and so
where it disagrees with the ledger, unless `correct` is set. With `partial` it stores the sound accounts, each
whole, and hands back the others' rows in the receipt's `rejects`.
"""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING

from msgspec.structs import replace

from ledger.errors import Refused
from ledger.events import AccountEvent
from ledger.ports import Writer
from nemledger.accounts.directory import store_entries
from nemledger.common.sources import Source
from nemledger.intake.grid.options import TextOptions, require_one_of
from nemledger.intake.reconciling.reconcile import ImportReceipt, reconcile
from nemledger.intake.tables.options import ColumnOptions, Ends
from tariffs.exact import exact

if TYPE_CHECKING:
    from nemledger.intake.tables.table import Opener, Table

_TEXT, _COLUMNS = TextOptions(), ColumnOptions()
# The ledger names 100 problems at a time, so a partial import tries again without them. It gives up after this.
_MOST_TRIES = 20


@exact
def import_reads(
    ledger: Writer,
    source: Source,
    *,
    text: TextOptions = _TEXT,
    columns: ColumnOptions = _COLUMNS,
    ends: Ends | None = None,
    correct: bool = False,
    partial: bool = False,
    dry_run: bool = False,
    reason: str | None = None,
    recorded_by: str | None = None,
) -> ImportReceipt:
    """Usage or dial readings. With `ends="last-day"`, each end is the last day covered, not the read date."""
    from nemledger.intake.tables.reads.events import read_reads

    require_one_of(Ends, ends, "--ends")
    table, events = read_reads(ledger, _opener(source, text, columns, partial), ends)
    return _store(ledger, table, events, correct, dry_run, reason, recorded_by)


@exact
def import_accounts(
    ledger: Writer,
    source: Source,
    *,
    text: TextOptions = _TEXT,
    columns: ColumnOptions = _COLUMNS,
    correct: bool = False,
    partial: bool = False,
    dry_run: bool = False,
    reason: str | None = None,
    recorded_by: str | None = None,
) -> ImportReceipt:
    """Interconnections, elections, terminations and opening states. Names and addresses go to the directory."""
    from nemledger.intake.tables.accounts.events import read_accounts
    from nemledger.intake.tables.accounts.holders import entries_of

    table, events = read_accounts(ledger, _opener(source, text, columns, partial))
    entries = entries_of(table)
    with ledger.reading() if dry_run else ledger.writing():
        receipt = _store(ledger, table, events, correct, dry_run, reason, recorded_by)
        sound = [entry for line, entry in entries if table.faults.spares(line)]
        return replace(receipt, directory_changes=store_entries(ledger, sound, dry_run=dry_run))


@exact
def import_payments(
    ledger: Writer,
    source: Source,
    *,
    text: TextOptions = _TEXT,
    columns: ColumnOptions = _COLUMNS,
    correct: bool = False,
    partial: bool = False,
    dry_run: bool = False,
    reason: str | None = None,
    recorded_by: str | None = None,
) -> ImportReceipt:
    """Two equal payments on one day need a reference each."""
    from nemledger.intake.tables.payments import read_payments

    table, events = read_payments(ledger, _opener(source, text, columns, partial))
    return _store(ledger, table, events, correct, dry_run, reason, recorded_by)


def _opener(source: Source, text: TextOptions, columns: ColumnOptions, partial: bool) -> "Opener":
    from nemledger.intake.tables.table import Table

    return functools.partial(Table, source, text, columns, partial)


def _store(
    ledger: Writer,
    table: "Table",
    events: Sequence[tuple[int, AccountEvent]],
    correct: bool,
    dry_run: bool,
    reason: str | None,
    recorded_by: str | None,
) -> ImportReceipt:
    from nemledger.intake.tables.handing_back import handed_back

    faults, tries = table.faults, 0
    faults.settle()
    while True:
        try:
            receipt = reconcile(
                ledger,
                [(line, event) for line, event in events if faults.spares(line)],
                correct=correct,
                dry_run=dry_run,
                reason=reason,
                recorded_by=recorded_by,
                warnings=table.warnings,
                every_problem=bool(faults.accounts),
            )
            return replace(receipt, rejects=handed_back(table))
        except Refused as refused:
            tries += 1
            if tries == _MOST_TRIES or any(problem.line not in faults.accounts for problem in refused.problems):
                raise
            faults.add(*refused.problems)
