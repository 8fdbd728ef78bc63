"""An episode: the runs from one that posts past the limit, for as long as its effect can still be carried."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import groupby

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import BillEvent, BillIssued
from ledger.rate_book import RateBook
from projections.bills.issued import statement_of
from projections.bills.write_offs.limit import Limit, limit_on, standing_bills


class AccountRun(msgspec.Struct, frozen=True):
    """What one run posted to an account, by read date. It is late if any of those are `past_the_limit`.

    `last` is the newest bill that stood before it, and `follows` the position that the run before saw.
    """

    bills: Sequence[BillEvent]
    follows: int
    last: BillIssued | None = None
    limit: Limit | None = None
    past_the_limit: frozenset[date] = frozenset()


def bills_by_run(account: CustomerGenerator) -> list[list[BillEvent]]:
    bills = (record.event for record in account.bills if isinstance(record.event, BillEvent))
    return [list(own) for _, own in groupby(bills, lambda bill: bill.as_of)]


def episode_of(account: CustomerGenerator, book: RateBook, bills: Sequence[BillEvent]) -> list[AccountRun]:
    """The episode that a run which posts `bills` belongs to, ending with that run. Empty if there is none."""
    runs, standing = list(_runs(account, book, bills)), standing_bills(account, bills)
    # Where each episode starts among the runs, and the last read date that it can affect.
    episodes: list[tuple[int, date]] = []
    for number, run in enumerate(runs):
        reached = [episode for episode in episodes if run.bills[0].read_date <= episode[1]]
        if run.last and run.past_the_limit:
            reached.append((number, _nothing_carried_after(standing, run.last.read_date)))
        if reached:
            first = reached[0][0]
            episodes = [*(each for each in episodes if each[0] < first), (first, max(end for _, end in reached))]
            if run is runs[-1]:
                return runs[first:]
    return []


def _runs(account: CustomerGenerator, book: RateBook, pending: Sequence[BillEvent]) -> Iterator[AccountRun]:
    newest, follows = date.min, 0
    for bills in (*bills_by_run(account), pending):
        run, at = AccountRun(bills, follows), bills[0].as_of
        if bills[0].read_date <= newest:
            # In a what-if, the pending run rests on rehearsed events that lie past its position.
            then, book_then = (account, book) if bills is pending else (account.as_of(at), book.as_of(at))
            if limit := limit_on(then, book_then, bills):
                past = frozenset(bill.read_date for bill in bills if _is_past(limit, bill))
                run = AccountRun(bills, follows, [*standing_bills(then).values()][-1], limit, past)
        yield run
        newest, follows = max(newest, bills[-1].read_date), at


def _is_past(limit: Limit, bill: BillEvent) -> bool:
    """A bill whose read date has moved goes by where most of its days lie."""
    if isinstance(bill, BillIssued) and bill.read_date > limit.too_old:
        return limit.too_old - statement_of(bill).start > bill.read_date - limit.too_old
    return bill.read_date <= limit.too_old


def _nothing_carried_after(standing: Mapping[date, BillIssued], day: date) -> date:
    later = (statement_of(bill) for read_date, bill in standing.items() if read_date >= day)
    return next((each.end for each in later if not any(msgspec.structs.astuple(each.carryover))), date.max)
