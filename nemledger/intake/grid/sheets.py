"""A CSV, TSV or xlsx file as numbered rows of text. Its kind is told from its content, never its name."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Self

from ledger.errors import refusal
from nemledger.common.sources import Source, seekable
from nemledger.intake.grid.delimited import DelimitedText
from nemledger.intake.grid.kinds import ZIP, kind_of, size_limit
from nemledger.intake.grid.options import TextOptions

MAX_FILE_BYTES = 256 * 2**20
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2000
MAX_CELLS = 50_000_000

Row = tuple[int, list[str]]

# Files that were joined keep their byte-order marks, DOS ends one with Ctrl-Z, and mainframes pad with NUL.
_PADDING = " \t\r\n\xa0\u202f\u2009\u200b\u3000\ufeff\x1a\0"
# It keeps a spreadsheet from dropping a number's zeros.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


class Sheet:
    """Iterating gives (line number, trimmed cells) for each row that is not blank, and may be done again.

    Rows differ in length, as in the file. A workbook's dates come as "2024-03-31" or "2024-03-31 13:15:00",
    its numbers as `NumberCell`, and its `delimiter` is None. Of several worksheets, the only one with a
    row that `is_header` is taken.
    """

    def __init__(
        self, source: Source, options: TextOptions | None = None, is_header: Callable[[list[str]], bool] = any
    ) -> None:
        options = options or TextOptions()
        self.delimiter: str | None = None
        with ExitStack() as stack:
            stream = seekable(source, stack, size_limit(MAX_FILE_BYTES, "Split it into several files"))
            kind = kind_of(stream)
            if kind == ZIP:
                from nemledger.intake.grid.workbooks import Worksheet

                self._grid: Worksheet | DelimitedText = Worksheet(stream, stack, options.sheet, is_header)
            elif kind:
                raise refusal(f"the file is {kind}", "Save the table as CSV or as plain .xlsx")
            else:
                self._grid = DelimitedText(stream, options)
                self.delimiter = self._grid.delimiter
            self.warnings = self._grid.warnings
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def __iter__(self) -> Iterator[Row]:
        count = 0
        for line, cells in self._grid.rows():
            count += len(cells)
            if line > MAX_ROWS or count > MAX_CELLS:
                raise refusal(f"the table is over {MAX_ROWS:,} rows or {MAX_CELLS:,} cells", "Split it", line=line)
            if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
                raise refusal(f"the row has over {MAX_COLUMNS:,} cells", "Give each record a row", line=line)
            trimmed = [cell.strip(_PADDING) for cell in cells] if self.delimiter else cells
            if text := "".join(trimmed):
                yield line, list(map(_unwrapped, trimmed)) if '="' in text else trimmed


def _unwrapped(cell: str) -> str:
    return found[1] if (found := _KEPT_AS_TEXT.fullmatch(cell)) else cell
