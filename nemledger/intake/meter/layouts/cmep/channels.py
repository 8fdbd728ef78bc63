"""Sort a CMEP file's records by meter and unit, and keep the electric energy."""

import re
from collections import Counter, defaultdict
from decimal import Decimal

import numpy as np

from ledger.errors import quoted
from nemledger.common.wording import counted
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.cells.words import Direction
from nemledger.intake.grid.sheets import Sheet
from nemledger.intake.meter.layouts.cmep.records import Record
from nemledger.intake.meter.layouts.meter_file import MeterFile
from nemledger.intake.meter.readings import BLANK, ESTIMATED, Channel, Collector, refuse_if_too_many
from nemledger.intake.meter.spacing import with_lengths

_RECORD = re.compile(rb'(?:^|[\r\n]) *"?(?:MEP[A-Z]{2}|MLA)[0-9]{2}"? *[,;\t|]', re.IGNORECASE)
_DIRECTIONS: dict[str, Direction] = {"KWH": "delivered", "GKWH": "received"}
# Nothing, raw, adjusted, estimated, and no value.
_QUALITIES = {"": 0, "R": 0, "A": 0, "E": ESTIMATED, "N": BLANK}
# These describe a typical customer, and were never measured.
_NOT_MEASURED = ("PROFILE", "TEMPLATE")


def knows(file: MeterFile) -> bool:
    return bool(_RECORD.search(file.head))


def read(file: MeterFile) -> tuple[str, list[Channel]]:
    gathering, notes = _Gathering(), file.notes
    with Sheet(file.stream, file.options) as sheet:
        for line, fields in sheet:
            try:
                gathering.take(line, fields)
            except BadCell as bad:
                raise bad.at(line) from None
        notes.warnings += sheet.warnings
    channels = []
    for (meter, direction, dial), collector in gathering.collectors.items():
        readings = collector.readings()
        revisions = np.array([gathering.revisions[line] for line in readings.line.tolist()], np.int32)
        readings = readings.but(revision=revisions)
        if not dial:
            readings = with_lengths(readings, file.options, notes, on_clock=False, stamps_end=True)
        channels.append(Channel(meter, direction, readings, stamps_end=not dial, meter=meter, dial=dial))
    notes.left_out(gathering.others, "record", has_energy=bool(channels))
    notes.warn_of_qualities(gathering.qualities - _QUALITIES.keys())
    if short := gathering.cut_short:
        notes.warn(
            f"Readings are missing from {counted(len(short), 'record')} that stop before their count, the first at "
            f"line {short[0]}."
        )
    return "cmep", channels


class _Gathering:
    def __init__(self) -> None:
        self.collectors: dict[tuple[str, Direction, Decimal | None], Collector] = defaultdict(Collector)
        self.revisions: dict[int, int] = {}
        self.others: Counter[str] = Counter()
        self.qualities: set[str] = set()
        self.cut_short: list[int] = []
        self._count = 0

    def take(self, line: int, fields: list[str]) -> None:
        if fields[0].upper() != "MEPMD01":
            self.others[f"type {quoted(fields[0], 20)}"] += 1
        elif other := _not_electric_energy(record := Record(fields)):
            self.others[other] += 1
        else:
            self._add(line, record)

    def _add(self, line: int, record: Record) -> None:
        if not record.meter:
            raise BadCell("the record names no meter, in field 8 or field 6", "Have the metering system name it")
        dial = record.multiplier if record.unit.endswith("REG") else None
        key = record.meter, _DIRECTIONS[record.unit.removesuffix("REG")], dial
        for end, seconds, quality, energy in record.triples():
            flags = _QUALITIES.get(quality, 0) | BLANK * (energy is None)
            self.collectors[key].add((end, 0 if dial else seconds, energy or 0, flags, line))
            self.qualities.add(quality)
            self._count += 1
        self.revisions[line] = record.revision
        if record.is_cut_short:
            self.cut_short.append(line)
        refuse_if_too_many(self._count, len(self.collectors))


def _not_electric_energy(record: Record) -> str | None:
    if record.commodity not in ("E", ""):
        return {"G": "gas", "W": "water", "S": "steam"}.get(record.commodity, f"commodity {quoted(record.commodity)}")
    if record.unit.removesuffix("REG") not in _DIRECTIONS:
        return f"unit {quoted(record.unit, 20)}"
    return f"purpose {quoted(record.purpose)}" if record.purpose in _NOT_MEASURED else None
