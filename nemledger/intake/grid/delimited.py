"""CSV, TSV and their like, whatever separates the cells and ends the lines."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import IO

from ledger.errors import refusal
from nemledger.intake.grid.encoding import detect_encoding
from nemledger.intake.grid.options import TextOptions

MAX_ROW_CHARACTERS = 100_000

# In order of preference, since a comma is the likeliest to be part of a cell.
_DELIMITERS = "\t;|,"
_SAMPLE_CHARACTERS = 2**16
_SAMPLE_ROWS = 300
_MOST_WARNINGS = 20
_NEVER_IN_A_CELL = re.compile(r"[\t;|]")
_LINE_BREAK = re.compile(r"[\r\n]")
_DECLARED = re.compile(r'"?sep=(.)"?\r?$', re.IGNORECASE | re.MULTILINE)


class DelimitedText:
    def __init__(self, stream: IO[bytes], options: TextOptions) -> None:
        self._stream = stream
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

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        lines = _Lines(self._stream, self._encoding)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        done = 0
        while True:
            try:
                for cells in reader:
                    if reader.line_num > done + 1:
                        self._beware_of_swallowed_rows(cells, done + 1)
                    if done or not self._skips_first_line:
                        yield done + 1, cells
                    done = reader.line_num
                return
            except csv.Error:
                # Text after a closing quote is harmless. A quote left open would swallow the rows below it.
                if reader.line_num > done + 1 or not lines.last:
                    cure = 'Close the quote, write a quote inside a cell twice (""), and use no ditto marks'
                    raise refusal("a quoted cell does not end where it should", cure, line=done + 1) from None
                done += 1
                yield done, next(csv.reader([lines.last], delimiter=self.delimiter, skipinitialspace=True))

    def _beware_of_swallowed_rows(self, cells: list[str], line: int) -> None:
        """Two stray quotes, a row apart, make one cell of all that lies between them."""
        for cell in cells:
            if not _LINE_BREAK.search(cell) or cell.count(self.delimiter) < max(1, len(cells) - 1):
                continue
            if {cell.strip(" ")[0], cell.strip(" ")[-1]} <= {self.delimiter, "\r", "\n"}:
                message = 'a ditto mark (") opens a quoted cell, which swallows the row below'
                raise refusal(message, "Write the value out in each row", line=line)
            warning = f"line {line}: a quoted cell runs over lines that look like rows. Check its quotes."
            if warning not in self.warnings and len(self.warnings) < _MOST_WARNINGS:
                self.warnings.append(warning)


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
