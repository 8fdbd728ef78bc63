"""The operations that take a table or a meter file as their body."""

import io

import msgspec

from nemledger.intake.reconciling.reconcile import ImportReceipt
from nemledger.parallel_run import comparing
from nemledger.parallel_run.findings import Comparison
from nemledger.web import imports, work
from nemledger.web.api.operation import Call
from nemledger.web.doors import API
from nemledger.web.imports import CompareQuery, MeterQuery, ReadsQuery, TableQuery

replace = msgspec.structs.replace


async def import_reads(call: Call, query: ReadsQuery) -> ImportReceipt:
    """Store a table of reads: usage, or dial readings. Sending it again is harmless."""
    return _worded(await work.write(imports.reads, call.ledger, call.body, query, call.token.name))


async def import_payments(call: Call, query: TableQuery) -> ImportReceipt:
    """Store a table of payments. Sending it again is harmless."""
    return _worded(await work.write(imports.payments, call.ledger, call.body, query, call.token.name))


async def import_accounts(call: Call, query: TableQuery) -> ImportReceipt:
    """Store a table of accounts. Names and addresses go to the directory."""
    return _worded(await work.write(imports.accounts, call.ledger, call.body, query, call.token.name))


async def import_meter(call: Call, query: MeterQuery) -> ImportReceipt:
    """Cut a meter file into reads, and store the new ones.

    With no `account`, each meter goes to the account that lists it.
    """
    return _worded(await work.write(imports.meter, call.ledger, call.body, query, call.token.name))


async def compare(call: Call, query: CompareQuery) -> Comparison:
    """Hold a table of another system's bills against our statements. Nothing is stored.

    Bills that differ are still answered with 200: look at `ok`.
    """
    found = await work.long(
        comparing.compare, call.ledger, io.BytesIO(call.body), text=query, columns=query.column_options, ends=query.ends
    )
    return replace(found, warnings=[API.worded(each) for each in found.warnings])


def _worded(receipt: ImportReceipt) -> ImportReceipt:
    if rejects := receipt.rejects:
        rejects = replace(rejects, problems=tuple(problem.at(API) for problem in rejects.problems))
    return replace(receipt, warnings=tuple(map(API.worded, receipt.warnings)), rejects=rejects)
