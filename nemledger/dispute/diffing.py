"""What changed for an account between two moments, or would change, and which event caused how much."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from datetime import date
from decimal import Decimal

import msgspec

from ledger.admission.batch import Batch
from ledger.admission.checks.values import is_name
from ledger.admission.parsing import Submission
from ledger.customer_generator import CustomerGenerator
from ledger.errors import refusal
from ledger.events import BillEvent
from ledger.ports import Reader
from ledger.rate_book import RateBook
from ledger.records import RATE_BOOK
from nemledger.accounts.appending import Numbered, numbered, rehearse
from nemledger.accounts.looking import doubts_of
from nemledger.accounts.moments import When, position
from nemledger.accounts.replaying import load, no_such_account
from nemledger.common.sources import Source
from nemledger.dispute.changes import Cause, StatementChange, causes_of, compare
from nemledger.dispute.descriptions import events_by_id
from nemledger.dispute.phrases import count, signed
from nemledger.intake.events.json_lines import EventFile
from projections.bills.issued import balance_of
from projections.bills.postings import postings
from projections.bills.runs import is_write_off
from projections.bills.write_offs import has_limit, write_offs
from projections.causes.attribution import Attribution, attribute, changed_read_dates
from projections.fold.editions import replay
from tariffs.exact import NO_MONEY, cents, dollars, exact
from tariffs.statement import Carryover, Hold, Statement

IN_LOG_ORDER = "Causes are taken in log order: each amount is what that event changed, given those before it."


class Diff(msgspec.Struct, frozen=True):
    """`change` is in the sum of the statements' totals. The `causes` add up to it, and so do the `statements`.

    `start` and `end` are positions. For events that are not stored both are the end of the log, and `version`
    is the account's without them. `outside_bills` is what fees, adjustments and payments did to the balance.
    `carried_before` and `carried_after` are what the last statement carries forward, which is in no total yet.
    """

    account: str
    change: Decimal
    causes: list[Cause]
    statements: list[StatementChange]
    hold_before: Hold | None
    hold_after: Hold | None
    outside_bills: Decimal
    start: int
    end: int
    version: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    carried_before: Carryover | None = None
    carried_after: Carryover | None = None


@exact
def diff(ledger: Reader, account: str, start: When, end: When = None) -> Diff:
    """`start` may be before the ledger knew the account."""
    first = position(ledger, start)
    loaded, book, last = load(ledger, account, end)
    if first > last:
        message = f"the start, position {first}, is after the end, position {last}"
        raise refusal(message, "Give the earlier moment first", field="WHEN")
    return _diff(loaded, book, first, last)


def what_if(ledger: Reader, account: str, events: Iterable[Submission]) -> Diff:
    """The events are checked as `append` checks them, and are not stored. They may open the account."""
    return _what_if(ledger, account, numbered(events), ())


def what_if_file(ledger: Reader, account: str, source: Source | EventFile, *, encoding: str | None = None) -> Diff:
    """As `what_if`, from a path or a binary stream of JSON Lines."""
    with nullcontext(source) if isinstance(source, EventFile) else EventFile(source, encoding) as file:
        return _what_if(ledger, account, file, file.warnings)


def rehearsed_diff(stored: CustomerGenerator, batch: Batch, book: RateBook) -> Diff:
    """`book` is the batch's own, which a caller with many accounts builds once."""
    before = stored.as_of(batch.start)
    after = before.extended(record for record in batch.staged.values() if record.originator_id == stored.id)
    found = _diff(after, book, batch.start, batch.start)
    if not (found.statements and before.bills):
        return found
    forgiven = _to_write_off(after, book, batch.start) - _to_write_off(before, batch.book_before, batch.start)
    note = f"Under the program's limit on back-billing, the next billing run would also post {signed(forgiven)}."
    return msgspec.structs.replace(found, notes=(*found.notes, note)) if forgiven else found


@exact
def _what_if(ledger: Reader, account: str, events: Numbered, warnings: Iterable[str]) -> Diff:
    if not (isinstance(account, str) and is_name(account)):
        raise no_such_account(ledger, account)
    batch = rehearse(ledger, events)
    stored, streams = ledger.customer_generator(account), [record.originator_id for record in batch.staged.values()]
    if not stored.records and stored.id not in streams:
        raise no_such_account(ledger, account)
    warnings = [*warnings, *batch.warnings, *doubts_of(ledger, batch)]
    if batch.duplicates:
        warnings.append(f"Left out as already in the ledger: {count(batch.duplicates, 'event')}.")
    if others := sum(stream not in (stored.id, RATE_BOOK) for stream in streams):
        warnings.append(f"Checked, and not shown: {count(others, 'event')} of other accounts.")
    found = rehearsed_diff(stored, batch, batch.book)
    return msgspec.structs.replace(found, warnings=tuple(warnings))


def _diff(account: CustomerGenerator, book: RateBook, start: int, end: int) -> Diff:
    found = attribute(account, book, start)
    statements = [
        compare(account.account, day, found.before.get(day), found.after.get(day))
        for day in changed_read_dates(found.before, found.after)
    ]
    return Diff(
        account=account.account,
        change=cents(sum((each.change for each in statements), NO_MONEY)),
        causes=causes_of(found.effects, events_by_id(account, book), end) if found.effects else [],
        statements=statements,
        hold_before=found.hold_before,
        hold_after=found.hold_after,
        outside_bills=cents(_outside_bills(account) - _outside_bills(account.as_of(start))),
        start=start,
        end=end,
        version=account.as_of(end).version,
        notes=(*([IN_LOG_ORDER] if found.effects else []), *_behind_a_hold(found)),
        carried_before=_carried(found.before),
        carried_after=_carried(found.after),
    )


def _carried(statements: Mapping[date, Statement]) -> Carryover | None:
    return statements[max(statements)].carryover if statements else None


def _outside_bills(account: CustomerGenerator) -> Decimal:
    posted = sum(record.event.posted for record in account.bills if isinstance(record.event, BillEvent))
    return balance_of(account).balance - posted


def _behind_a_hold(found: Attribution) -> list[str]:
    notes = []
    for hold, statements, sentence in (
        (
            found.hold_after,
            found.before,
            "The change includes {}, totalling {}, that the hold hides. That is no refund",
        ),
        (found.hold_before, found.after, "The change includes {}, totalling {}, that the hold had hidden"),
    ):
        if hidden := [each.total for day, each in statements.items() if hold and day > hold.start]:
            amount, what = dollars(sum(hidden, NO_MONEY)), count(len(hidden), "statement")
            notes.append(f"{sentence.format(what, amount)}: bills already issued stand while an account is held.")
    return notes


def _to_write_off(account: CustomerGenerator, book: RateBook, at: int) -> Decimal:
    if not (has_limit(book) or any(map(is_write_off, account.live.values()))):
        return NO_MONEY
    pending = [posting.event for posting in postings(account, book, replay(account, book), at)]
    return sum((each.amount for each in write_offs(account, book, pending)), NO_MONEY)
