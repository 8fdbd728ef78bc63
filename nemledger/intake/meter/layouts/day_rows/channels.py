"""Unfold each day's row into a row for each interval, and read those as any such table."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import islice

from msgspec.structs import replace

from ledger.errors import Refused, quoted, refusal
from nemledger.intake.cells.cell import BadCell, shown
from nemledger.intake.cells.dates import DateReader
from nemledger.intake.cells.times import DAY, HOUR, looks_like_a_time, parts
from nemledger.intake.grid.options import ROWS_TO_FIND_A_HEADER
from nemledger.intake.grid.sheets import Row, Sheet
from nemledger.intake.meter.clock import zone_named
from nemledger.intake.meter.layouts.day_rows.header import Day, day_of, families_in
from nemledger.intake.meter.layouts.interval_rows.channels import Table
from nemledger.intake.meter.layouts.interval_rows.columns import Column, column_named
from nemledger.intake.meter.layouts.interval_rows.figures import NO_FIGURE
from nemledger.intake.meter.layouts.meter_file import MeterFile
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import YEARS, Channel

_LABELS = ("account", "meter", "kind", "unit", "quality", "zone", "multiplier")
_ZERO = re.compile(r"-?0*[.,]?0*")


def knows(file: MeterFile) -> bool:
    """Naming one of its other columns as the energy, such as the day's total, makes it a row for each interval."""
    try:
        with Sheet(file.stream, file.options, _is_header) as sheet:
            header = next((cells for _, cells in islice(sheet, ROWS_TO_FIND_A_HEADER) if _is_header(cells)), None)
    except Refused:
        return False
    if header is None:
        return False
    columns = [Column(*numbered) for numbered in enumerate(header)]
    intervals = {slot.at for slots in families_in(header).values() for slot in slots}
    named = [column_named(columns, name) for name in file.options.energy_columns]
    if any(column and column.index in intervals for column in named):
        message = f"the table has {len(intervals)} columns of intervals, and the option would take one of them alone"
        raise refusal(message, "Leave out the option that names it, and all of them are read")
    return not any(named)


def read(file: MeterFile) -> tuple[str, list[Channel]]:
    options = replace(file.options, date_column=None, time_column=None, end_column=None, stamps=None)
    with Sheet(file.stream, options, _is_header) as sheet:
        table = Table(_unfolded(sheet, file.options), sheet.delimiter, options, file.notes)
        file.notes.warnings += sheet.warnings
    return "table", table.channels()


def _is_header(cells: list[str]) -> bool:
    """A row of figures may count from 1 to 24 too, but it starts with a date."""
    families = families_in(cells)
    intervals = {slot.at for slots in families.values() for slot in slots}
    others = [cell for at, cell in enumerate(cells) if at not in intervals]
    return bool(families.keys() - {"Quality"}) and not any(map(looks_like_a_time, others))


def _unfolded(sheet: Sheet, options: MeterOptions) -> Iterator[Row]:
    table = None
    for line, cells in sheet:
        try:
            if table and table.is_data(cells):
                yield from ((line, row) for row in table.rows(cells))
            elif _is_header(cells):
                table = _Days(cells, options)
                yield line, table.header
            elif table and sum(map(bool, cells)) > len(table.header):
                yield line, next(table.rows(cells), cells[:1])
            else:
                yield line, cells[:2] if table else cells
        except BadCell as bad:
            raise bad.at(line) from None


