"""Import a meter file as one account's reads."""

from collections.abc import Iterable
from datetime import date

from ledger.ports import Writer
from nemledger.accounts.replaying import load
from nemledger.common.sources import Source
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.reconciling.reconcile import ImportReceipt, reconcile
from tariffs.exact import exact


@exact
def import_meter(
    ledger: Writer,
    source: Source,
    account: str,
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
    """
    from nemledger.intake.meter.account_reads import reads_for

    customer, book, _ = load(ledger, account)
    reads, warnings = reads_for(customer, book, source, options or MeterOptions(), read_dates, meter)
    return reconcile(
        ledger, reads, correct=correct, dry_run=dry_run, reason=reason, recorded_by=recorded_by, warnings=warnings
    )
