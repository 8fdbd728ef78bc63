"""One worksheet of an xlsx file, as the text that its author saw."""

import datetime as dt
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from itertools import islice, repeat
from typing import IO, Any

import openpyxl

from ledger.errors import LedgerError, quoted, refusal
from nemledger.intake.cells.cell import NumberCell
from nemledger.intake.cells.numbers import FOREIGN_MONEY
from nemledger.intake.grid.appearance import Appearance
from nemledger.intake.grid.options import ROWS_TO_FIND_A_HEADER

MAX_UNPACKED_BYTES = 128 * 2**20
MAX_PARTS = 2000
MAX_ROW_BYTES = 4 * 2**20
# Everything but the worksheets is held in memory whole.
MAX_PART_BYTES = 32 * 2**20

_ROW_TAG = re.compile(rb"row[ >]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
# Libraries that cannot calculate store 0 for each formula, and leave this request for whoever opens the file.
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_PADDED_WITH_ZEROS = re.compile(r"0[0\- ]*0")


class Worksheet:
    def __init__(
        self, stream: IO[bytes], stack: ExitStack, name: str | None, is_header: Callable[[list[str]], bool]
    ) -> None:
        self.warnings: list[str] = []
        with _damage_refused():
            has_formulas, self._is_calculated = _survey(stream)
            self._values = _load(stream, stack, data_only=True)
            self._formulas = _load(stream, stack, data_only=False) if has_formulas else None
            self._title = self._choose(name, is_header)
            with self._values[self._title]._get_source() as xml:
                self._appearance = Appearance(xml)
            self.warnings += self._appearance.warnings()

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        return self._appearance.with_merged_cells(self._rows())

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        values = _cells(self._values[self._title])
        formulas = _cells(self._formulas[self._title]) if self._formulas else repeat(())
        numbered = enumerate(zip(values, formulas, strict=False), 1)
        while True:
            with _damage_refused():
                step = [(line, self._texts(line, *pair)) for line, pair in islice(numbered, 200)]
            if not step:
                return
            yield from step

    def _texts(self, line: int, cells: tuple[Any, ...], formulas: tuple[Any, ...]) -> list[str]:
        for cell, formula in zip(cells, formulas, strict=False):
            has_result = self._is_calculated and (cell.value is not None or cell.data_type == "str")
            if formula.data_type == "f" and not has_result:
                raise refusal(
                    f"cell {formula.coordinate} holds a formula that was never calculated",
                    "Open the workbook in a spreadsheet program and save it, or paste the values",
                    line=line,
                )
        return [_text(cell) for cell in cells]

    def _choose(self, name: str | None, is_header: Callable[[list[str]], bool]) -> str:
        sheets = self._values.worksheets
        titles: list[str] = [sheet.title for sheet in sheets]
        cure = f"Name one of {', '.join(map(quoted, titles[:20]))} with --sheet"
        if name is not None:
            if matching := [title for title in titles if title.casefold() == name.casefold()]:
                return matching[0]
            raise refusal(f"the workbook has no sheet {quoted(name)}", cure)
        tops = {
            sheet.title: [list(map(_text, row)) for row in islice(_cells(sheet), ROWS_TO_FIND_A_HEADER)]
            for sheet in sheets
        }
        hidden = [sheet.title for sheet in sheets if sheet.sheet_state != "visible"]
        filled = [title for title, rows in tops.items() if any(map(any, rows))]
        seen = [title for title in filled if title not in hidden]
        fitting = [title for title in seen if any(map(is_header, tops[title]))] or seen or titles[:1]
        if len(fitting) != 1:
            raise refusal("the workbook has several sheets that may hold the table", cure)
        named = {title: quoted(title) + " (hidden)" * (title in hidden) for title in titles}
        if others := [named[title] for title in filled if title != fitting[0]]:
            self.warnings.append(f"Only sheet {named[fitting[0]]} was read, not {', '.join(others)}.")
        elif fitting[0] in hidden:
            self.warnings.append(f"Sheet {named[fitting[0]]} was read, because the others are empty.")
        return str(fitting[0])


def _survey(stream: IO[bytes]) -> tuple[bool, bool]:
    """Whether there are formulas, and whether their stored results can be trusted. Refuses what is too large."""
    with zipfile.ZipFile(stream) as archive:
        parts = archive.infolist()
        sheets = [part for part in parts if part.filename.startswith("xl/worksheets/")]
        if "xl/workbook.xml" not in archive.namelist():
            raise refusal("the file is a zip archive and not an xlsx workbook", "Save the table as CSV or xlsx")
        # zipfile never gives more than a part's stated size, so these cannot lie.
        if len(parts) > MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            message = f"the workbook unpacks to over {MAX_UNPACKED_BYTES // 2**20} MiB or {MAX_PARTS:,} parts"
            raise refusal(message, "Split it, or save the table as CSV")
        if any(part.file_size > MAX_PART_BYTES for part in set(parts) - set(sheets)):
            message = f"the workbook's text or styles unpack to over {MAX_PART_BYTES // 2**20} MiB"
            raise refusal(message, "Split it, or save the table as CSV")
        formulas = [_scan(archive, part, part in sheets) for part in parts if part.filename.endswith(".xml")]
        return any(formulas), not _NEVER_CALCULATED.search(archive.read("xl/workbook.xml"))


def _scan(archive: zipfile.ZipFile, part: zipfile.ZipInfo, is_sheet: bool) -> bool:
    """Whether the part has a formula. A row is held in memory whole, so one without end is refused."""
    has_formula, tail = False, b""
    with archive.open(part) as xml:
        while block := xml.read(MAX_ROW_BYTES):
            if is_sheet and len(block) == MAX_ROW_BYTES and not _ROW_TAG.search(block):
                message = f"a row of the workbook unpacks to over {MAX_ROW_BYTES // 2**20} MiB"
                raise refusal(message, "Save the table as CSV")
            has_formula = has_formula or bool(_FORMULA.search(tail + block))
            tail = block[-40:]
    return has_formula


def _load(stream: IO[bytes], stack: ExitStack, *, data_only: bool) -> Any:
    book = openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
    stack.callback(book.close)
    return book


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs state the wrong size, and rows past it would be dropped in silence.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, (int, float)):
        return _number(value, cell.number_format or "")
    if isinstance(value, dt.datetime):
        # Times are stored as fractions of a day, which fall a little short or long.
        moment = (value + dt.timedelta(milliseconds=500)).replace(microsecond=0)
        return moment.isoformat(" ").removesuffix(" 00:00:00")
    return str(value).strip()


def _number(value: float, number_format: str) -> str:
    # A spreadsheet keeps 15 digits. Any more are the noise of binary fractions, or were lost when it was typed.
    if not abs(value) < 1e15:
        return f"{value:.14E}"
    text = f"{Decimal(f'{value:.15g}'):f}"
    shape = number_format.replace("\\", "").replace('"', "").removesuffix(";@")
    if "%" in shape:
        return f"{value * 100:.15g}%"
    if currency := FOREIGN_MONEY.search(shape):
        return f"{currency[0]} {text}"
    if text.isdigit() and _PADDED_WITH_ZEROS.fullmatch(shape) and len(text) <= shape.count("0"):
        digits = iter(text.zfill(shape.count("0")))
        text = "".join(next(digits) if mark == "0" else mark for mark in shape)
        return NumberCell(text) if text.isdigit() else text
    return NumberCell(text)


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except LedgerError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip, XML and number parsers raise.
        message = f"the workbook is damaged ({quoted(error)})"
        raise refusal(message, "Open it in a spreadsheet program and save it again, or save it as CSV") from None
