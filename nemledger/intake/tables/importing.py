"""Import a table of reads, accounts or payments from a path or a binary stream: all of it, or none.

Each takes CSV, TSV or xlsx, and stores nothing twice. Where the file disagrees with the ledger it raises
`Refused`, unless `correct` is set.
"""

from typing import get_args

from ledger.errors import quoted, refusal
from ledger.ports import Writer
from nemledger.common.sources import Source
from nemledger.intake.grid.options import TextOptions
from nemledger.intake.reconciling.reconcile import ImportReceipt, reconcile
from nemledger.intake.tables.options import ColumnOptions, Ends
from tariffs.exact import exact

_TEXT, _COLUMNS = TextOptions(), ColumnOptions()


@exact
def import_reads(
    ledger: Writer,
    source: Source,
    *,
    text: TextOptions = _TEXT,
    columns: ColumnOptions = _COLUMNS,
    ends: Ends | None = None,
    correct: bool = False,
    dry_run: bool = False,
    reason: str | None = None,
    recorded_by: str | None = None,
) -> ImportReceipt:
    """Usage or dial readings. With `ends="last-day"`, each end is the last day covered, not the read date."""
    from nemledger.intake.tables.reads.events import read_reads

    if ends is not None and ends not in get_args(Ends):
        raise refusal(f"{quoted(ends)} is not known", "Give read-date or last-day", field="--ends")
    events, warnings = read_reads(ledger, source, text, columns, ends)
    return reconcile(
        ledger, events, correct=correct, dry_run=dry_run, reason=reason, recorded_by=recorded_by, warnings=warnings
    )


@exact
def import_accounts(
    ledger: Writer,
    source: Source,
    *,
    text: TextOptions = _TEXT,
    columns: ColumnOptions = _COLUMNS,
    correct: bool = False,
    dry_run: bool = False,
    reason: str | None = None,
    recorded_by: str | None = None,
) -> ImportReceipt:
    """Interconnections, elections, terminations, and each account's state in the system that it leaves."""
    from nemledger.intake.tables.accounts.events import read_accounts

    events, warnings = read_accounts(ledger, source, text, columns)
    return reconcile(
        ledger, events, correct=correct, dry_run=dry_run, reason=reason, recorded_by=recorded_by, warnings=warnings
    )


@exact
def import_payments(
    ledger: Writer,
    source: Source,
    *,
    text: TextOptions = _TEXT,
    columns: ColumnOptions = _COLUMNS,
    correct: bool = False,
    dry_run: bool = False,
    reason: str | None = None,
    recorded_by: str | None = None,
) -> ImportReceipt:
    """Two equal payments on one day need a reference each."""
    from nemledger.intake.tables.payments import read_payments

    events, warnings = read_payments(ledger, source, text, columns)
    return reconcile(
        ledger, events, correct=correct, dry_run=dry_run, reason=reason, recorded_by=recorded_by, warnings=warnings
    )
