"""Add a read's intervals up by group, exactly. Loaded only when a read has intervals."""

import numpy as np
from numpy.typing import NDArray

from tariffs.statement import Unknown
from tariffs.usage import Intervals, Series

Indexes = NDArray[np.intp]
Values = NDArray[np.integer]

# By the width of a packed series.
_DTYPES: dict[str, np.dtype[np.integer]] = {
    "1": np.dtype("<u1"),
    "2": np.dtype("<u2"),
    "4": np.dtype("<u4"),
    "8": np.dtype("<i8"),
}
_WIDEST = _DTYPES["8"]
_LONG_RUN = 8
_add_up = np.add.reduceat


class Grouping:
    """`owners` gives each interval's group, as a number below `count`."""

    def __init__(self, owners: Indexes, count: int) -> None:
        self.size = len(owners)
        # Long runs of one group are added up where they lie, so that there is less to put in order, and to keep.
        runs = np.flatnonzero(np.diff(owners, prepend=-1))
        self._runs = runs if len(runs) * _LONG_RUN <= self.size else None
        owners = owners if self._runs is None else owners[runs]
        self._order = np.argsort(owners, kind="stable")
        occupied, self._starts = np.unique(owners[self._order], return_index=True)
        self._empty = sorted(set(range(count)) - set(occupied.tolist()))

    def sums(self, values: Values) -> list[int]:
        wide = values.astype(_WIDEST)
        parts = wide if self._runs is None else _add_up(wide, self._runs)
        sums: list[int] = _add_up(parts[self._order], self._starts).tolist()
        for group in self._empty:
            sums.insert(group, 0)
        return sums


def values_of(series: Series, expected: int, timezone: str) -> Values:
    values: Values = np.frombuffer(series.raw(), _DTYPES[series.packed[0]])
    if len(values) != expected:
        raise Unknown(
            "missing_tou",
            f"The read has {len(values)} intervals, and its days in {timezone} have {expected}. Replace the read.",
        )
    return values


def both_directions(intervals: Intervals, expected: int, timezone: str) -> Values:
    """The delivered values and then the received, so that one pass adds up both."""
    taken, given = intervals.delivered_wh, intervals.received_wh
    first, second, dtype = taken.raw(), given.raw(), _DTYPES[taken.packed[0]]
    if taken.packed[0] == given.packed[0] and len(first) == len(second) == expected * dtype.itemsize:
        return np.frombuffer(first + second, dtype)
    return np.concatenate([values_of(series, expected, timezone) for series in (taken, given)])
