"""Sort a table's rows into channels, by their labels and by the columns that hold their energy."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import UTC, tzinfo

import numpy as np

from ledger.errors import Problem, quoted, refusal
from nemledger.common.wording import counted
from nemledger.intake.cells.cell import BadCell, NumberCell
from nemledger.intake.cells.numbers import NumberReader
from nemledger.intake.cells.times import OFFSETS
from nemledger.intake.cells.words import (
    ENERGY_UNITS,
    OTHER_UNITS,
    POWER_UNITS,
    Direction,
)
from nemledger.intake.grid.sheets import Sheet
from nemledger.intake.meter.clock import zone_named
from nemledger.intake.meter.layouts.interval_rows import vocabulary as say
from nemledger.intake.meter.layouts.interval_rows.columns import NAME_THEM, Column, could_be_header
from nemledger.intake.meter.layouts.interval_rows.labels import DIRECTION_CURE, Label, label_of
from nemledger.intake.meter.layouts.interval_rows.row_directions import as_signed, directions_of
from nemledger.intake.meter.layouts.interval_rows.sections import Lexicon, Scan, Section
from nemledger.intake.meter.layouts.interval_rows.stamps import StampReader, Stamps
from nemledger.intake.meter.layouts.meter_file import MeterFile
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import (
    BLANK,
    KWH_PLACES,
    NET,
    ON_CLOCK,
    POWER,
    Channel,
    Notes,
    NotMeterData,
    Numbers,
    Readings,
    refuse_if_too_many,
    units,
)
from nemledger.intake.meter.spacing import with_lengths

_NO_FIGURE = frozenset({"", "-", "--", "–", "—", "n/a", "#n/a", "na", "nan", "null", "none", "missing", "no data"})
_NOTHING = np.iinfo(np.int64).min
_PLAIN = re.compile(r"(-?)([0-9]{1,5})\.([0-9]{1,6})")
_ZONES_IN_HEADERS = (OFFSETS.keys() | {"pt", "mt", "ct", "et", "pacific", "mountain", "central", "eastern"}) - {"z"}

_Key = tuple[str, Direction, tzinfo | None, bool]


def knows(file: MeterFile) -> bool:
    return True


def read(file: MeterFile) -> tuple[str, list[Channel]]:
    options, notes = file.options, file.notes
    with Sheet(file.stream, options, lambda cells: could_be_header(cells, options)) as sheet:
        scan = Scan(sheet, options, notes)
        notes.warnings += sheet.warnings
    table = _Table(scan, sheet.delimiter, options, notes)
    return say.style_of([column.header for column in scan.sections[0].layout.columns]), table.channels()


def _join_signed(parts: dict[_Key, list[Readings]]) -> None:
    for point, _, zone, are_ends in [key for key in parts if key[1] == "received"]:
        inward: _Key = (point, "delivered", zone, are_ends)
        outward: _Key = (point, "received", zone, are_ends)
        if inward in parts and (net := as_signed(parts[inward], parts[outward])):
            del parts[inward], parts[outward]
            parts[point, "net", zone, are_ends].append(net)


class _Table:
    def __init__(self, scan: Scan, delimiter: str | None, options: MeterOptions, notes: Notes) -> None:
        self._scan, self._options, self._notes = scan, options, notes
        self._figures = [cell if type(cell) is NumberCell else cell.strip() for cell in scan.figures]
        energy = [section.figures(column) for section in scan.sections for column in section.layout.energy.values()]
        used = (self._figures[code] for code in np.unique(np.concatenate(energy)).tolist())
        self._number = NumberReader(used, options.decimal, delimiter)
        self._others: Counter[str] = Counter()
        self._unknown_qualities: set[str] = set()

    def channels(self) -> list[Channel]:
        stamps = StampReader(self._scan, self._options, self._notes)
        parts: dict[_Key, list[Readings]] = defaultdict(list)
        for section in self._scan.sections:
            for key, readings in self._of_section(section, stamps.of(section)):
                parts[key].append(readings)
                refuse_if_too_many(0, len(parts))
        _join_signed(parts)
        self._notes.warn_of_qualities(self._unknown_qualities)
        channels = []
        for (point, direction, zone, are_ends), found in parts.items():
            readings = Readings.joined(found)
            readings = readings[np.argsort(readings.line)] if len(found) > 1 else readings
            readings = with_lengths(readings, self._notes, on_clock=True, stamps_end=are_ends)
            channels.append(Channel(point, direction, readings, zone, are_ends))
        listed = " and ".join(f"{counted(count, 'reading')} of {name}" for name, count in self._others.items())
        if all(channel.readings.flagged(BLANK).all() for channel in channels):
            message = f"the table has no electric energy{f', only {listed}' if listed else ': every figure is blank'}"
            raise NotMeterData([Problem(message=message, cure="Download the electric usage" if listed else NAME_THEM)])
        if listed:
            self._notes.warn(f"Left out, as not electric energy: {listed}.")
        self._notes.warnings += self._number.warnings
        return channels

    def _of_section(self, section: Section, stamps: Stamps) -> Iterator[tuple[_Key, Readings]]:
        layout, lines = section.layout, section.column(0)
        labels: Lexicon[Label] = Lexicon()

        def numbered(key: tuple[object, ...]) -> tuple[int, int]:
            label = label_of(key, layout.labels)
            refuse_if_too_many(0, len(labels))
            self._unknown_qualities.update(label.unknown_qualities)
            return labels[label._replace(flags=0, unknown_qualities=())], label.flags

        blamed = next(
            (column for column in layout.labels if column.role == "unit" or column.is_flow), layout.columns[0]
        )
        groups, flags = section.resolved(section.column(1), list(self._scan.labels), numbered, blamed).T
        flags = (flags | ON_CLOCK * stamps.on_clock).astype(np.uint8)
        rows = Readings(stamps.moment, stamps.seconds, groups, flags, lines, np.zeros(len(lines), np.int16))
        beside = next((column.unit for column in layout.energy.values() if column.unit), None)
        order = np.argsort(groups, kind="stable")
        rows_of = dict(zip(labels, np.split(order, np.cumsum(np.bincount(groups))[:-1]), strict=True))
        first_lines = {label: int(lines[chosen[0]]) for label, chosen in rows_of.items()}
        marked = directions_of(first_lines) if len(layout.energy) == 1 else {}
        for label, chosen in rows_of.items():
            if label.is_multiplied:
                message = "there is a multiplier, which the figures may or may not include"
                self._notes.doubt(message, f"Multiply them if they do not. {NAME_THEM}")
            readings, zone = self._zoned(rows[chosen], label, section)
            for direction, column in layout.energy.items():
                unit = (self._options.unit or "").lower() or column.unit or label.unit or beside
                if other := label.other or next((w for w in column.words if w in say.OTHER_SERVICES), None):
                    self._others[other] += len(chosen)
                elif column.unit in OTHER_UNITS:
                    self._others[column.unit or ""] += len(chosen)
                else:
                    filled, named = self._filled(readings, section, column, chosen, unit), marked.get(label)
                    if named and column.direction == "net":
                        filled = filled.but(energy=-abs(filled.energy)) if named == "received" else filled
                        named = "net"
                    elif named and column.is_sure and named != direction and label.kind:
                        message = f"the row is marked {named}, and its energy is under {quoted(column.header)}"
                        raise refusal(message, f"Head the column kWh. {DIRECTION_CURE}", line=first_lines[label])
                    elif column.is_sure:
                        named = None
                    elif direction == "net" and not named and not self._options.net_column:
                        filled = filled.but(flags=filled.flags | NET)
                    yield (label.point, named or direction, zone, stamps.are_ends), filled

    def _zoned(self, readings: Readings, label: Label, section: Section) -> tuple[Readings, tzinfo | None]:
        on_clock = readings.flagged(ON_CLOCK)
        if self._options.timezone or not on_clock.any():
            return readings, None
        if label.zone and label.zone.lower() in OFFSETS and any(c.role == "zone" for c in section.layout.labels):
            start = readings.start - OFFSETS[label.zone.lower()] * on_clock
            return readings.but(start=start, flags=readings.flags & (255 - ON_CLOCK)), None
        if label.zone:
            return readings, zone_named(label.zone, field="time zone", line=int(readings.line[0]))
        for column in section.layout.start or section.layout.end:
            if column.has(("utc", "gmt")) and not re.search(r"[-+−] ?[0-9]", column.header):
                return readings, UTC
            if column.has(_ZONES_IN_HEADERS):
                message = f"{quoted(column.header)} names a zone, which may or may not follow daylight saving"
                self._notes.doubt(message, "Give --timezone, such as America/Los_Angeles or UTC-08:00")
        return readings, None

    def _filled(self, rows: Readings, section: Section, column: Column, chosen: Numbers, unit: str | None) -> Readings:
        if unit is None and column.has(("demand", "power", "load")):
            raise refusal(f"{quoted(column.header)} has no unit", "Give it with --unit, such as kW or kWh")
        if unit is None:
            self._notes.warn("The table names no unit, so its figures were read as kWh. If not, give --unit.")
        places = KWH_PLACES + (ENERGY_UNITS | POWER_UNITS)[unit or "kwh"]
        codes = section.figures(column)[chosen]
        energy = section.resolved(codes, self._figures, lambda cell: self._units(cell, places), column, chosen)
        is_blank = energy == _NOTHING
        energy[is_blank] = 0
        if say.is_net_export(column.words) and not self._options.net_column:
            self._notes.warn(f"{quoted(column.header)} was read as positive when the customer exports.")
            energy = -energy
        flags = rows.flags | (BLANK * is_blank | POWER * (unit in POWER_UNITS)).astype(np.uint8)
        filled = rows.but(energy=energy, flags=flags)
        self._beware_of_dials(filled[~is_blank].in_order().energy, column)
        return filled

    def _units(self, cell: str, places: int) -> int:
        if self._number.mark == "point" and (plain := _PLAIN.fullmatch(cell)):
            return int(plain[1] + plain[2] + plain[3].ljust(places, "0"))
        if cell.lower() in _NO_FIGURE:
            return _NOTHING
        try:
            return units(self._number(cell), places)
        except ValueError:
            raise BadCell(f"{quoted(cell)} is beyond any real meter", "Check the figure and its unit") from None

    def _beware_of_dials(self, energy: Numbers, column: Column) -> None:
        steps = np.diff(energy)
        if len(steps) and (steps >= 0).all() and steps.any():
            cure = "Take dial readings in with `import reads`"
            if column.has(say.READING) and not column.has(("usage", "interval")):
                raise refusal(f"{quoted(column.header)} only ever rises, as a meter's dial does", cure)
            if len(steps) >= 12 and (steps > 0).mean() > 0.25:
                self._notes.warn(f"{quoted(column.header)} only ever rises. Is it a running total? {cure}.")
