"""A table's rows as records of dates, numbers and text, each with its line."""

import re
from collections.abc import Iterator
from typing import Any

import msgspec

from ledger.admission.batch import MAX_PROBLEMS
from ledger.errors import Problem, Refused, quoted, refusal, suggestion
from nemledger.common.sources import Source
from nemledger.intake.cells.cell import Ambiguous, BadCell
from nemledger.intake.cells.dates import DateReader
from nemledger.intake.cells.headers import header_key
from nemledger.intake.cells.numbers import NumberReader
from nemledger.intake.grid.options import TextOptions
from nemledger.intake.grid.sheets import Row, Sheet
from nemledger.intake.tables.fields import Field, Layout
from nemledger.intake.tables.header import ROWS_TO_FIND_A_HEADER, Headings, with_units
from nemledger.intake.tables.options import ColumnOptions
from tariffs.exact import tidy

MAX_TABLE_ROWS = 500_000
MAX_TABLE_CELLS = 10_000_000

_TOTALS = re.compile(r"(?:grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)
_FACTOR = re.compile(r"[xX×*]? ?([0-9][0-9.,]*)(?: ?[xX×]|[:/][0-9]+)?")
_ONE_OR_ZERO = re.compile(r"0*[01](?:[.,]0{1,2})?")
_MANGLED = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+|#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|#+)")


class Record(msgspec.Struct, frozen=True):
    """Empty cells are left out. `values` is by field, and `by_period` holds those of time-of-use periods."""

    line: int
    values: dict[str, Any]
    by_period: dict[str, dict[str, Any]]


class Table:
    """Whoever finds more faults in the records adds them with `fault`, and ends with `refuse_faults`."""

    def __init__(self, source: Source, layout: Layout, text: TextOptions, options: ColumnOptions) -> None:
        self._problems: list[Problem] = []
        headings = Headings(layout, options)
        with Sheet(source, text, headings.is_header) as sheet:
            self.warnings, delimiter = list(sheet.warnings), sheet.delimiter
            rows = list(_limited(sheet))
        if not rows:
            raise refusal("the file is empty", f"`nemledger template {layout.kind}` shows a table")
        header = headings.find(rows[:ROWS_TO_FIND_A_HEADER], self.warnings)
        header, rows = with_units(header, [row for row in rows if row[0] > header[0]])
        rows = self._body(header, rows, is_text=delimiter is not None)
        filled = {at for _, cells in rows for at, cell in enumerate(cells) if cell}
        self._columns = headings.columns(header, filled, self.warnings)
        self._headers = {field.slot: header[1][at] for at, field in self._columns.items()}
        # The fields that the file or a default gives, and those that the caller named a column for.
        self.fields = {field.name for at, field in self._columns.items() if at in filled}
        self.fields |= {field.name for field, _ in headings.defaults}
        self.named, self.header_line = headings.named, header[0]
        self.unread_numbers = [
            header[1][at] if at < len(header[1]) else "" for at in headings.unread if _holds_factors(rows, at)
        ]
        self._numbers = NumberReader(self._cells(rows, "number"), text.decimal, delimiter)
        self._dates = DateReader(self._cells(rows, "date"), text.date_order)
        self._defaults = [(field, _default(field, value, text)) for field, value in headings.defaults]
        self._has_asked: set[str] = set()
        self.records = [self._record(row, layout.required) for row in rows]
        self.warnings += self._numbers.warnings + self._dates.warnings
        if not rows:
            self.warnings.append("The table has no rows.")
        self.refuse_faults()

    def fault(self, line: int, field: str | None, message: str, cure: str, period: str | None = None) -> None:
        column = field and self._headers.get((field, period), field)
        self._problems.append(Problem(line=line, field=column, message=message, cure=cure))
        if len(self._problems) > MAX_PROBLEMS:
            self.refuse_faults()

    def is_headed_by_name(self, name: str) -> bool:
        """Whether the field's header is its own name to the letter, as in a template."""
        return self._headers.get((name, None), "").casefold() == name != "kwh"

    def refuse_faults(self) -> None:
        if problems := sorted(self._problems, key=lambda problem: problem.line or 0):
            raise Refused(problems[:MAX_PROBLEMS], more=len(problems) > MAX_PROBLEMS)

    def _body(self, header: Row, rows: list[Row], *, is_text: bool) -> list[Row]:
        """The rows of data. Reports repeat their header on each page, and end with totals and remarks."""
        names = header[1]
        folded = [name.casefold() for name in names]
        below = [row for row in rows if [cell.casefold() for cell in row[1]] != folded]
        last = max((line for line, cells in below if sum(map(bool, cells)) > 1), default=0)
        body = []
        for line, cells in below:
            lead = next(filter(None, cells))
            is_remark = sum(map(bool, cells)) == 1 and (lead.startswith(("#", "```")) or (line > last and " " in lead))
            if is_remark or (_TOTALS.fullmatch(lead) and "" in cells[:3]):
                self.warnings.append(f"line {line} was taken for a total or a remark, and left out: {quoted(lead)}.")
            else:
                body.append((line, cells))
        named = max(at for at, name in enumerate(names, 1) if name)
        # Some programs end every row with a delimiter. One row that is longer than the rest has slipped.
        widest = max(len(names), min((len(cells) for _, cells in body), default=0))
        for line, cells in body if is_text else ():
            if any(cells[named:]) or len(cells) > widest:
                message = f"the row has {len(cells)} cells, and the header names {named}"
                self.fault(line, None, message, 'Put quotes round a cell that holds the delimiter, as in "1,234"')
        self.refuse_faults()
        return body

    def _cells(self, rows: list[Row], kind: str) -> Iterator[str]:
        places = [(at, field) for at, field in self._columns.items() if field.kind == kind]
        return (self._bare(cells[at], field) for _, cells in rows for at, field in places if at < len(cells))

    def _bare(self, cell: str, field: Field) -> str:
        """Without the column's own unit."""
        if field.kind == "number" and cell[-1:].isalpha() and not field.scale and ("unit", None) not in self._headers:
            unit = field.name.rpartition("_")[2]
            if unit in ("kwh", "kw") and cell[-len(unit) :].lower() == unit:
                return cell[: -len(unit)].strip() or cell
        return cell

    def _record(self, row: Row, required: tuple[str, ...]) -> Record:
        line, cells = row
        record = Record(line, {}, {})
        for field, value in self._defaults:
            _put(record, field, value)
        for at, field in self._columns.items():
            if at < len(cells) and (cell := self._bare(cells[at], field)):
                value = None
                try:
                    value = _value(field, cell, self._numbers, self._dates)
                except BadCell as bad:
                    if not (isinstance(bad, Ambiguous) and field.kind in self._has_asked):
                        self.fault(line, field.name, bad.message, bad.cure, field.period)
                    if isinstance(bad, Ambiguous):
                        self._has_asked.add(field.kind)
                _put(record, field, value)
        for name in required:
            if name not in record.values:
                self.fault(line, name, "it is empty", "Fill it in, or delete the row")
        return record


def _holds_factors(rows: list[Row], at: int) -> bool:
    """Whether most of a column's cells are numbers, some of which would change what they multiplied."""
    cells = [row[at] for _, row in rows if at < len(row) and row[at]]
    numbers = [found[1] for cell in cells if (found := _FACTOR.fullmatch(cell))]
    return 2 * len(numbers) > len(cells) and not all(map(_ONE_OR_ZERO.fullmatch, numbers))


def _put(record: Record, field: Field, value: object) -> None:
    (record.values if field.period is None else record.by_period.setdefault(field.period, {}))[field.name] = value


def _value(field: Field, cell: str, numbers: NumberReader, dates: DateReader) -> object:
    if field.kind == "number":
        return numbers(cell) if field.scale is None else tidy(numbers(cell) * field.scale)
    if field.kind == "date":
        return dates(cell)
    if field.kind == "choice":
        if (choice := field.choices.get(header_key(cell))) is None:
            known = list(dict.fromkeys(map(_choice_name, field.choices.values())))
            raise BadCell(f"{quoted(cell)} is not known", f"{suggestion(cell, known)}Give one of {', '.join(known)}")
        return choice
    if field.kind == "key" and _MANGLED.fullmatch(cell):
        raise BadCell(
            f"a spreadsheet has turned it into {quoted(cell)}", "Format the column as text, and fill it again"
        )
    return str(cell)


def _choice_name(choice: object) -> str:
    return ("yes" if choice else "no") if isinstance(choice, bool) else str(choice)


def _default(field: Field, value: str, text: TextOptions) -> object:
    try:
        return _value(field, value, NumberReader([value], text.decimal), DateReader([value], text.date_order))
    except BadCell as bad:
        raise refusal(bad.message, bad.cure, field=f"--default {field.name}") from None


def _limited(sheet: Sheet) -> Iterator[Row]:
    cells = 0
    for number, row in enumerate(sheet, 1):
        cells += len(row[1])
        if number > MAX_TABLE_ROWS or cells > MAX_TABLE_CELLS:
            message = f"the table is over {MAX_TABLE_ROWS:,} rows or {MAX_TABLE_CELLS:,} cells"
            raise refusal(message, "Split it into several files", line=row[0])
        yield row
