"""A column's cells as energy, in the unit that is the column's own."""

import re

import numpy as np

from ledger.errors import quoted, refusal
from nemledger.intake.cells.cell import BadCell, NumberCell
from nemledger.intake.cells.numbers import NumberReader, split_suffix
from nemledger.intake.cells.words import ENERGY_UNITS, POWER_UNITS
from nemledger.intake.meter.layouts.interval_rows import vocabulary as say
from nemledger.intake.meter.layouts.interval_rows.columns import Column
from nemledger.intake.meter.layouts.interval_rows.scan import Scan
from nemledger.intake.meter.layouts.interval_rows.sections import Codes, Section
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.readings import BLANK, KWH_PLACES, POWER, Numbers, Readings, units

NO_FIGURE = frozenset({"", "-", "--", "–", "—", "n/a", "#n/a", "na", "nan", "null", "none", "missing", "no data"})

_NOTHING = np.iinfo(np.int64).min
_PLAIN = re.compile(r"(-?)([0-9]{1,5})\.([0-9]{1,6})")
_POWERS = ENERGY_UNITS | POWER_UNITS


class FigureReader:
    def __init__(self, scan: Scan, delimiter: str | None, options: MeterOptions, notes: Notes) -> None:
        self._options, self._notes = options, notes
        self._figures = [cell if type(cell) is NumberCell else cell.strip() for cell in scan.figures]
        # Beside a bill's count of days, "8,500" is no 8.5.
        energy = [s.figures(c) for s in scan.sections for c in s.amounts if c in s.layout.energy or c.is_days]
        used = (self._figures[code] for code in np.unique(np.concatenate(energy)).tolist())
        self._number = NumberReader(used, options.decimal, delimiter)
        for warning in self._number.warnings:
            notes.warn(warning)

    def filled(self, rows: Readings, section: Section, column: Column, chosen: Numbers, unit: str | None) -> Readings:
        """`rows` are those `chosen` from the section, and `unit` is what the table says of the column."""
        codes = section.figures(column)[chosen]
        own = self._unit(column, codes, unit)
        energy = section.resolved(codes, self._figures, lambda cell: self._units(cell, own), column, chosen)
        is_blank = energy == _NOTHING
        energy[is_blank] = 0
        if say.is_net_export(column.words) and not self._options.net_column:
            self._notes.warn(f"{quoted(column.header)} was read as positive when the customer exports.")
            energy = -energy
        flags = rows.flags | (BLANK * is_blank | POWER * (own in POWER_UNITS)).astype(np.uint8)
        filled = rows.but(energy=energy, flags=flags)
        self._beware_of_dials(filled[~is_blank].in_order().energy, column)
        return filled

    def _unit(self, column: Column, codes: Codes, stated: str | None) -> str:
        in_cells = (split_suffix(self._figures[code])[1] for code in np.unique(codes)[:100].tolist())
        if unit := (self._options.unit or "").lower() or stated or next((u for u in in_cells if u in _POWERS), None):
            return unit
        if column.has(say.POWER):
            raise refusal(f"{quoted(column.header)} has no unit", "Put it in the header, or give --unit, such as kW")
        self._notes.warn("The table names no unit, so its figures were read as kWh. If not, give --unit.")
        return "kwh"

    def _units(self, cell: str, unit: str) -> int:
        places = KWH_PLACES + _POWERS[unit]
        if self._number.mark == "point" and (plain := _PLAIN.fullmatch(cell)):
            return int(plain[1] + plain[2] + plain[3].ljust(places, "0"))
        if cell.lower() in NO_FIGURE:
            return _NOTHING
        try:
            return units(self._number(cell, unit), places)
        except ValueError:
            raise BadCell(f"{quoted(cell)} is beyond any real meter", "Check the figure and its unit") from None

    def _beware_of_dials(self, energy: Numbers, column: Column) -> None:
        steps = np.diff(energy)
        if len(steps) and (steps >= 0).all() and steps.any():
            cure = "Take dial readings in with `nemledger import reads`"
            if column.has(say.READING) and not column.has(("usage", "interval")):
                raise refusal(f"{quoted(column.header)} only ever rises, as a meter's dial does", cure)
            if len(steps) >= 12 and (steps > 0).mean() > 0.25:
                self._notes.warn(f"{quoted(column.header)} only ever rises. Is it a running total? {cure}.")
