"""A CSV, TSV or xlsx file as numbered rows of text. Its kind is told from its content, never its name."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import islice
from typing import IO, Self

from ledger.errors import refusal
from nemledger.common.sources import Source, seekable
from nemledger.intake.cells import TextOptions
from nemledger.intake.encoding import detect_encoding

MAX_FILE_BYTES = 256 * 2**20
MAX_ROWS = 5_000_000
MAX_ROW_CHARACTERS = 100_000
MAX_COLUMNS = 2000
MAX_CELLS = 50_000_000

Row = tuple[int, list[str]]

# In order of preference, since a comma is the likeliest to be part of a cell.
_DELIMITERS = "\t;|,"
_SAMPLE_CHARACTERS = 2**16
_SAMPLE_ROWS = 300
_NEVER_IN_A_CELL = re.compile(r"[\t;|]")
_DECLARED = re.compile(r'"?sep=(.)"?\r?$', re.IGNORECASE | re.MULTILINE)
# Files that were joined keep their byte-order marks, DOS ends one with Ctrl-Z, and mainframes pad with NUL.
_PADDING = " \t\r\n\xa0\u202f\u2009\u200b\u3000\ufeff\x1a\0"
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"SQLite format": "a database",
}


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
        self.warnings: list[str] = []
        self.delimiter: str | None = None
        self._rows: Callable[[], Iterator[Row]] = self._text_rows
        with ExitStack() as stack:
            self._stream = seekable(source, stack, _refuse_if_too_large)
            head = self._stream.read(16)
            if kind := next((kind for mark, kind in _OTHER_KINDS.items() if head.startswith(mark)), None):
                raise refusal(f"the file is {kind}", "Save the table as CSV or as plain .xlsx")
            if head.startswith(b"PK\x03\x04"):
                from nemledger.intake.workbooks import Worksheet

                worksheet = Worksheet(self._stream, stack, options.sheet, is_header)
                self._rows, self.warnings = worksheet.rows, worksheet.warnings
            else:
                self._look_at_text(options)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def __iter__(self) -> Iterator[Row]:
        count = 0
        for line, cells in self._rows():
            count += len(cells)
            if line > MAX_ROWS or count > MAX_CELLS:
                raise refusal(f"the table is over {MAX_ROWS:,} rows or {MAX_CELLS:,} cells", "Split it", line=line)
            if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
                raise refusal(f"the row has over {MAX_COLUMNS:,} cells", "Give each record a row", line=line)
            trimmed = [cell.strip(_PADDING) for cell in cells] if self.delimiter else cells
            if any(trimmed):
                yield line, trimmed

    def _look_at_text(self, options: TextOptions) -> None:
        if options.sheet is not None:
            raise refusal("the file is not a workbook", "Leave the option out", field="--sheet")
        self._encoding, self.warnings = detect_encoding(self._stream, options.encoding)
        sample = codecs.getincrementaldecoder(self._encoding)().decode(self._stream.read(_SAMPLE_CHARACTERS))
        if "\0" in sample.partition("\n")[0]:
            raise refusal("the file is not text", "Save the table as CSV or xlsx, or name its --encoding")
        declared = _DECLARED.match(sample)
        self._skips_first_line = bool(declared)
        self.delimiter = options.delimiter_character or (
            declared[1] if declared else max(_DELIMITERS, key=lambda mark: _fit(sample, mark))
        )

    def _text_rows(self) -> Iterator[Row]:
        assert self.delimiter
        lines = _Lines(self._stream, self._encoding)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        done = 0
        while True:
            try:
                for cells in reader:
                    if done or not self._skips_first_line:
                        yield done + 1, cells
                    done = reader.line_num
                return
            except csv.Error:
                # Text after a closing quote is harmless. A quote left open would swallow the rows below it.
                if reader.line_num > done + 1 or not lines.last:
                    cure = 'Close the quote, and write a quote inside a cell twice ("")'
                    raise refusal("a quoted cell does not end where it should", cure, line=done + 1) from None
                done += 1
                yield done, next(csv.reader([lines.last], delimiter=self.delimiter, skipinitialspace=True))


class _Lines:
    """A stream's lines, whatever ends them. `last` is the latest, and empty at the end."""

    def __init__(self, stream: IO[bytes], encoding: str) -> None:
        self._stream, self._encoding = stream, encoding
        self.last = ""

    def __iter__(self) -> Iterator[str]:
        decode = codecs.getincrementaldecoder(self._encoding)().decode
        offset, number, rest = 0, 0, ""
        while True:
            # Each pass keeps its own place, so one that was abandoned cannot disturb the next.
            self._stream.seek(offset)
            block = self._stream.read(_SAMPLE_CHARACTERS)
            offset += len(block)
            lines = io.StringIO(rest + decode(block, not block), newline="").readlines()
            if lines and len(lines[0]) > MAX_ROW_CHARACTERS:
                message = f"the row is over {MAX_ROW_CHARACTERS:,} characters"
                raise refusal(message, "Give each record a row", line=number + 1)
            rest = lines.pop() if block and lines else ""
            number += len(lines)
            for self.last in lines:
                yield self.last
            if not block:
                self.last = ""
                return


def _fit(sample: str, delimiter: str) -> int:
    """The right delimiter makes many cells, and leaves no other delimiter in them. Title rows count for little."""
    rows = islice(csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True), _SAMPLE_ROWS)
    return sum(-1 if _NEVER_IN_A_CELL.search(cell.strip()) else 1 for row in rows if len(row) > 1 for cell in row)


def _refuse_if_too_large(size: int, _: int) -> None:
    if size > MAX_FILE_BYTES:
        raise refusal(f"the file is over {MAX_FILE_BYTES // 2**20} MiB", "Split it into several files")
