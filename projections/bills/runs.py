"""Billing runs, as the log has them. A run's id is the position of its first bill."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from typing import TypeGuard

import msgspec

from ledger.events import RESERVED_PREFIX, AdjustmentPosted, AnyEvent, BillEvent
from ledger.records import Recorded
from tariffs.exact import NO_MONEY

# The types of event that a run writes.
TOPICS = ("BillIssued", "BillCancelled", "AdjustmentPosted")


class Run(msgspec.Struct):
    """`bills` counts revisions and cancellations too, and `total` includes write-offs. `position` is its last."""

    run: int
    recorded_at: datetime
    recorded_by: str
    bills: int
    total: Decimal
    position: int


def is_write_off(event: AnyEvent) -> TypeGuard[AdjustmentPosted]:
    return isinstance(event, AdjustmentPosted) and event.id.startswith(RESERVED_PREFIX)


def posted_by(event: AnyEvent) -> Decimal:
    """What a bill or a write-off adds to the balance."""
    return event.posted if isinstance(event, BillEvent) else event.amount if is_write_off(event) else NO_MONEY


def with_runs(records: Iterable[Recorded], latest: Run | None = None) -> Iterator[tuple[int, Recorded]]:
    """Each bill and write-off in a stretch of the log, with its run. `latest` is the last to write before it.

    The first release's bills name no run. One belongs to the run before it if that has the same author,
    and had written nothing when the bill was computed.
    """
    run, author = (latest.run, latest.recorded_by) if latest else (0, None)
    for record in records:
        event = record.event
        if isinstance(event, BillEvent):
            goes_on = event.as_of < run and record.recorded_by == author
            run, author = event.run or (run if goes_on else record.position), record.recorded_by
            yield run, record
        elif run and is_write_off(event):
            yield run, record


def tally(
    records: Iterable[Recorded], latest: Run | None = None, known: Callable[[int], Run | None] = lambda _: None
) -> dict[int, Run]:
    """The runs that wrote in a stretch of the log. Those begun before it go on from what is `known` of them."""
    runs: dict[int, Run] = {}
    for id, record in with_runs(records, latest):
        if id not in runs:
            runs[id] = known(id) or Run(id, record.recorded_at, record.recorded_by, 0, NO_MONEY, 0)
        run = runs[id]
        if record.position > run.position:
            run.bills += isinstance(record.event, BillEvent)
            run.total += posted_by(record.event)
            run.position = record.position
    return runs
