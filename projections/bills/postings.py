"""What a billing run would post: the statements now, compared with the bills issued."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import RESERVED_PREFIX, BillCancelled, BillEvent, BillIssued
from ledger.rate_book import RateBook
from projections.bills.issued import encode_statement, latest_revisions, statement_of, totals_of
from projections.fold.editions import current_edition, fold_of, replay
from projections.fold.replay import Replay
from tariffs.exact import NO_MONEY, cents
from tariffs.statement import Statement


class Posting(msgspec.Struct, frozen=True):
    action: Literal["issued", "revised", "cancelled"]
    event: BillIssued | BillCancelled


def postings(
    account: CustomerGenerator, book: RateBook, now: Replay, as_of: int, encodings: Mapping[date, bytes] | None = None
) -> list[Posting]:
    """In order of read date. `now` is the account's fold at the position `as_of`, whose `encodings` may be at hand."""
    bills, edition = latest_revisions(account.bills), current_edition()
    # Refuse to revise a newer release's bills back to older rules.
    fold_of(max((bill.edition for bill in bills.values()), default=edition))
    statements = {step.statement.end: step.statement for step in now.steps}
    encodings = encodings or encodings_of(now)
    older_folds: dict[int, dict[date, Statement]] = {}
    found = []
    for day in sorted(statements.keys() | bills.keys()):
        statement, last = statements.get(day), bills.get(day)
        standing = last if isinstance(last, BillIssued) else None
        encoded = encodings.get(day, b"")
        if statement is None:
            if standing is None or (now.hold and day > now.hold.start):
                continue
        elif standing and (encoded == bytes(standing.statement) or not differs(statement, statement_of(standing))):
            continue
        reason = None
        if standing and standing.edition != edition:
            if standing.edition not in older_folds:
                older_folds[standing.edition] = {s.end: s for s in replay(account, book, standing.edition).statements}
            under_old_rules = older_folds[standing.edition].get(day)
            if not (statement and under_old_rules) or differs(statement, under_old_rules):
                reason = f"The rules changed from edition {standing.edition} to edition {edition}"
        found.append(_posting(account.account, day, last, statement, encoded, as_of, reason))
    return found


def encodings_of(now: Replay) -> dict[date, bytes]:
    """By read date, the bytes that each statement's bill would store."""
    return {step.statement.end: encode_statement(step.statement) for step in now.steps}


def differs(a: Statement, b: Statement) -> bool:
    """By value. A new label, clause or source id revises nothing."""
    return _substance(a) != _substance(b)


def amounts_by_kind(statement: Statement) -> dict[str, Decimal]:
    amounts: dict[str, Decimal] = {}
    for line in statement.lines:
        amounts[line.kind] = amounts.get(line.kind, NO_MONEY) + line.amount
    return {kind: amount for kind, amount in amounts.items() if amount}


def bill_id(account: str, read_date: date, revision: int) -> str:
    return f"{RESERVED_PREFIX}{account}/{read_date}#{revision}"


def standing_total(last: BillEvent | None) -> Decimal:
    """What the revisions of a bill have posted so far."""
    return totals_of(last).total if isinstance(last, BillIssued) else NO_MONEY


def _substance(s: Statement) -> tuple[object, ...]:
    return (
        s.start, s.end, s.delivered_kwh, s.received_kwh, amounts_by_kind(s),
        s.carryover, s.true_up, s.final, s.payment_due, s.cash_surplus,
    )  # fmt: skip


def _posting(
    account: str,
    day: date,
    last: BillEvent | None,
    statement: Statement | None,
    encoded: bytes,
    as_of: int,
    reason: str | None,
) -> Posting:
    revision = last.revision + 1 if last else 1
    common: dict[str, Any] = {
        "id": bill_id(account, day, revision),
        "reason": reason,
        "account": account,
        "read_date": day,
        "revision": revision,
        "as_of": as_of,
        "edition": current_edition(),
        "posted": cents((statement.total if statement else NO_MONEY) - standing_total(last)),
    }
    if statement is None:
        return Posting("cancelled", BillCancelled(**common))
    action: Literal["issued", "revised"] = "revised" if isinstance(last, BillIssued) else "issued"
    return Posting(action, BillIssued(**common, statement=msgspec.Raw(encoded)))
