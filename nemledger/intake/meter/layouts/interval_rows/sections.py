"""Scan a table once, past its titles and repeated headers, keeping each cell that matters as a small number."""

import re
from array import array
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ledger.errors import Problem, quoted, refusal
from nemledger.intake.cells import times
from nemledger.intake.cells.cell import BadCell, MergedCell, NumberCell, shown
from nemledger.intake.cells.headers import header_key, header_words
from nemledger.intake.cells.words import unit_in
from nemledger.intake.grid.sheets import Row
from nemledger.intake.meter.layouts.interval_rows.columns import Column
from nemledger.intake.meter.layouts.interval_rows.header import Layout, could_be_header, layout_of, named_columns
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import Notes, NotMeterData, Numbers, refuse_if_too_many

K = TypeVar("K", bound=Hashable)
Codes = NDArray[np.int32]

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


class Lexicon(dict[K, int]):
    """Numbers each thing the first time that it is looked up, so that it is kept and parsed only once."""

    def __missing__(self, key: K) -> int:
        self[key] = code = len(self)
        return code


class Section:
    """Every row under one header, however often the header is repeated."""

    def __init__(self, layout: Layout, scan: "Scan") -> None:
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


class Scan:
    def __init__(self, rows: Iterable[Row], delimiter: str | None, options: MeterOptions, notes: Notes) -> None:
        self._options, self._notes = options, notes
        # Code 0 is the empty cell.
        self.texts, self.figures = Lexicon({"": 0}), Lexicon({"": 0})
        self.labels: Lexicon[tuple[Any, ...]] = Lexicon()
        self.titles: tuple[tuple[str, str], ...] = ()
        self.title_date = self._titles_in_a_row = 0
        self.time_codes = lru_cache(4096)(lambda cell: [self.texts[part] for part in times.parts(cell)])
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
