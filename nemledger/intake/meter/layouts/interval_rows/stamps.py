"""Work out when each row of a table starts and how long it lasts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from ledger.errors import quoted, refusal
from nemledger.intake.cells import times
from nemledger.intake.cells.cell import Ambiguous, BadCell
from nemledger.intake.cells.dates import DateReader
from nemledger.intake.cells.times import DAY, HOUR
from nemledger.intake.meter.layouts.interval_rows import vocabulary
from nemledger.intake.meter.layouts.interval_rows.columns import Column
from nemledger.intake.meter.layouts.interval_rows.scan import Scan
from nemledger.intake.meter.layouts.interval_rows.sections import Codes, Section
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import YEARS, Mask, Numbers, commonest
from nemledger.intake.meter.spacing import SHORTEST_MONTH

_EPOCH = date(1970, 1, 1).toordinal()
_WHICH_END = "Say which with --stamps start or --stamps end"


@dataclass(frozen=True)
class Stamps:
    """`seconds` is 0 where the table gives no length. Rows `on_clock` have no offset from UTC."""

    moment: Numbers
    seconds: Numbers
    on_clock: Mask
    are_ends: bool = False


@dataclass(frozen=True)
class _Cells:
    dates: Codes
    clocks: Codes
    column: Column


class StampReader:
    def __init__(self, scan: Scan, options: MeterOptions, notes: Notes) -> None:
        self._texts, self._figures, self._options, self._notes = list(scan.texts), scan.figures, options, notes
        self._cells = {section: _starts_and_ends(section) for section in scan.sections}
        self._dates = self._date_reader([cells for pair in self._cells.values() for cells in pair if cells])

    def of(self, section: Section) -> Stamps:
        start, end = self._cells[section]
        moment, on_clock = self._moments(section, start)
        seconds, are_ends = np.zeros_like(moment), False
        if end is not None:
            seconds = self._until(section, start, end, moment)
        elif column := section.layout.length:
            seconds = section.resolved(section.figures(column), list(self._figures), partial(_length, column), column)
        if end is None and self._are_months(start):
            months = moment.astype("M8[s]").astype("M8[M]")
            seconds = (months + 1).astype("M8[s]").astype(np.int64) - moment
        elif end is None and (are_ends := self._are_ends(section, start, moment)):
            moment = _as_ends(moment)
        if end is None and section.layout.length and section.layout.length.is_days:
            seconds = _unless_counted_otherwise(moment, seconds, are_ends)
        for warning in self._dates.warnings:
            self._notes.warn(warning)
        return Stamps(moment, seconds, on_clock, are_ends)

    def _date_reader(self, every: Sequence[_Cells]) -> DateReader:
        codes = np.unique(np.concatenate([cells.dates for cells in every]))
        texts = [times.whole_date(self._texts[code]) for code in codes.tolist() if code]
        reader = DateReader(texts, self._options.date_order)
        try:
            list(map(reader, texts))
        except Ambiguous as ambiguous:
            readers = [DateReader((), order) for order in reader.orders]
            runs = [_days_in_a_row(each, texts) for each in readers]
            has_hours = len(np.unique(np.concatenate([cells.clocks for cells in every]))) > 3
            # Nobody meters every hour of only the third of each month.
            if not (has_hours and runs.count(max(runs)) == 1 and 2 * max(runs) >= len(texts) - 1):
                self._notes.doubt(ambiguous.message, ambiguous.cure)
            return readers[runs.index(max(runs))]
        except BadCell:
            pass  # It is refused at its own line.
        return reader

    def _day(self, text: str) -> int:
        day = self._dates(times.whole_date(text))
        if day.year not in YEARS:
            raise BadCell(f"{quoted(text)} is in the year {day.year}", f"Give a year from {YEARS[0]} to {YEARS[-1]}")
        return (day.toordinal() - _EPOCH) * DAY

    def _moments(self, section: Section, cells: _Cells) -> tuple[Numbers, Mask]:
        def clock(text: str) -> tuple[int, bool]:
            if text.isdigit() and not cells.column.has(vocabulary.CLOCKS | vocabulary.STARTS | vocabulary.ENDS):
                raise BadCell(f"{quoted(text)} may not be an hour", "Write it as 13:00, or head the column Hour")
            seconds, offset = times.clock_of(text) if text else (0, None)
            return seconds - (offset or 0), offset is None

        days = section.resolved(cells.dates, self._texts, self._day, cells.column)
        seconds, on_clock = section.resolved(cells.clocks, self._texts, clock, cells.column).T
        return days + seconds, on_clock.astype(np.bool_)

    def _until(self, section: Section, start: _Cells, end: _Cells, opens: Numbers) -> Numbers:
        is_given = (end.dates > 0) | (end.clocks > 0)
        dates = np.where(end.dates > 0, end.dates, start.dates)
        closes, _ = self._moments(section, _Cells(dates, end.clocks, end.column))
        seconds = closes - opens
        if not end.clocks.any() and not start.clocks.any():
            seconds += DAY * self._names_last_days(opens[is_given], closes[is_given])
        seconds[(seconds < 0) & (seconds > -DAY)] += DAY
        if (backwards := is_given & (seconds < 0)).any():
            line = int(section.column(0)[backwards.argmax()])
            raise refusal("the row ends before it starts", "Correct its times", line=line, field=end.column.header[:80])
        # An end such as 00:14 or 00:59:59 names the last minute or second that is included.
        seconds[seconds % 60 == 59] += 1
        seconds[seconds % 300 == 240] += 60
        return np.where(is_given, seconds, 0)

    def _names_last_days(self, opens: Numbers, closes: Numbers) -> bool:
        """Whether an end date is the last day of service, rather than the read date."""
        if (opens == closes).any() or np.isin(closes, opens).any():
            return bool((opens == closes).any())
        after = (closes + DAY).astype("M8[s]")
        if np.isin(closes + DAY, opens).any() or (after == after.astype("M8[M]")).all():
            return True
        self._notes.warn("End dates were taken for read dates, so the day that each names belongs to the next read.")
        return False

    def _are_months(self, cells: _Cells) -> bool:
        texts = (self._texts[code] for code in np.unique(cells.dates).tolist())
        return not cells.clocks.any() and all(times.whole_date(text) != text for text in texts)

    def _are_ends(self, section: Section, cells: _Cells, moment: Numbers) -> bool:
        if self._options.stamps or cells.column.has(vocabulary.STARTS):
            return self._options.stamps == "end"
        stamps, line = np.unique(moment), int(section.column(0)[0])
        step = commonest(np.diff(stamps))
        if cells.column in section.layout.end:
            return True
        if any(self._texts[code].startswith("24") for code in np.unique(cells.clocks).tolist()):
            self._notes.warn("Times run up to 24:00, so each was read as the end of its interval.")
            return True
        first, last = (self._texts[cells.clocks[at]] for at in (moment.argmin(), moment.argmax()))
        opens, closes = (times.clock_of(text)[0] if text else 0 for text in (first, last))
        if 0 < step <= HOUR and opens == step and closes == 0:
            message = f"the times run from {first} to midnight, so each may be the end of its interval, or its start"
            self._notes.doubt(message, _WHICH_END, line)
        if step >= SHORTEST_MONTH and not cells.column.has(("month",)):
            self._notes.doubt("each row has one date, which may be its first day or its read date", _WHICH_END, line)
        return False


def _length(column: Column, cell: str) -> int:
    """A count of days is only a help, since the dates tell as much."""
    return 0 if column.is_days and not re.fullmatch(r"[0-9]{1,2}(\.0*)?", cell) else times.length_of(cell, column.words)


def _starts_and_ends(section: Section) -> tuple[_Cells, _Cells | None]:
    """The second is None if rows have one time only, and then the first may mark their ends."""
    start, end = (_combined(section, columns) for columns in (section.layout.start, section.layout.end))
    if start is None or (end is not None and end.clocks.any() and _is_only_a_date(start, end)):
        assert end is not None
        start, end = (
            _Cells(np.where(end.dates > 0, end.dates, start.dates if start else 0), end.clocks, end.column),
            None,
        )
    elif end is None and any(part.any() for part in section.time_parts(start.column)[2:]):
        dates, clocks = section.time_parts(start.column)[2:]
        end = _Cells(dates, clocks, start.column)
    if not start.dates.any():
        start = _Cells(section.column(2), start.clocks, start.column)
    return start, end


def _is_only_a_date(start: _Cells, end: _Cells) -> bool:
    return not start.clocks.any() and len(np.unique(end.clocks)) > 2


def _combined(section: Section, columns: Sequence[Column]) -> _Cells | None:
    """A date column and a time column as one. Either may hold both."""
    if not columns:
        return None
    (dates, clocks, *_), (own_dates, own_clocks, *_) = section.time_parts(columns[0]), section.time_parts(columns[-1])
    if len(columns) > 1 and own_clocks.any() and (blank := (own_clocks == 0) & (own_dates == 0) & (dates > 0)).any():
        line = int(section.column(0)[blank.argmax()])
        raise refusal("it is empty", "Give the time of day", line=line, field=columns[-1].header[:80])
    clocks = own_clocks if own_clocks.any() else clocks
    return _Cells(np.where(own_dates > 0, own_dates, dates), clocks, columns[-1])


def _as_ends(moment: Numbers) -> Numbers:
    moment = moment.copy()
    moment[moment % 60 == 59] += 1
    if (moment % 300 == 240).all():
        moment += 60
    # A day's last row may end at "00:00" and still carry that day's date.
    steps = np.diff(moment)
    if commonest(steps) > 0:
        moment[1:] += DAY * (steps == commonest(steps) - DAY) * (moment[1:] % DAY == 0)
    return moment


def _unless_counted_otherwise(moment: Numbers, seconds: Numbers, are_ends: bool) -> Numbers:
    """A count of days that takes in both ends, or is no reading's length at all, gives way to the dates."""
    far_ends = moment + (-seconds if are_ends else seconds)
    fits = np.isin(far_ends, moment).any() or len(np.unique(moment)) == 1
    is_a_day_off = np.isin(far_ends + DAY, moment) | np.isin(far_ends - DAY, moment)
    return seconds if fits and not is_a_day_off.any() else np.zeros_like(seconds)


def _days_in_a_row(reader: DateReader, texts: Sequence[str]) -> int:
    try:
        days = {reader(text).toordinal() for text in texts}
    except BadCell:
        return -1
    return sum(day + 1 in days for day in days)
