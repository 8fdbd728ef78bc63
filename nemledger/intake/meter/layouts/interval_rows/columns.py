"""Tell from a header row which columns hold a meter table's times, energy and labels."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ledger.errors import quoted, refusal
from nemledger.intake.cells.headers import header_key
from nemledger.intake.cells.words import DIRECTIONS, ENERGY_UNITS, OTHER_UNITS, POWER_UNITS, Direction, unit_in
from nemledger.intake.meter.layouts.interval_rows import vocabulary as say
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import Notes

_LONGEST_HEADER = 160
_IS_DATA = re.compile(r"[0-9]+[-/.:][0-9]+[-/.:][0-9]")
_IS_NOT_AN_AMOUNT = re.compile(r"[$€£/]|\b(per|price|rate|gas)\b", re.IGNORECASE)
NAME_THEM = "Name the meter's columns with --delivered-column and --received-column, or --net-column"


class Column:
    def __init__(self, index: int, header: str) -> None:
        self.index, self.header = index, header or f"column {index + 1}"
        self.words = say.words_of(header) if len(header) <= _LONGEST_HEADER else []
        self.unit = unit_in(self.words)
        self.direction, self.is_sure = say.direction_in(self.words)
        self.role = self._role(header)

    def has(self, words: Iterable[str]) -> bool:
        return not set(self.words).isdisjoint(words)

    @property
    def is_flow(self) -> bool:
        """Whether its cells can only be directions."""
        named = self.has(say.FLOWS) or "".join(self.words) in say.FLOW_HEADERS or say.names_both_directions(self.words)
        return self.role == "kind" and named

    def _role(self, header: str) -> str | None:
        if self.has(("timezone", "tz", "offset")) or self.words[-2:] == ["time", "zone"]:
            return "zone"
        if self.has(say.MULTIPLIERS):
            return "multiplier"
        if "".join(self.words) in say.FLOW_HEADERS | say.MARK_HEADERS:
            return "kind"
        if self.has(say.LENGTHS) and not self.unit and not self.direction and not self.has(say.ENERGY):
            return "length"
        if self.has(say.IRRELEVANT) or re.search("[$€£%]|time.of.use", header, re.IGNORECASE):
            return None
        if self.unit:
            return None if self.has(say.READING) and self.has(say.STARTS | say.ENDS) else "energy"
        roles = (
            ("unit", self.has(say.UNIT_NAMES)),
            ("quality", self.has(say.QUALITIES) and not self.has(say.ENERGY) and not self.direction),
            ("kind", self.has(say.KINDS) and (self.has(("type",)) or not self.direction)),
            ("kind", say.names_both_directions(self.words) and not self.has(("net",))),
            ("time", self.has(say.TIMES)),
            ("energy", self.direction or self.has(say.ENERGY | say.PRODUCTION) or self.has(("reading",))),
            ("meter", self.has(say.METERS)),
            ("account", self.has(say.ACCOUNTS)),
            ("time", self.has(say.LOOSE_TIMES)),
        )
        return next((role for role, fits in roles if fits), None)


@dataclass(frozen=True)
class Layout:
    """`start` and `end` each hold up to two columns, the one with the date first."""

    columns: Sequence[Column]
    start: Sequence[Column]
    end: Sequence[Column]
    energy: dict[Direction, Column]
    length: Column | None
    labels: Sequence[Column]


def could_be_header(cells: Sequence[str], options: MeterOptions) -> bool:
    if len(cells) < 2 or any(_IS_DATA.search(cell, 0, _LONGEST_HEADER) for cell in cells):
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
    energy = {name: named[name] for name in DIRECTIONS if name in named} or _energy(free, notes, line)
    labels = [_first(free, "account", ("number", "id", "account")), _first(free, "meter", ("number", "serial"))]
    # Naming the energy columns vouches for their figures.
    label_roles = ("kind", "quality", "unit", "zone", *(() if named.keys() & set(DIRECTIONS) else ("multiplier",)))
    return Layout(
        columns,
        start,
        [named["end"]] if "end" in named else _date_and_time(ends),
        energy,
        _first(free, "length", ()),
        [*filter(None, labels), *(c for c in free if c.role in label_roles)],
    )


def named_columns(options: MeterOptions) -> dict[str, str]:
    roles = ("date", "time", "end", "delivered", "received", "net")
    return {role: name for role in roles if (name := getattr(options, f"{role}_column"))}


def _named(columns: Sequence[Column], options: MeterOptions) -> dict[str, Column] | None:
    """None if the row lacks a column that an option names."""
    found = {}
    for role, name in named_columns(options).items():
        matches = [column for column in columns if header_key(column.header) == header_key(name)]
        if not (matches := matches or [column for column in columns if str(column.index + 1) == name]):
            return None
        found[role] = matches[0]
    return found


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


def _energy(columns: Sequence[Column], notes: Notes, line: int) -> dict[Direction, Column]:
    every = [column for column in columns if column.role == "energy"]
    usable = [column for column in every if column.is_sure or not column.has(say.PRODUCTION)]
    electric = [c for c in usable if c.unit not in OTHER_UNITS and not c.has(say.OTHER_SERVICES)]
    # Energy is better than power, and either is better than what may be a dial.
    amounts = [c for c in electric if c.unit not in POWER_UNITS and not c.has(("demand", "power"))] or electric
    candidates = [column for column in amounts if not column.has(say.READING)] or amounts or usable[:1]

    def only(direction: Direction | None) -> Column | None:
        found = [column for column in candidates if column.direction == direction]
        found = [column for column in found if column.is_sure] or found
        found = [column for column in found if column.unit] or found
        if len(found) > 1:
            listed = " and ".join(quoted(column.header) for column in found[:4])
            raise refusal(f"the energy may be in any of {listed}", NAME_THEM, line=line)
        return found[0] if found else None

    chosen = {direction: column for direction in DIRECTIONS if (column := only(direction))}
    if not {"delivered", "net"} & chosen.keys() and (plain := only(None)):
        chosen["delivered" if chosen else "net"] = plain
    if not chosen:
        raise refusal("no column has the energy that passed the meter", NAME_THEM, line=line)
    _voice_doubts(chosen, columns, notes, line)
    if len(chosen) == 2 and "net" in chosen:
        # The whole load or the panels' output, less the net, is not the meter's other direction.
        return {direction: column for direction, column in chosen.items() if column.is_sure}
    return chosen


def _voice_doubts(chosen: dict[Direction, Column], columns: Sequence[Column], notes: Notes, line: int) -> None:
    if "net" in chosen and chosen["net"].is_sure:
        return
    is_sure = all(column.is_sure for column in chosen.values())
    for column in columns:
        if column in chosen.values() or column.has((*say.READING, "cumulative", "register", "dial")):
            continue
        if column.role == "energy" and column.has(say.PRODUCTION):
            if not is_sure:
                message = f"beside {quoted(column.header)}, the other columns may be the whole load, not the meter's"
                notes.doubt(message, NAME_THEM, line)
        elif len(chosen) == 1 and column.unit in ENERGY_UNITS and not _IS_NOT_AN_AMOUNT.search(column.header):
            notes.doubt(f"{quoted(column.header)} was not read, and may be the other direction", NAME_THEM, line)
    if len(chosen) > 1 and not is_sure:
        read_as = " and ".join(f"{quoted(column.header)} as {name}" for name, column in chosen.items())
        notes.warn(f"Columns were read as the meter's two directions: {read_as}.")
