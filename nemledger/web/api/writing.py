"""The operations that store something."""

import io
from datetime import date
from decimal import Decimal
from typing import Annotated

import msgspec
from msgspec import Meta

from ledger.admission.checks.values import Faults
from ledger.errors import Refused, quoted, refusal
from nemledger.access.permissions import append_as
from nemledger.accounts.appending import Receipt
from nemledger.common.partitions import ACCOUNTS_PER_PARTITION
from nemledger.intake.events.json_lines import EventFile
from nemledger.office.billing import BillingRun, bill
from nemledger.web import work
from nemledger.web.api.operation import Call
from nemledger.web.api.parameters import Account, DryRun

ExpectedVersion = Annotated[
    str,
    Meta(
        pattern="^[^\\x00]+:[0-9]{1,15}$",
        description="Write ACCOUNT:VERSION, with the version that the account must still be at, or 0 if it is new.",
    ),
]


class AppendQuery(msgspec.Struct, frozen=True):
    expected_version: tuple[ExpectedVersion, ...] = ()
    dry_run: DryRun = False


class BillingQuery(msgspec.Struct, frozen=True):
    account: tuple[Account, ...] = ()
    through: date | None = None
    dry_run: DryRun = False
    reviewed: bool = False


class BillingOrder(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The query's choices as a body, for a long list. Without `accounts`, every account is billed."""

    accounts: list[Account] | None = None
    through: date | None = None
    dry_run: DryRun = False
    reviewed: bool = False


class ReturnQuery(msgspec.Struct, frozen=True):
    id: Annotated[str, Meta(description="The payment's.")]
    fee: Decimal | None = None
    on: Annotated[date, Meta(description="The day it came back. By default, today.")] | None = None
    reason: Annotated[str, Meta(description="The customer sees it.")] | None = None


async def append(call: Call, query: AppendQuery) -> Receipt:
    """Store a batch of events: all of it, or none.

    Sending it again is harmless. The dispute role records only an account's corrections, elections and
    adjustments, each with a reason.
    """
    expected = _by_account(query.expected_version)

    def store() -> Receipt:
        with EventFile(io.BytesIO(call.body)) as events:
            receipt = append_as(call.ledger, call.token, events, expected_versions=expected, dry_run=query.dry_run)
            return msgspec.structs.replace(receipt, warnings=(*events.warnings, *receipt.warnings))

    return await work.write(store)


async def run_billing(call: Call, query: BillingQuery) -> BillingRun:
    """Issue, revise and cancel bills to match the statements.

    Held accounts are listed in the reply, and do not fail the run. A second run adds nothing.
    """
    order = _order(call, query)
    is_short = order.accounts is not None and len(order.accounts) <= ACCOUNTS_PER_PARTITION
    run = work.write if is_short else work.long
    return await run(
        bill, call.ledger, order.accounts,
        through=order.through, reviewed=order.reviewed, dry_run=order.dry_run, recorded_by=call.token.name,
    )  # fmt: skip


async def return_payment(call: Call, query: ReturnQuery) -> Receipt:
    """Void a payment that the bank sent back, and charge its fee: both or neither, and only once."""
    return await work.write(call.ledger.return_payment, **msgspec.structs.asdict(query), recorded_by=call.token.name)


def _by_account(expectations: tuple[str, ...]) -> dict[str, int]:
    versions: dict[str, int] = {}
    faults = Faults()
    for account, _, version in (each.rpartition(":") for each in expectations):
        if faults.name("expected_version", account) and versions.setdefault(account, int(version)) != int(version):
            faults.add("expected_version", f"account {quoted(account)} is given two versions", "Give it one")
    if faults.problems:
        raise Refused(faults.problems)
    return versions


def _order(call: Call, query: BillingQuery) -> BillingOrder:
    order = call.body_as(BillingOrder) if call.body.strip() else BillingOrder()
    if order == BillingOrder():
        return BillingOrder(list(query.account) or None, query.through, query.dry_run, query.reviewed)
    if query != BillingQuery():
        raise refusal("both the query and the body say what to bill", "Use one of them")
    return order
