"""The auditor's pages: the audit and its seal, a bill reproduced, and an account's evidence bundle."""

import io

from ledger.errors import Refused
from nemledger.evidence.audit import audit
from nemledger.evidence.bundle import export_bundle
from nemledger.evidence.reproduction import reproduce
from nemledger.reports.text import safe_file_name
from nemledger.web import work
from nemledger.web.desk.bill import bill_name
from nemledger.web.desk.visit import Reply, Visit, download

FAILURES_SHOWN = 200


def audit_page(visit: Visit) -> Reply:
    return visit.page("audit.html", audit=None, seal="", sentences=[])


async def run_audit(visit: Visit) -> Reply:
    seal = (visit.optional("seal") or "").strip()
    since = seal if seal and visit.optional("since") else None
    try:
        found = await work.long(audit, visit.ledger, seal or None, since=since, max_failures=FAILURES_SHOWN)
    except Refused as refused:
        return visit.page("audit.html", 422, audit=None, seal=seal, sentences=str(refused).splitlines())
    return visit.page("audit.html", audit=found, seal=seal, sentences=[])


def reproduction_page(visit: Visit) -> Reply:
    found = reproduce(visit.ledger, bill_name(visit), visit.count("revision"))
    return visit.page("reproduction.html", account=visit.text("account"), end=visit.day("date"), found=found)


def bundle(visit: Visit) -> Reply:
    account, content = visit.text("account"), io.BytesIO()
    export_bundle(visit.ledger, account, content)
    return download(content.getvalue(), safe_file_name(account, ".bundle.jsonl"), "application/jsonl")
