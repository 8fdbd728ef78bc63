"""Add intervals up by cell. Loaded only when a read has intervals."""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

import msgspec
import numpy as np

from tariffs.pricing.grouping import Grouping, Indexes, joined
from tariffs.pricing.intervals import cells_by_slot, slots_in
from tariffs.pricing.segments import Span
from tariffs.usage import Intervals, kwh_unit

_READS_IN_A_PASS = 24


class _Runs(msgspec.Struct, frozen=True, eq=False):
    """A read's `size` intervals, as the length and the cell of each stretch that lies in one of its `count` cells."""

    lengths: Indexes
    cells: Indexes
    size: int
    count: int


def kwh_by_cell(intervals: Intervals, span: Span, timezone: str) -> tuple[list[Decimal], list[Decimal]]:
    """Delivered and received kWh for each of the span's cells."""
    runs, taken, given = _runs(span, timezone, intervals.minutes), intervals.delivered_wh, intervals.received_wh
    # Read once, because another thread may be folding the same account on another rate.
    (first, delivered), (second, received) = taken.summed, given.summed
    if first is not runs or second is not runs:
        delivered, received = _add_up([(intervals, runs)], timezone)
    unit = kwh_unit(intervals.exponent)
    return [unit * units for units in delivered], [unit * units for units in received]


def add_up_ahead(reads: Sequence[tuple[Intervals, Span]], timezone: str) -> None:
    """Leave sums on the series for `kwh_by_cell` to find. Much of the cost of a pass is in starting it."""
    wanted = [(intervals, _runs(span, timezone, intervals.minutes)) for intervals, span in reads]
    wanted = [(intervals, runs) for intervals, runs in wanted if intervals.delivered_wh.summed[0] is not runs]
    for first in range(0, len(wanted), _READS_IN_A_PASS):
        _add_up(wanted[first : first + _READS_IN_A_PASS], timezone)


def _add_up(reads: Sequence[tuple[Intervals, _Runs]], timezone: str) -> list[Sequence[int]]:
    """For each direction of each read, its sums by cell."""
    every = [(series, runs) for each, runs in reads for series in (each.delivered_wh, each.received_wh)]
    starts, grouping = _end_to_end(*[runs for _, runs in every])
    values = joined([series for series, _ in every], [runs.size for _, runs in every], timezone)
    sums, first = grouping.sums(np.add.reduceat(values, starts)), 0
    found: list[Sequence[int]] = []
    for series, runs in every:
        found.append(sums[first : first + runs.count])
        series.summed, first = (runs, found[-1]), first + runs.count
    return found


@lru_cache(maxsize=1024)
def _end_to_end(*every: _Runs) -> tuple[Indexes, Grouping]:
    """Where each run starts, and a group for each cell of each series."""
    lengths, counts = np.concatenate([runs.lengths for runs in every]), np.array([runs.count for runs in every])
    first_cells = np.repeat(counts.cumsum() - counts, [len(runs.cells) for runs in every])
    owners = first_cells + np.concatenate([runs.cells for runs in every])
    return lengths.cumsum() - lengths, Grouping(owners, int(counts.sum()))


@lru_cache(maxsize=8192)
def _runs(span: Span, timezone: str, minutes: int) -> _Runs:
    segments = zip(span.segments, cells_by_slot(span), strict=True)
    owners = np.concatenate([cells[slots_in(segment, timezone, minutes)] for segment, cells in segments])
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    return _Runs(np.diff(starts, append=len(owners)), owners[starts], len(owners), len(span.cells))
