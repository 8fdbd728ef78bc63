"""Work out the days that each piece of a read covers, and where its dials stood at the start."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from ledger.admission.checks.reads import MAX_READ_DAYS
from ledger.admission.checks.values import FIRST_DAY, LAST_DAY
from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import Dial, MeterRead
from nemledger.intake.reconciling.readings import RegisterName
from nemledger.intake.tables.options import Ends
from nemledger.intake.tables.reads.last_days import ENDS_CURE
from nemledger.intake.tables.reads.pieces import Piece
from nemledger.intake.tables.table import Table

# Longer than any month between reads, so usage with no start date has probably lost the row before it.
_LONGEST_ASSUMED_DAYS = 45
_DAY = timedelta(1)


def with_spans(
    table: Table, account: CustomerGenerator, pieces: list[Piece], ends: Ends | None
) -> tuple[list[Piece], list[Piece]]:
    """The pieces that cover some days, and the first cumulative readings, which only say where a dial stood."""
    for piece in pieces:
        if not FIRST_DAY <= piece.end <= LAST_DAY:
            table.fault(piece.line, "end", f"{piece.end} is out of range", "Check the year")
            return [], []
        if ends == "last-day":
            piece.end += _DAY
        _apply_days(table, piece)
    opened = account.opening or account.interconnection
    boundaries = {read.end for read in account.reads} | {piece.end for piece in pieces}
    boundaries |= {opened.date} if opened else set()
    latest: dict[str | None, Piece] = {}
    spanning, baselines = [], []
    for piece in pieces:
        before = latest.get(piece.device)
        latest[piece.device] = piece
        is_cumulative = any(m.current is not None and m.previous is None for m in piece.measures.values())
        since, dials = (before.end, before.readings) if before else _stored_dials(account.reads, piece, is_cumulative)
        if is_cumulative and not dials and piece.start is None and all(m.kwh is None for m in piece.measures.values()):
            baselines.append(piece)
            continue
        if piece.start is None:
            piece.start = since or max((day for day in boundaries if day < piece.end), default=None)
            if not is_cumulative and (piece.start is None or (piece.end - piece.start).days > _LONGEST_ASSUMED_DAYS):
                message = f"it is missing, and the account has no read in the {_LONGEST_ASSUMED_DAYS} days before"
                table.fault(piece.line, "start", message, "Give the read's start date, or add the read before it")
                continue
        _continue_dials(piece, dials if since == piece.start else {})
        spanning.append(piece)
    return spanning, baselines


def _apply_days(table: Table, piece: Piece) -> None:
    if piece.days is None:
        return
    if piece.days % 1 or not 0 <= piece.days <= MAX_READ_DAYS:
        table.fault(piece.line, "days", f"{quoted(piece.days)} is not a number of days", "Give a whole number")
    elif piece.start is None:
        piece.start = piece.end - timedelta(int(piece.days))
    elif (days := (piece.end - piece.start).days) != piece.days:
        cure = "Correct the dates or the days"
        if abs(days - piece.days) == 1:
            cure += f". {ENDS_CURE}"
        table.fault(piece.line, "days", f"the dates are {days} days apart, not {piece.days}", cure)


def _stored_dials(
    reads: Sequence[MeterRead], piece: Piece, is_cumulative: bool
) -> tuple[date | None, dict[RegisterName, Decimal]]:
    """The ledger's last read date before the piece's own, and where this meter's dials stood then."""

    def own(day: date | None) -> list[tuple[MeterRead, Dial]]:
        return [(read, dial) for read in reads if read.end == day for dial in read.dials if piece.is_of(read, dial)]

    if is_cumulative and (again := own(piece.end)):
        # The ledger has this reading already. After an exchange it can only be a starting point.
        read = again[0][0]
        previous: dict[RegisterName, Decimal] = {(dial.period, dial.register): dial.previous for _, dial in again}
        return (read.start, previous) if len(previous) == len(read.dials) else (None, {})
    since = max((read.end for read in reads if read.end < piece.end), default=None)
    dials: dict[RegisterName, Decimal] = {(dial.period, dial.register): dial.current for _, dial in own(since)}
    return (since if dials else None), dials


def _continue_dials(piece: Piece, dials: dict[RegisterName, Decimal]) -> None:
    for name, measure in piece.measures.items():
        if measure.current is not None and name in dials:
            measure.previous = dials[name] if measure.previous is None else measure.previous
            piece.has_new_dial |= measure.previous != dials[name]
