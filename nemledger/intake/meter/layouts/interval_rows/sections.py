"""The rows under one header, with each cell that matters kept as a small number."""

from array import array
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from nemledger.intake.cells import times
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.meter.layouts.interval_rows.columns import Column
from nemledger.intake.meter.layouts.interval_rows.header import Layout
from nemledger.intake.meter.readings import Numbers

K = TypeVar("K", bound=Hashable)
Codes = NDArray[np.int32]


class Lexicon(dict[K, int]):
    """Numbers each thing the first time that it is looked up, so that it is kept and parsed only once."""

    def __missing__(self, key: K) -> int:
        self[key] = code = len(self)
        return code


class Lexicons:
    """What a table's sections share, and what its titles last said. Code 0 is the empty cell."""

    def __init__(self) -> None:
        self.texts, self.figures = Lexicon({"": 0}), Lexicon({"": 0})
        self.labels: Lexicon[tuple[Any, ...]] = Lexicon()
        self.titles: tuple[tuple[str, str], ...] = ()
        self.title_date = 0
        self.time_codes = lru_cache(4096)(lambda cell: [self.texts[part] for part in times.parts(cell)])


class Section:
    """Every row under one header, however often the header is repeated."""

    def __init__(self, layout: Layout, scan: Lexicons) -> None:
        self.layout, self._scan = layout, scan
        self.times = [*layout.start, *layout.end]
        self.amounts = [*layout.energy, *filter(None, [layout.length])]
        # The lines at which the header stands.
        self.headers: list[int] = []
        self._codes = array("i")
        self._width = 3 + 4 * len(self.times) + len(self.amounts)
        self._time_at, self._amount_at, self._label_at = (
            [column.index for column in group] for group in (self.times, self.amounts, layout.labels)
        )

    def __len__(self) -> int:
        return len(self._codes) // self._width

    def is_plain(self, cells: list[str]) -> bool:
        """Whether the row is data beyond doubt, as nearly all are. A short one is padded."""
        if (lacking := len(self.layout.columns) - len(cells)) > 0:
            cells += [""] * lacking
        elif lacking and any(cells[lacking:]):
            return False
        return bool(cells[self._amount_at[0]]) and times.looks_like_a_time(cells[self._time_at[0]])

    def add(self, line: int, cells: list[str]) -> None:
        scan, codes = self._scan, self._codes
        label = scan.labels[(scan.titles, *[cells[at] for at in self._label_at])]
        codes.extend((line, label, scan.title_date))
        for at in self._time_at:
            codes.extend(scan.time_codes(cells[at]))
        for at in self._amount_at:
            codes.append(scan.figures[cells[at]])

    def column(self, number: int) -> Codes:
        """0 is the line, 1 the label, and 2 the date of the title above."""
        return np.frombuffer(self._codes, np.int32)[number :: self._width]

    def time_parts(self, column: Column) -> list[Codes]:
        return [self.column(3 + 4 * self.times.index(column) + part) for part in range(4)]

    def figures(self, column: Column) -> Codes:
        return self.column(3 + 4 * len(self.times) + self.amounts.index(column))

    def resolved(
        self, codes: Codes, keys: Sequence[Any], read: Callable[[Any], Any], column: Column, rows: Any = slice(None)
    ) -> Numbers:
        """`read` of the cell of each of the rows. A bad one is refused at its first line."""
        used, first, position = np.unique(codes, return_index=True, return_inverse=True)
        results: list[Any] = [0] * len(used)
        for number in np.argsort(first).tolist():
            try:
                results[number] = read(keys[used[number]])
            except BadCell as bad:
                raise bad.at(int(self.column(0)[rows][first[number]]), column.header[:80]) from None
        return np.array(results, np.int64)[position]
