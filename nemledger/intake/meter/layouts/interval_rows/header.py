"""Tell from a header row which columns hold a meter table's times, energy and labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ledger.errors import quoted
from nemledger.intake.cells.words import DIRECTIONS, ENERGY_UNITS, Direction
from nemledger.intake.meter.layouts.interval_rows import vocabulary as say
from nemledger.intake.meter.layouts.interval_rows.columns import LONGEST_HEADER, Column, column_named
from nemledger.intake.meter.layouts.interval_rows.energy_columns import energy_columns, unit_columns
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.options import MeterOptions

_IS_DATA = re.compile(r"[0-9]+[-/.:][0-9]+[-/.:][0-9]")


@dataclass(frozen=True)
class Layout:
    """`start` and `end` each hold up to two columns, the one with the date first.

    `units` has, for a column of energy, the column that gives its unit.
    """

    columns: Sequence[Column]
    start: Sequence[Column]
    end: Sequence[Column]
    energy: dict[Column, Direction]
    units: dict[Column, Column]
    length: Column | None
    labels: Sequence[Column]


def could_be_header(cells: Sequence[str], options: MeterOptions) -> bool:
    if len(cells) < 2 or any(_IS_DATA.search(cell, 0, LONGEST_HEADER) for cell in cells):
        return False
    columns = [Column(*numbered) for numbered in enumerate(cells)]
    named = _named(columns, options)
    if named is None:
        return False
    has_time = {"date", "time", "end"} & named.keys() or any(column.role == "time" for column in columns)
    return bool(has_time and (named.keys() - {"date", "time", "end"} or any(c.role == "energy" for c in columns)))


def layout_of(cells: Sequence[str], options: MeterOptions, notes: Notes, line: int) -> Layout:
    columns = [Column(*numbered) for numbered in enumerate(cells)]
    named = _named(columns, options) or {}
    free = [column for column in columns if column not in named.values()]
    times = [column for column in free if column.role == "time"]
    ends = [column for column in times if column.has(say.ENDS) and not column.has(say.STARTS)]
    start = _date_and_time([column for column in times if column not in ends])
    if "time" in named:
        start = [*([named["date"]] if "date" in named else filter(_is_date, start)), named["time"]]
    elif "date" in named:
        start = [named["date"], *(column for column in start if column.has(say.CLOCKS) and not _is_date(column))]
    energy = {named[name]: name for name in DIRECTIONS if name in named}
    if energy:
        _warn_of_unnamed(free, notes)
    energy = energy or energy_columns(free, notes, line)
    units = unit_columns(columns, energy)
    labels = [_first(free, "account", ("number", "id", "account")), _first(free, "meter", ("number", "serial"))]
    # Naming the energy columns vouches for their figures.
    label_roles = ("kind", "quality", "zone", *(() if named.keys() & set(DIRECTIONS) else ("multiplier",)))
    return Layout(
        columns,
        start,
        [named["end"]] if "end" in named else _date_and_time(ends),
        energy,
        units,
        _first(free, "length", ()),
        [*filter(None, labels), *(c for c in free if c.role in label_roles or c in units.values())],
    )


def named_columns(options: MeterOptions) -> dict[str, str]:
    roles = ("date", "time", "end", "delivered", "received", "net")
    return {role: name for role in roles if (name := getattr(options, f"{role}_column"))}


def _named(columns: Sequence[Column], options: MeterOptions) -> dict[str, Column] | None:
    """None if the row lacks a column that an option names."""
    found = {}
    for role, name in named_columns(options).items():
        if not (column := column_named(columns, name)):
            return None
        found[role] = column
    return found


def _warn_of_unnamed(free: Sequence[Column], notes: Notes) -> None:
    """A net figure, or a generator's output, is no part of what was named."""
    energy = [column for column in free if column.role == "energy" and (column.unit in ENERGY_UNITS or column.period)]
    if others := [c for c in energy if c.direction != "net" and not c.is_output and not c.is_power]:
        listed = ", ".join(quoted(column.header) for column in others[:6])
        notes.warn(f"Only the named columns were read, and not {listed}. Check that they hold all the energy.")


def _first(columns: Sequence[Column], role: str, preferred: Sequence[str]) -> Column | None:
    return max((column for column in columns if column.role == role), key=lambda c: c.has(preferred), default=None)


def _is_date(column: Column) -> bool:
    return column.has(say.DATES) and not column.has(say.CLOCKS) and "datetime" not in column.words


def _date_and_time(columns: Sequence[Column]) -> list[Column]:
    def rank(column: Column) -> tuple[bool, ...]:
        return column.has(say.STARTS), column.has(say.TIMES - {"period"}), column.has(say.CLOCKS)

    dates = [column for column in columns if _is_date(column)]
    others = [column for column in columns if column not in dates]
    if any(column.has(("timestamp", "datetime", "date")) for column in others):
        dates = [column for column in dates if column.has(("date",))]
    return [max(group, key=rank) for group in (dates, others) if group]
