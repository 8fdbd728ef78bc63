"""How a worksheet looks, where that differs from what it holds: hidden rows and columns, and merged cells."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import IO

from openpyxl.utils import get_column_letter, range_boundaries

from nemledger.intake.cells.cell import MergedCell

_BLOCK = 2**20
_NAMED = 10
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)( (?=[^<>]*\bhidden=["'](?:1|true))[^<>]*)""")
_ATTRIBUTE = re.compile(rb"""\b(r|min|max)=["']([0-9]{1,7})""")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell ref=["']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})""")
_MOST_COLUMNS = 2000


class Appearance:
    """openpyxl tells neither unless it loads the whole sheet into memory, so they are read from its XML."""

    def __init__(self, xml: IO[bytes]) -> None:
        self._hidden: dict[bytes, list[tuple[int, int]]] = {b"row": [], b"col": []}
        # By the first row of each merged range: its column, and its last row.
        self._merged: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for tags in _whole_tags(xml):
            for kind, attributes in _HIDDEN.findall(tags) if b"hidden" in tags else ():
                if numbers := [int(number) for _, number in _ATTRIBUTE.findall(attributes)]:
                    _extend(self._hidden[kind], min(numbers), max(numbers))
            for reference in _MERGED.findall(tags) if b"mergeCell" in tags else ():
                column, first, _, last = range_boundaries(reference.decode())
                if first and last and column and first < last and column <= _MOST_COLUMNS:
                    self._merged[first].append((column - 1, last))

    def warnings(self) -> Iterator[str]:
        """A filter hides rows that still count, so they are read."""
        for kind, noun, spell in ((b"row", "rows", str), (b"col", "columns", get_column_letter)):
            if runs := self._hidden[kind]:
                named = ", ".join(spell(a) if a == b else f"{spell(a)} to {spell(b)}" for a, b in runs[:_NAMED])
                yield (
                    f"The sheet has hidden {noun}, which were read like the others: {named}"
                    f"{' and more' if len(runs) > _NAMED else ''}. Delete any that should not count."
                )

    def with_merged_cells(self, rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
        covering: dict[int, tuple[int, MergedCell]] = {}
        for line, cells in rows:
            covering = {at: cover for at, cover in covering.items() if line <= cover[0]}
            for at, (_, cell) in covering.items():
                cells += [""] * (at + 1 - len(cells))
                cells[at] = cell
            for at, last in self._merged.get(line, ()):
                covering[at] = last, MergedCell(cells[at] if at < len(cells) else "")
            yield line, cells


def _whole_tags(xml: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := xml.read(_BLOCK):
        whole, mark, tail = (rest + block).rpartition(b"<")
        yield whole
        rest = mark + tail[:_BLOCK]


def _extend(runs: list[tuple[int, int]], first: int, last: int) -> None:
    if runs and runs[-1][1] + 1 == first:
        first = runs.pop()[0]
    runs.append((first, last))
