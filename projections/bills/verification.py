"""Compute an account's bills again, each from the log as it stood when the bill was made."""

from bisect import bisect_right
from collections.abc import Collection, Iterator
from datetime import date
from math import inf

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.errors import LedgerError
from ledger.events import BillEvent, BillIssued
from ledger.rate_book import RateBook
from ledger.records import Recorded
from projections.bills.postings import Posting, bill_id, encodings_of, postings, standing_total
from projections.fold.editions import current_edition, replay
from projections.fold.reach import influences
from projections.fold.replay import Replay
from tariffs.exact import NO_MONEY, dollars
from tariffs.statement import Statement


class _Fold(msgspec.Struct, frozen=True):
    position: int
    edition: int
    replay: Replay
    statements: dict[date, Statement]
    encodings: dict[date, bytes]
    postings: dict[int, list[Posting]] = {}


class Folds:
    """An account's folds at any positions. One is made only if the last cannot stand for it.

    Asked newest first, that is once per correction and not once per bill. Needs our decimal context.
    """

    def __init__(self, account: CustomerGenerator, book: RateBook) -> None:
        self.account, self.book = account, book
        self._last: _Fold | None = None
        self._known_after: float = inf
        self._positions: list[int] = []
        self._reaches: list[date] = []

    def at(self, position: int, edition: int, through: date = date.max) -> Replay:
        """Its steps after the read date `through` may be those of another position."""
        return self._fold(position, edition, through).replay

    def statement(self, position: int, edition: int, read_date: date) -> tuple[Statement | None, bytes | None]:
        """With the bytes that its bill would store."""
        fold = self._fold(position, edition, read_date)
        return fold.statements.get(read_date), fold.encodings.get(read_date)

    def unposted(self, position: int, through: date = date.max) -> list[Posting]:
        """What a billing run would have posted at a position, for the read dates up to one."""
        fold = self._fold(position, current_edition(), through)
        if position not in fold.postings:
            account, book = self.account.as_of(position), self.book.as_of(position)
            fold.postings[position] = postings(account, book, fold.replay, position, fold.encodings)
        return [posting for posting in fold.postings[position] if posting.event.read_date <= through]

    def reach_between(self, one: int, other: int) -> date | None:
        """The earliest read date whose statement could differ between two positions."""
        if one == other:
            return None
        early, late = (one, other) if one < other else (other, one)
        if early < self._known_after:
            self._learn_influences(early)
        first, last = bisect_right(self._positions, early), bisect_right(self._positions, late)
        return min(self._reaches[first:last]) if first < last else None

    def _learn_influences(self, position: int) -> None:
        """From the first bill's position on, since what came before is seldom asked about."""
        bills = (record.event for record in self.account.bills[:1])
        after = min([position, *(bill.as_of for bill in bills if isinstance(bill, BillEvent))])
        found = influences(self.account, self.book, after)
        self._positions, self._reaches = [record.position for record, _ in found], [reach for _, reach in found]
        self._known_after = after

    def _fold(self, position: int, edition: int, through: date) -> _Fold:
        last = self._last
        if last and last.edition == edition:
            reach = self.reach_between(last.position, position)
            if reach is None or through < reach:
                return last
        then = replay(self.account.as_of(position), self.book.as_of(position), edition)
        statements = {step.statement.end: step.statement for step in then.steps}
        self._last = _Fold(position, edition, then, statements, encodings_of(then))
        return self._last


def faulty_bills(
    folds: Folds, damaged: Collection[int] = (), after: int = 0
) -> Iterator[tuple[Recorded, BillEvent, str]]:
    """Each bill past a position that does not follow from the log, or rests on a `damaged` position, and why."""
    bills: list[tuple[Recorded, BillEvent, BillEvent | None]] = []
    latest: dict[date, BillEvent] = {}
    for record in folds.account.bills:
        event = record.event
        assert isinstance(event, BillEvent)
        if record.position > after:
            bills.append((record, event, latest.get(event.read_date)))
        latest[event.read_date] = event
    bills.sort(key=lambda entry: entry[1].as_of, reverse=True)
    doubts: list[tuple[int, date]] | None = None if damaged else []
    for record, bill, previous in bills:
        try:
            fault = _fault(record, bill, previous, folds)
            if doubts is None:
                found = influences(folds.account, folds.book)
                doubts = [(each.position, reach) for each, reach in found if each.position in damaged]
        except LedgerError as error:
            fault = f"The bill cannot be computed again. {error}"
        except Exception as error:
            # The fold trusts what `append` checked, and a changed row can hold anything.
            fault = f"The bill cannot be computed again from what the log now holds ({type(error).__name__})."
        if doubts and (touched := [at for at, reach in doubts if at <= bill.as_of and reach <= bill.read_date]):
            fault = f"The bill rests on the damaged row at position {touched[0]}. {fault or ''}".rstrip()
        if fault:
            yield record, bill, fault


def _fault(record: Recorded, bill: BillEvent, previous: BillEvent | None, folds: Folds) -> str | None:
    revision = previous.revision + 1 if previous else 1
    if bill.as_of >= record.position:
        return f"The bill claims position {bill.as_of}, which is not before its own."
    if bill.revision != revision or bill.id != bill_id(bill.account, bill.read_date, revision):
        return f"The bill is numbered {bill.revision}, and revision {revision} was next."
    statement, encoded = folds.statement(bill.as_of, bill.edition, bill.read_date)
    if isinstance(bill, BillIssued):
        if statement is None:
            return f"The log at position {bill.as_of} gives no statement for this read date."
        if encoded != bytes(bill.statement):
            return f"The log at position {bill.as_of} gives another statement, of {dollars(statement.total)}."
    else:
        hold = folds.at(bill.as_of, bill.edition).hold
        if statement or not isinstance(previous, BillIssued) or (hold and bill.read_date > hold.start):
            return f"The bill was cancelled, and the log at position {bill.as_of} gives no ground for that."
    due = (statement.total if statement else NO_MONEY) - (standing_total(previous) if previous else NO_MONEY)
    return None if bill.posted == due else f"The bill posted {bill.posted}, and the difference was {due}."
