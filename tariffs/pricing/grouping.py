"""Add a read's intervals up by group, exactly. Loaded only when a read has intervals."""

import numpy as np
from numpy.typing import NDArray

from tariffs.statement import Unknown
from tariffs.usage import Series

Indexes = NDArray[np.intp]

# By the width of a packed series.
_DTYPES: dict[str, np.dtype[np.integer]] = {
    "1": np.dtype("<u1"),
    "2": np.dtype("<u2"),
    "4": np.dtype("<u4"),
    "8": np.dtype("<i8"),
}
_WIDEST = _DTYPES["8"]


class Grouping:
    """`owners` gives each interval's group, as a number below `count`."""

    def __init__(self, owners: Indexes, count: int, timezone: str) -> None:
        self.count, self._timezone = count, timezone
        self._order = np.argsort(owners, kind="stable")
        occupied, self._starts = np.unique(owners[self._order], return_index=True)
        self._empty = sorted(set(range(count)) - set(occupied.tolist()))

    def sums(self, series: Series) -> list[int]:
        values = values_of(series, len(self._order), self._timezone)
        sums: list[int] = np.add.reduceat(values.astype(_WIDEST)[self._order], self._starts).tolist()
        for group in self._empty:
            sums.insert(group, 0)
        return sums


def values_of(series: Series, expected: int, timezone: str) -> NDArray[np.integer]:
    values: NDArray[np.integer] = np.frombuffer(series.raw(), _DTYPES[series.packed[0]])
    if len(values) != expected:
        raise Unknown(
            "missing_tou",
            f"The read has {len(values)} intervals, and its days in {timezone} have {expected}. Replace the read.",
        )
    return values
