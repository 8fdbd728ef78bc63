"""A table's rows as records of dates, numbers and text, each with its line."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import msgspec

from ledger.errors import Problem, refusal
from nemledger.common.sources import Source
from nemledger.intake.cells.cell import Ambiguous, BadCell, shown
from nemledger.intake.cells.dates import DateReader
from nemledger.intake.cells.numbers import NumberReader
from nemledger.intake.cells.spills import spills
from nemledger.intake.grid.options import ROWS_TO_FIND_A_HEADER, TextOptions
from nemledger.intake.grid.sheets import Row, Sheet
from nemledger.intake.reconciling.rejects import as_typed
from nemledger.intake.tables.body import data_and_totals, slipped, wrong_totals
from nemledger.intake.tables.faults import Faults
from nemledger.intake.tables.fields import Field, Layout
from nemledger.intake.tables.header import Headings, with_units
from nemledger.intake.tables.options import ColumnOptions
from nemledger.intake.tables.values import Values, of_default

MAX_TABLE_ROWS = 500_000
MAX_TABLE_CELLS = 10_000_000

_FACTOR = re.compile(r"[xX×*]? ?([0-9][0-9.,]*)(?: ?[xX×]|[:/][0-9]+)?")
_ONE_OR_ZERO = re.compile(r"0*[01](?:[.,]0{1,2})?")


class Record(msgspec.Struct, frozen=True):
    """Empty cells are left out. `values` is by field, and `by_period` holds those of time-of-use periods."""

    line: int
    values: dict[str, Any]
    by_period: dict[str, dict[str, Any]]

    def put(self, field: Field, value: object) -> None:
        (self.values if field.period is None else self.by_period.setdefault(field.period, {}))[field.name] = value


class Table:
    """Whoever finds more faults in the records adds them with `fault`, and ends with `faults.settle`."""

    def __init__(
        self, source: Source, text: TextOptions, options: ColumnOptions, is_partial: bool, layout: Layout
    ) -> None:
        self.headings = headings = Headings(layout, options)
        with Sheet(source, text, headings.is_header) as sheet:
            rows = list(_limited(sheet))
            self.warnings = list(sheet.warnings)
        if not rows:
            raise refusal("the file is empty", f"`nemledger template {layout.kind}` shows a table")
        header = headings.find(rows[:ROWS_TO_FIND_A_HEADER], self.warnings)
        header, *rows = as_typed([header, *(row for row in rows if row[0] > header[0])])
        (self.header_line, self.names), rows = with_units(header, rows)
        self.rows, totals = data_and_totals(self.names, rows, self.warnings)
        slips = list(slipped(self.names, self.rows)) if sheet.delimiter else []
        self.slipped = {slip.line for slip in slips}
        rows = [row for row in self.rows if row[0] not in self.slipped]
        self.columns = headings.columns((self.header_line, self.names), rows, self.warnings)
        self._headers = {field.slot: self.names[at] for at, field in self.columns.items()}
        self.defaults = [(field, of_default(field, value, text)) for field, value in headings.defaults]
        # The fields that the file or a default gives.
        self.fields = {field.name for at, field in self.columns.items() if at in headings.filled}
        self.fields |= {field.name for field, _ in self.defaults}
        self.unread_numbers = [_cell(self.names, at) for at in headings.unread if _holds_factors(rows, at)]
        self.faults = Faults(self._accounts() if is_partial else {})
        self.faults.add(*slips, *(self._spills(rows) if sheet.delimiter == "," else ()))
        numbers = NumberReader(self._cells(rows, "number"), text.decimal, sheet.delimiter)
        self.values = Values(numbers, DateReader(self._cells(rows, "date"), text.date_order))
        records = [self._record(row, layout.required) for row in rows]
        self.warnings += numbers.warnings + self.values.dates.warnings + list(self._wrong_totals(rows, totals))
        if not self.rows:
            self.warnings.append("The table has no rows.")
        self.faults.settle()
        self.records = [record for record in records if self.faults.spares(record.line)]

    def fault(self, line: int, field: str | None, message: str, cure: str, period: str | None = None) -> None:
        self.faults.add(self._problem(line, field, message, cure, period))

    def refuse(self, line: int, field: str | None, message: str, cure: str) -> NoReturn:
        """For a fault that puts every row in doubt, so that not even a partial import may go on."""
        self.faults.refuse(self._problem(line, field, message, cure))

    def warn(self, warning: str) -> None:
        """Once, however many rows give cause."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def is_headed_by_name(self, name: str) -> bool:
        """Whether the field's header is its own name to the letter, as in a template."""
        return self._headers.get((name, None), "").casefold() == name != "kwh"

    def _problem(self, line: int, field: str | None, message: str, cure: str, period: str | None = None) -> Problem:
        return Problem(line=line, field=field and self._headers.get((field, period), field), message=message, cure=cure)

    def _accounts(self) -> dict[int, str]:
        at = next((at for at, field in self.columns.items() if field.name == "account"), None)
        default = next((str(value) for field, value in self.defaults if field.name == "account"), "")
        return {line: default if at is None else shown(_cell(cells, at)) or default for line, cells in self.rows}

    def _spills(self, rows: list[Row]) -> Iterator[Problem]:
        for problem, is_sure in spills(rows, [at for at, field in self.columns.items() if field.kind == "number"]):
            if is_sure:
                self.slipped.add(problem.line)
                yield problem
            else:
                self.warnings.append(str(problem))

    def _cells(self, rows: list[Row], kind: str) -> Iterator[str]:
        places = [at for at, field in self.columns.items() if field.kind == kind]
        return (cells[at] for _, cells in rows for at in places if at < len(cells))

    def _record(self, row: Row, required: tuple[str, ...]) -> Record:
        line, cells = row
        record = Record(line, {}, {})
        for field, value in self.defaults:
            record.put(field, value)
        for at, field in self.columns.items():
            if at < len(cells) and (cell := field.text_of(cells[at])):
                try:
                    record.put(field, self.values.of(field, cell))
                except Ambiguous as bad:
                    self.refuse(line, field.name, bad.message, bad.cure)
                except BadCell as bad:
                    self.fault(line, field.name, bad.message, bad.cure, field.period)
                    record.put(field, None)
        for name in required:
            if name not in record.values:
                self.fault(line, name, "it is empty", "Fill it in, or delete the row")
        return record

    def _wrong_totals(self, rows: list[Row], totals: list[Row]) -> Iterator[str]:
        for at, field in self.columns.items():
            if totals and field.adds_up:
                figures, sums = (
                    {line: n for line, cells in each if (n := self.values.figure(field, _cell(cells, at))) is not None}
                    for each in (rows, totals)
                )
                yield from wrong_totals(self.names[at], figures, sums)


# Opens the caller's file as a table of one kind.
Opener = Callable[[Layout], Table]


def _cell(cells: list[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""


def _holds_factors(rows: list[Row], at: int) -> bool:
    """Whether most of a column's cells are numbers, some of which would change what they multiplied."""
    cells = [row[at] for _, row in rows if at < len(row) and row[at]]
    numbers = [found[1] for cell in cells if (found := _FACTOR.fullmatch(cell))]
    return 2 * len(numbers) > len(cells) and not all(map(_ONE_OR_ZERO.fullmatch, numbers))


def _limited(sheet: Sheet) -> Iterator[Row]:
    cells = 0
    for number, row in enumerate(sheet, 1):
        cells += len(row[1])
        if number > MAX_TABLE_ROWS or cells > MAX_TABLE_CELLS:
            message = f"the table is over {MAX_TABLE_ROWS:,} rows or {MAX_TABLE_CELLS:,} cells"
            raise refusal(message, "Split it into several files", line=row[0])
        yield row
