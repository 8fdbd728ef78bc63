"""Scan a table once, past its titles and repeated headers, sorting its rows into sections."""

import re
from collections.abc import Iterable, Sequence

from ledger.errors import Problem, quoted, refusal
from nemledger.intake.cells import times
from nemledger.intake.cells.cell import MergedCell, NumberCell, shown
from nemledger.intake.cells.headers import header_key, header_words
from nemledger.intake.cells.words import unit_in
from nemledger.intake.grid.sheets import Row
from nemledger.intake.meter.layouts.interval_rows.header import could_be_header, layout_of, named_columns
from nemledger.intake.meter.layouts.interval_rows.sections import Lexicons, Section
from nemledger.intake.meter.notes import Notes, NotMeterData
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import refuse_if_too_many

MAX_TITLE_ROWS = 500
MAX_LAYOUTS = 50
_SUMMARY = re.compile(r"\W*(grand |sub|daily |monthly )?(totals?|sum|average|avg|max|min|count)", re.IGNORECASE)
_FIGURE = re.compile(r"[-+(]?[0-9.,]*[0-9][0-9.,]*\)?")
# With perhaps a few numbers, such as a meter's and a total, beside them.
_FIGURES_OF_A_DAY = {intervals + more for intervals in (24, 48, 96, 288) for more in range(-1, 6)}
_A_DAY = "If each row is a day, head its columns Date and the time of each interval, such as 00:00 and 00:30"
# What a title row may say about the rows below it.
_TITLES = {
    **dict.fromkeys(("account", "accountnumber", "accountid", "serviceaccount", "forlocation", "for"), "account"),
    **dict.fromkeys(("service", "meter", "meternumber", "meterid"), "meter"),
    **dict.fromkeys(("uom", "unit", "units", "unitofmeasure"), "unit"),
    **dict.fromkeys(("resource", "typeofreadings", "commodity"), "kind"),
    "timezone": "zone",
}