class _Days:
    def __init__(self, header: list[str], options: MeterOptions) -> None:
        families, self._options, self._width = families_in(header), options, len(header)
        self._days = {name: day_of(slots) for name, slots in families.items()}
        self._day = next(iter(self._days.values()))
        if len({(day.seconds, len(day.extra)) for day in self._days.values()}) > 1:
            raise BadCell("the runs of columns divide the day in different ways", "Put each in a file of its own")
        intervals = {slot.at for slots in families.values() for slot in slots}
        others = [Column(at, cell) for at, cell in enumerate(header) if at not in intervals]
        self._labels = [column for column in others if column.role in _LABELS]
        self._total = next((c.index for c in others if c.has(("total", "sum")) and c.index > max(intervals)), 0)
        self._date = _date_column(others, options).index
        names = (name if name == "Quality" else f"Usage {name}".strip() for name in self._days)
        # Columns headed from 00:00 are starts, unless the user knows better.
        stamp = "End time" if options.stamps == "end" and self._day.is_from_zero else "Start time"
        self.header = ["Date", stamp, "Minutes", *(column.header for column in self._labels), *names]

    def is_data(self, cells: list[str]) -> bool:
        return len(cells) > self._date and looks_like_a_time(shown(cells[self._date]))

    def rows(self, cells: list[str]) -> Iterator[list[str]]:
        if any(cells[self._width :]):
            raise BadCell("the row has more cells than the header", "Quote any cell that has the separator in it")
        if len(cells) <= self._total and any(cells[at] for at in self._day.usual if at < len(cells)):
            message = "the row stops before its total, which may have slipped under one of the intervals"
            raise BadCell(message, "Give every interval a cell, even an empty one")
        cells, seconds = cells + [""] * (self._width - len(cells)), self._day.seconds
        day = parts(shown(cells[self._date]))[0] or shown(cells[self._date])
        hours = _hours_in(day, self._options.timezone or "America/Los_Angeles")
        runs = [_figures(cells, each, hours) for each in self._days.values()]
        starts = _starts(runs[0], seconds, hours)
        labels = [shown(cells[column.index]) for column in self._labels]
        for start, *figures in zip(starts, *runs, strict=True):
            if start is not None:
                yield [day, f"{start // HOUR}:{start % HOUR // 60:02}", f"{seconds // 60} min", *labels, *figures]


def _date_column(columns: Sequence[Column], options: MeterOptions) -> Column:
    if name := options.date_column or options.time_column:
        if named := column_named(columns, name):
            return named
        raise BadCell(f"the header has no column {quoted(name)}", "Give --date-column the header of the dates")
    dated = [column for column in columns if column.role == "time"] or [c for c in columns[:1] if not c.words]
    if not dated:
        raise BadCell("no column is known to hold each row's date", "Head it Date, or name it with --date-column")
    return max(dated, key=lambda column: (column.has(("date",)), not column.has(("end", "bill"))))


def _figures(cells: list[str], day: Day, hours: int) -> list[str]:
    extra = [cells[at] for at in day.extra if cells[at].lower() not in NO_FIGURE]
    if hours == 25 and extra:
        return [cells[at] for at in day.long]
    if any(cell[-1].isdigit() and not _ZERO.fullmatch(cell) for cell in extra):
        message = "there is energy in a 25th hour, on a day when the clocks do not go back"
        raise BadCell(message, "Check the date. If it is right, name the file's zone with --timezone")
    return [cells[at] for at in day.usual]


def _starts(figures: Sequence[str], seconds: int, hours: int) -> list[int | None]:
    """The clock time of each figure, and None for the blanks that fill out a short day."""
    per_hour, clock = HOUR // seconds, list[int | None](range(0, DAY, seconds))
    if len(figures) > len(clock):
        return clock[: 2 * per_hour] + clock[per_hour:]
    blanks = [at for at, figure in enumerate(figures) if figure.lower() in NO_FIGURE]
    for first in (hour * per_hour for hour in (1, 2, 3, 23)) if hours == 23 else ():
        if blanks == list(range(first, first + per_hour)):
            del clock[2 * per_hour : 3 * per_hour]
            clock[first:first] = [None] * per_hour
    return clock


@lru_cache(maxsize=4096)
def _hours_in(text: str, timezone: str) -> int:
    """A date that could be read either way is taken for the day of a change of the clocks, if either is one."""
    zone = zone_named(timezone)
    for day in _meanings(text):
        opens, closes = (datetime.combine(day + timedelta(days), time(), zone).timestamp() for days in (0, 1))
        if closes - opens != DAY:
            return round((closes - opens) / HOUR)
    return 24


def _meanings(text: str) -> Iterator[date]:
    for reader in (DateReader((), "mdy"), DateReader((), "dmy")):
        try:
            if (day := reader(text)).year in YEARS:
                yield day
        except BadCell:
            continue
