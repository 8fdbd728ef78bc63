"""Fold an account after each of many events, repeating only the part that each can touch."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from copy import copy

from ledger.customer_generator import CustomerGenerator
from ledger.events import MeterRead
from ledger.rate_book import RateBook
from projections.fold.editions import replay
from projections.fold.reach import Influence
from projections.fold.replay import Replay
from projections.fold.step import Step


def refolds(
    account: CustomerGenerator, book: RateBook, fold: Replay, reaching: Sequence[Influence], edition: int | None = None
) -> Iterator[tuple[CustomerGenerator, Replay]]:
    """The account and its fold after each influence. `fold` is the one before the first."""
    reads = {record.event.id: record.event for record in account.records if isinstance(record.event, MeterRead)}
    for record, reach in reaching:
        then, book_then, event = account.as_of(record.position), book.as_of(record.position), record.event
        settled = fold.steps[: bisect_left(fold.steps, reach, key=lambda step: step.statement.end)]
        rejoined = None
        # What was brought forward is interpreted by the reads, so they must all be in sight.
        if isinstance(event, MeterRead) and (settled or not then.opening):
            last = max(event, reads.get(event.replaces or "", event), key=lambda read: read.end)
            rejoined = _rejoined(then, book_then, edition, fold, settled, last)
        fold = rejoined or replay(then, book_then, edition, settled)
        yield then, fold


def _rejoined(
    account: CustomerGenerator,
    book: RateBook,
    edition: int | None,
    old: Replay,
    settled: Sequence[Step],
    changed: MeterRead,
) -> Replay | None:
    """A read leaves later periods alone if its own still closes on that day, and rolls over the same kWh."""
    closes = (n for n, step in enumerate(old.steps[:-1]) if step.statement.end >= changed.end and not step.open_period)
    if (number := next(closes, None)) is None:
        return None
    day, shortened = old.steps[number].statement.end, copy(account)
    shortened.reads = [read for read in account.reads if read.start < day]
    steps = replay(shortened, book, edition, settled).steps
    if not steps or steps[-1].handover != old.steps[number].handover:
        return None
    is_every_read_billed = shortened.reads[-1].id in steps[-1].statement.reads
    return Replay([*steps, *old.steps[number + 1 :]], old.hold) if is_every_read_billed else None