class Scan(Lexicons):
    def __init__(self, rows: Iterable[Row], delimiter: str | None, options: MeterOptions, notes: Notes) -> None:
        super().__init__()
        self._options, self._notes = options, notes
        self._titles_in_a_row = 0
        self._by_header: dict[tuple[str, ...], Section] = {}
        self._section: Section | None = None
        self._has_days = False
        self._scan(rows if delimiter else self._as_seen(rows))
        self.sections = [section for section in self._by_header.values() if len(section)]
        if not self.sections:
            raise self._no_table()

    def _scan(self, rows: Iterable[Row]) -> None:
        for count, (line, cells) in enumerate(rows):
            if (self._section is not None and self._section.is_plain(cells)) or self._is_data(line, cells):
                assert self._section is not None
                if count < MAX_TITLE_ROWS and not len(self._section):
                    self._beware_of_a_day(self._section, line, cells)
                self._section.add(line, cells)
                self._titles_in_a_row = 0
            if count % 4096 == 0:
                refuse_if_too_many(sum(len(each) * len(each.layout.energy) for each in self._by_header.values()))

    def _is_data(self, line: int, cells: list[str]) -> bool:
        section = self._without_header(line, cells) if self._section is None else self._section
        if section is not None and times.looks_like_a_time(cells[section.times[0].index]):
            if any(cells[len(section.layout.columns) :]):
                cure = "Quote any cell that has the separator in it, such as a number with a decimal comma"
                raise refusal("the row has more cells than the header", cure, line=line)
            if sum(map(bool, cells)) > 1 or times.parts(cells[section.times[0].index])[1]:
                return True
        self._titles_in_a_row += 1
        self._has_days |= _count_figures(cells) in _FIGURES_OF_A_DAY
        if self._titles_in_a_row > MAX_TITLE_ROWS:
            raise (
                self._no_table() if section is None else refusal("too many rows have no time", "Remove them", line=line)
            )
        header = tuple(" ".join(cell.split()) for cell in cells)
        while not header[-1]:
            header = header[:-1]
        if header in self._by_header or could_be_header(header, self._options):
            self._open(header, line)
        elif not self._is_title(cells) and section is not None:
            self._refuse_if_it_has_energy(section, line, cells)
        return False

    def _beware_of_a_day(self, section: Section, line: int, cells: list[str]) -> None:
        """Naming one column of a day's row, whose headers were not understood, would lose all the rest."""
        unread = [column for column in section.layout.columns if not column.role]
        is_counted = {"10", "11", "12"} <= set(re.findall("[0-9]+", " ".join(column.header for column in unread)))
        has_clock = any(times.parts(cells[column.index])[1] for column in section.times)
        count = _count_figures([cells[column.index] for column in unread])
        if self._options.energy_columns and is_counted and not has_clock and count in _FIGURES_OF_A_DAY:
            message = f"the row has {count} figures, like a day's intervals, and most were not read"
            self._notes.doubt(message, _A_DAY, line)

    def _open(self, header: tuple[str, ...], line: int) -> Section:
        if header not in self._by_header:
            if len(self._by_header) >= MAX_LAYOUTS:
                raise refusal(f"the table has over {MAX_LAYOUTS} different headers", "Split it", line=line)
            self._by_header[header] = Section(layout_of(header, self._options, self._notes, line), self)
        self._section = self._by_header[header]
        self._section.headers.append(line)
        return self._section

    def _without_header(self, line: int, cells: list[str]) -> Section | None:
        """Columns that are all named by number need none."""
        named, blank = named_columns(self._options), ("",) * len(cells)
        if named and all(name.isdecimal() for name in named.values()) and could_be_header(blank, self._options):
            first = named.get("date") or named.get("time") or named["end"]
            if times.looks_like_a_time(cells[int(first) - 1]):
                return self._open(blank, line)
        return None

    def _is_title(self, cells: list[str]) -> bool:
        """Takes note of what the row says about those below it."""
        if day := times.date_in_title(cells):
            self.title_date = self.texts[day]
        first, *rest = [cell.strip() for cell in cells if cell]
        key, _, value = first.partition(":")
        if role := _TITLES.get(header_key(key)):
            self.titles = tuple({**dict(self.titles), role: value.strip() or next(iter(rest), "")}.items())
        return bool(role) or any(_SUMMARY.match(cell) for cell in cells[:4])

    def _refuse_if_it_has_energy(self, section: Section, line: int, cells: list[str]) -> None:
        energy = [cells[column.index].strip() for column in section.layout.energy]
        if any(_FIGURE.fullmatch(cell) for cell in energy):
            time = section.times[0]
            message = f"the row has energy, and {quoted(cells[time.index].strip())} is not a date or time"
            raise refusal(message, "Give every row its own date and time", line=line, field=time.header[:80])
        if not len(section):
            # A row of units under the header.
            for column, cell in zip(section.layout.energy, energy, strict=True):
                column.unit = column.unit or unit_in(header_words(cell))

    def _no_table(self) -> NotMeterData:
        message, cure = "the table has no rows of electric usage under its header", "Download the usage again"
        if not self._by_header:
            named = " and ".join(map(quoted, named_columns(self._options).values()))
            message = f"no header row names a time and electric energy{f', with {named}' if named else ''}"
            cure = (
                "Head the columns Start, Delivered kWh and Received kWh, or name them by header or number with "
                "--time-column and --delivered-column and --received-column (or --net-column for one signed column). "
                "Any column of energy that is not named is left out"
            )
        return NotMeterData([Problem(message=message, cure=_A_DAY if self._has_days else cure)])

    def _as_seen(self, rows: Iterable[Row]) -> Iterable[Row]:
        """A workbook's merged date or meter stands for each of its rows. Merged energy counts in the first."""
        for line, cells in rows:
            if self._section is not None and MergedCell in map(type, cells):
                amounts = {column.index for column in self._section.layout.energy}
                if any(_FIGURE.fullmatch(cell) for at, cell in enumerate(cells) if at in amounts):
                    cells = [cell if at in amounts else shown(cell) for at, cell in enumerate(cells)]
            yield line, list(map(_marked_if_text, cells))


def _count_figures(cells: Sequence[str]) -> int:
    return sum(_FIGURE.fullmatch(cell.strip()) is not None for cell in cells)


def _marked_if_text(cell: str) -> str:
    """A workbook's text "1.234" may be a thousand and more. A space keeps it apart from the number 1.234."""
    return f"{cell} " if type(cell) is not NumberCell and "." in cell and _FIGURE.fullmatch(cell) else cell
