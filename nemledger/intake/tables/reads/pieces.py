"""What the rows say about one meter between two dates, gathered from however many rows and columns."""

from datetime import date
from decimal import Decimal
from typing import Any

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import Dial, MeterRead
from nemledger.intake.cells.headers import header_key
from nemledger.intake.reconciling.periods import rates_name
from nemledger.intake.reconciling.readings import RegisterName
from nemledger.intake.tables.reads.measures import Measure, measures_of
from nemledger.intake.tables.reads.meters import MeterNames
from nemledger.intake.tables.reads.multipliers import Multipliers
from nemledger.intake.tables.table import Record, Table
from tariffs.exact import ONE, ZERO, tidy


class Piece(msgspec.Struct):
    """A whole read, or with a meter exchange a part of one. `start` is None until it has been worked out."""

    line: int
    meter: str | None
    serial: str | None
    start: date | None
    end: date
    days: Decimal | None = None
    measures: dict[RegisterName, Measure] = {}
    demands: dict[str | None, Decimal] = {}
    is_estimated: bool = False
    net_only: bool = False
    # Its dial does not start where the read before left it.
    has_new_dial: bool = False
    actor: str | None = None
    reason: str | None = None

    @property
    def device(self) -> str | None:
        return self.serial or self.meter

    @property
    def readings(self) -> dict[RegisterName, Decimal]:
        return {name: measure.current for name, measure in self.measures.items() if measure.current is not None}

    def is_of(self, read: MeterRead, dial: Dial) -> bool:
        """Whether a stored dial is this meter's."""
        return dial.serial == self.device or (None in (dial.serial, self.device) and read.meter in (None, self.meter))


def pieces_of(
    table: Table, account: CustomerGenerator, records: list[Record], meters: MeterNames, periods: set[str]
) -> list[Piece]:
    """One account's, by read date. `periods` are the names that its rates have."""
    pieces: dict[object, Piece] = {}
    multipliers = Multipliers(table, account, records)
    for record in records:
        row = record.values
        meter, serial = meters.of_row(row), row.get("serial")
        where = (meter, serial, row.get("start"), row["end"])
        piece = pieces.setdefault(where, Piece(record.line, *where, row.get("days")))
        piece.is_estimated |= row.get("quality") == "estimated" or row.get("estimated", False)
        piece.net_only |= row.get("net_only", False)
        piece.actor, piece.reason = piece.actor or row.get("actor"), piece.reason or row.get("reason")
        if not _add_row(table, record, piece, periods, multipliers):
            cure = "Give its usage or readings, or delete the row. A meter that was not read is never taken for 0"
            table.fault(record.line, None, "the row has no usage and no reading", cure)
    for piece in (piece for piece in pieces.values() if piece.meter in meters.production):
        # Only what it sent is ever used, so it needs no other register.
        for period in [period for period, direction in piece.measures if direction == "received"]:
            piece.measures.setdefault((period, "delivered"), Measure(ZERO, None, None, ONE, None))
    return sorted(pieces.values(), key=lambda piece: (piece.end, piece.start or date.min))


def _add_row(table: Table, record: Record, piece: Piece, periods: set[str], multipliers: Multipliers) -> bool:
    row, has_any = record.values, False
    for label, cells in ((row.get("period"), row), *record.by_period.items()):
        period = _period(label, periods)
        for direction, measure in measures_of(table, record, cells, multipliers):
            has_any = True
            _keep(table, record, piece, piece.measures, (period, direction), measure)
        kw = cells.get("demand_kw")
        if kw is not None and row.get("multiplier", ONE) != 1:
            table.warn(
                "Demand was taken as kW, without the multiplier. If it needs it, name its column demand_reading."
            )
        elif kw is None and "demand_reading" in cells:
            kw = tidy(cells["demand_reading"] * (row.get("multiplier") or multipliers.for_blank(record)))
        if kw is not None:
            has_any = True
            _keep(table, record, piece, piece.demands, period, kw)
    return has_any


def _period(label: str | None, periods: set[str]) -> str | None:
    """None for the whole meter. Taken for one more period, a total would be counted twice."""
    if label is None:
        return None
    name = rates_name(label, periods)
    is_total = header_key(label) in ("total", "totals", "all") and (name is None or len(periods) == 1)
    return None if is_total else name or label


def _keep(table: Table, record: Record, piece: Piece, kept: dict[Any, Any], name: object, value: object) -> None:
    if kept.setdefault(name, value) != value:
        where = "another column" if record.line == piece.line else f"line {piece.line}"
        message = f"account {quoted(record.values['account'])} has other figures for {piece.end} in {where}"
        cure = (
            "Keep the right one. Tell directions apart with a register column, two meters with a meter column, "
            "and an exchange with a serial column"
        )
        table.fault(record.line, None, message, cure)
