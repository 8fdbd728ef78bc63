"""Sort a table's rows into channels, by their labels and by the columns that hold their energy."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np

from ledger.errors import quoted, refusal
from nemledger.intake.cells.times import OFFSETS
from nemledger.intake.cells.words import OTHER_UNITS, Direction
from nemledger.intake.grid.sheets import Row, Sheet
from nemledger.intake.meter.clock import zone_named
from nemledger.intake.meter.layouts.interval_rows import blocks
from nemledger.intake.meter.layouts.interval_rows import vocabulary as say
from nemledger.intake.meter.layouts.interval_rows.columns import Column
from nemledger.intake.meter.layouts.interval_rows.figures import FigureReader
from nemledger.intake.meter.layouts.interval_rows.header import could_be_header
from nemledger.intake.meter.layouts.interval_rows.labels import DIRECTION_CURE, Label, label_of
from nemledger.intake.meter.layouts.interval_rows.row_directions import directions_of, with_signs_joined
from nemledger.intake.meter.layouts.interval_rows.scan import Scan
from nemledger.intake.meter.layouts.interval_rows.sections import Lexicon, Section
from nemledger.intake.meter.layouts.interval_rows.stamps import StampReader, Stamps
from nemledger.intake.meter.layouts.meter_file import MeterFile
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import BLANK, NET, ON_CLOCK, Channel, Readings, refuse_if_too_many
from nemledger.intake.meter.spacing import with_lengths

_ZONES_IN_HEADERS = (OFFSETS.keys() | {"pt", "mt", "ct", "et", "pacific", "mountain", "central", "eastern"}) - {"z"}


def knows(file: MeterFile) -> bool:
    return True


def read(file: MeterFile) -> tuple[str, list[Channel]]:
    with Sheet(file.stream, file.options, lambda cells: could_be_header(cells, file.options)) as sheet:
        table = Table(sheet, sheet.delimiter, file.options, file.notes)
        file.notes.warnings += sheet.warnings
    return table.style, table.channels()


class Table:
    def __init__(self, rows: Iterable[Row], delimiter: str | None, options: MeterOptions, notes: Notes) -> None:
        self._scan, self._options, self._notes = Scan(rows, delimiter, options, notes), options, notes
        self._figures = FigureReader(self._scan, delimiter, options, notes)
        self._others: Counter[str] = Counter()
        self._unknown_qualities: set[str] = set()
        self.style = say.style_of([column.header for column in self._scan.sections[0].layout.columns])

    def channels(self) -> list[Channel]:
        stamps = StampReader(self._scan, self._options, self._notes)
        parts: dict[Channel, list[Readings]] = defaultdict(list)
        for section in self._scan.sections:
            for channel in self._of_section(section, stamps.of(section)):
                parts[channel].append(channel.readings)
                refuse_if_too_many(0, len(parts))
        self._notes.warn_of_qualities(self._unknown_qualities)
        channels = []
        for channel, found in with_signs_joined(parts).items():
            readings = Readings.joined(found)
            readings = readings[np.argsort(readings.line, kind="stable")] if len(found) > 1 else readings
            readings = with_lengths(readings, self._options, self._notes, on_clock=True, stamps_end=channel.stamps_end)
            channels.append(replace(channel, readings=readings))
        has_energy = not all(channel.readings.flagged(BLANK).all() for channel in channels)
        self._notes.left_out(self._others, "reading", has_energy=has_energy)
        return channels

    def _of_section(self, section: Section, stamps: Stamps) -> Iterator[Channel]:
        layout, lines = section.layout, section.column(0)
        labels: Lexicon[Label] = Lexicon()

        def numbered(key: tuple[object, ...]) -> tuple[int, int]:
            label = label_of(key, layout.labels)
            refuse_if_too_many(0, len(labels))
            self._unknown_qualities.update(label.unknown_qualities)
            return labels[label._replace(flags=0, unknown_qualities=())], label.flags

        blamed = next((c for c in layout.labels if c.role == "unit" or c.is_flow), layout.columns[0])
        groups, flags = section.resolved(section.column(1), list(self._scan.labels), numbered, blamed).T
        rows = Readings.of(stamps.moment, stamps.seconds, groups, flags | ON_CLOCK * stamps.on_clock, lines)
        order = np.argsort(groups, kind="stable")
        rows_of = dict(zip(labels, np.split(order, np.cumsum(np.bincount(groups))[:-1]), strict=True))
        first_lines = {label: int(lines[chosen[0]]) for label, chosen in rows_of.items()}
        marked = directions_of(first_lines) if len(set(layout.energy.values())) == 1 else {}
        for label, chosen in rows_of.items():
            if label.is_multiplied:
                message = "there is a multiplier, which the figures may or may not include"
                self._notes.doubt(message, "Multiply them if they do not. Then delete the multiplier's column")
            readings, zone = self._zoned(rows[chosen], label, section)
            bare = Channel(label.point, "net", readings, zone, stamps.are_ends, label.account, label.meter)
            for column in layout.energy:
                unit = _unit_of(column, section, label)
                if other := label.other or next((w for w in (*column.words, unit) if w in say.NOT_ELECTRIC), None):
                    self._others[other] += len(chosen)
                    continue
                filled = self._figures.filled(readings, section, column, chosen, unit)
                # Naming a column vouches that it is the whole of what passed the meter.
                told = replace(bare, period=column.period, is_output=column.is_output)
                own = bare if self._options.energy_columns else told
                for direction, found in self._directed(filled, section, column, label, marked.get(label)):
                    yield replace(own, direction=direction, readings=found)

    def _directed(
        self, filled: Readings, section: Section, column: Column, label: Label, mark: Direction | None
    ) -> Iterable[tuple[Direction, Readings]]:
        """By the column's header, or by the rows' `mark`, or by the blocks that they stand in."""
        direction = section.layout.energy[column]
        if mark and column.direction == "net":
            return [("net", filled.but(energy=-abs(filled.energy)) if mark == "received" else filled)]
        if mark and column.is_sure and mark != direction and label.kind:
            message = f"the row is marked {mark}, and its energy is under {quoted(column.header)}"
            raise refusal(message, f"Head the column kWh. {DIRECTION_CURE}", line=int(filled.line[0]))
        if column.is_sure or mark or direction != "net":
            return [(direction if column.is_sure else mark or direction, filled)]
        filled = filled if self._options.net_column else filled.but(flags=filled.flags | NET)
        return blocks.by_direction(filled, section.headers, self._notes)

    def _zoned(self, readings: Readings, label: Label, section: Section) -> tuple[Readings, tzinfo | None]:
        on_clock = readings.flagged(ON_CLOCK)
        if self._options.timezone or not on_clock.any():
            return readings, None
        if label.zone and label.zone.lower() in OFFSETS and any(c.role == "zone" for c in section.layout.labels):
            start = readings.start - OFFSETS[label.zone.lower()] * on_clock
            return readings.but(start=start).without(ON_CLOCK), None
        if label.zone:
            return readings, zone_named(label.zone, field="time zone", line=int(readings.line[0]))
        for column in section.layout.start or section.layout.end:
            if column.has(("utc", "gmt")) and not re.search(r"[-+−] ?[0-9]", column.header):
                return readings, UTC
            if column.has(_ZONES_IN_HEADERS):
                message = f"{quoted(column.header)} names a zone, which may or may not follow daylight saving"
                self._notes.doubt(message, "Give --timezone, such as America/Los_Angeles or UTC-08:00")
        return readings, None


def _unit_of(column: Column, section: Section, label: Label) -> str | None:
    """Its header's, or its own unit column's, or the title's, or else that of the other direction."""
    units, layout = dict(label.units), section.layout
    stated = {c: c.unit or (units.get(layout.units[c].index) if c in layout.units else None) for c in layout.energy}
    return stated[column] or label.unit or next((u for u in stated.values() if u and u not in OTHER_UNITS), None)
