"""The operations of a dispute or an audit. None stores anything."""

import io
from typing import Annotated

import msgspec
from msgspec import Meta

from nemledger.dispute.diffing import Diff
from nemledger.dispute.explanation import Explanation
from nemledger.evidence import audit as auditing
from nemledger.evidence.reproduction import Reproduction
from nemledger.reports.text import safe_file_name
from nemledger.web import work
from nemledger.web.api.operation import JSON_LINES, Call, Download
from nemledger.web.api.parameters import BillName, Moment, OneAccount, Revision
from nemledger.web.queries import moment


class BillQuery(msgspec.Struct, frozen=True):
    bill: BillName
    revision: Revision | None = None


class ExplainQuery(BillQuery, frozen=True):
    as_of: Moment | None = None


class DiffQuery(OneAccount, frozen=True):
    start: Moment = msgspec.field(name="from")
    to: Moment | None = None


class AuditQuery(msgspec.Struct, frozen=True):
    seal: Annotated[str, Meta(description="From an earlier audit.")] | None = None
    since: Annotated[str, Meta(description="As seal, and only what came after it is computed again.")] | None = None


async def explain(call: Call, query: ExplainQuery) -> Explanation:
    """Each line of a bill in plain words, with its arithmetic, clause and sources."""
    ledger = call.ledger
    return await work.read(lambda: ledger.explain(query.bill, query.revision, moment(ledger, "as_of", query.as_of)))


async def diff(call: Call, query: DiffQuery) -> Diff:
    """What changed for an account between two moments, and which event caused how much."""

    def compare() -> Diff:
        start, end = moment(call.ledger, "from", query.start), moment(call.ledger, "to", query.to)
        return call.ledger.diff(query.account, start, end)

    return await work.read(compare)


async def what_if(call: Call, query: OneAccount) -> Diff:
    """What these events would change for an account. They are checked, and not stored."""
    return await work.read(call.ledger.what_if_file, query.account, io.BytesIO(call.body))


async def audit(call: Call, query: AuditQuery) -> auditing.Audit:
    """Check the chain, and compute every bill again.

    An audit that finds damage is still answered with 200: look at `ok`.
    """
    return await work.long(auditing.audit, call.ledger, query.seal, since=query.since)


async def reproduce(call: Call, query: BillQuery) -> Reproduction:
    """Compute one bill again from the log as it stood, beside the one that was stored."""
    return await work.read(call.ledger.reproduce, query.bill, query.revision)


async def bundle(call: Call, query: OneAccount) -> Download:
    """One account's evidence, as a file that `nemledger verify` checks without a database."""
    file = io.BytesIO()
    await work.read(call.ledger.export_bundle, query.account, file)
    return Download(safe_file_name(query.account, ".bundle.jsonl"), file.getvalue(), JSON_LINES)
