"""Add a read's intervals up by group, exactly. Loaded only when a read has intervals."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tariffs.statement import Unknown
from tariffs.usage import Series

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


class Grouping:
    """`owners` gives each value's group, as a number below `count`."""

    def __init__(self, owners: Indexes, count: int) -> None:
        sizes = np.bincount(owners, minlength=count)
        self.size = len(owners)
        self._order = np.argsort(owners, kind="stable")
        self._starts = (sizes.cumsum() - sizes)[sizes > 0]
        self._empty = np.flatnonzero(sizes == 0).tolist()

    def sums(self, values: Values) -> list[int]:
        sums: list[int] = np.add.reduceat(values.astype(_WIDEST, copy=False)[self._order], self._starts).tolist()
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


def joined(every: Sequence[Series], sizes: Sequence[int], timezone: str) -> Values:
    """The values of several series, end to end. Those of one width are joined as bytes, which is quicker."""
    if len(widths := {series.packed[0] for series in every}) == 1:
        dtype, raws = _DTYPES[widths.pop()], [series.raw() for series in every]
        if list(map(len, raws)) == [size * dtype.itemsize for size in sizes]:
            return np.frombuffer(b"".join(raws), dtype).astype(_WIDEST)
    return np.concatenate([values_of(*each, timezone) for each in zip(every, sizes, strict=True)], dtype=_WIDEST)
