"""Import a meter file as the reads of one account, or of many."""

from collections.abc import Iterable
from datetime import date

from ledger.ports import Writer
from nemledger.common.sources import Source
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.reconciling.reconcile import ImportReceipt, reconcile
from tariffs.exact import exact


@exact
def import_meter(
    ledger: Writer,
    source: Source,
    account: str | None = None,
    options: MeterOptions | None = None,
    *,
    read_dates: Iterable[date] = (),
    meter: str | None = None,
    correct: bool = False,
    dry_run: bool = False,
    reason: str | None = None,
    recorded_by: str | None = None,
) -> ImportReceipt:
    """Cut a path or a binary stream into reads between `read_dates`, or by calendar month, and store the new ones.

    A read with anything missing is left out, with a warning. One that disagrees with a stored read is
    refused, or with `correct` replaces it. `meter` names the meter, for an account that has several.
    With no `account`, each of the file's meters goes to the account that lists it.
    """
    from nemledger.intake.meter.file_reads import reads_of_all, reads_of_one

    options = options or MeterOptions()
    if account is None:
        reads, warnings = reads_of_all(ledger, source, options, read_dates, meter)
    else:
        reads, warnings = reads_of_one(ledger, source, account, options, read_dates, meter)
    return reconcile(
        ledger, reads, correct=correct, dry_run=dry_run, reason=reason, recorded_by=recorded_by, warnings=warnings
    )
