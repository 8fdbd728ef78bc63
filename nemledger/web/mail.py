"""A run's mail as bytes, which a job in a process of its own can hand back."""

import io

from ledger.storage.application import Store
from nemledger.office.runs import RunId
from nemledger.reports.mailing import Mail, mail


def mail_of(ledger: Store, run: RunId, one_sided: bool) -> tuple[Mail, bytes]:
    file = io.BytesIO()
    return mail(ledger, run, file, one_sided=one_sided), file.getvalue()
