"""Work out the days that each piece of a read covers, and where its dials stood at the start."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from ledger.admission.checks.reads import MAX_READ_DAYS
from ledger.admission.checks.values import FIRST_DAY, LAST_DAY
from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import Dial, MeterRead
from nemledger.intake.tables.options import Ends
from nemledger.intake.tables.reads.pieces import Piece, RegisterName
from nemledger.intake.tables.table import Table

# Longer than any month between reads, so usage with no start date has probably lost the row before it.
_LONGEST_ASSUMED_DAYS = 45
_DAY = timedelta(1)
_ENDS_CURE = (
    "If the end is the last day covered, give --ends last-day. If it is the day the meter was read, "
    "give --ends read-date"
)


def with_spans(table: Table, account: CustomerGenerator, pieces: list[Piece], ends: Ends | None) -> list[Piece]:
    """The pieces that cover some days. A meter's first cumulative reading only says where its dial stood."""
    for piece in pieces:
        if not FIRST_DAY <= piece.end <= LAST_DAY:
            table.fault(piece.line, "end", f"{piece.end} is out of range", "Check the year")
            return []
        if ends == "last-day":
            piece.end += _DAY
        _apply_days(table, piece)
    if ends is None:
        _question_ends(table, account, pieces)
    opened = account.opening or account.interconnection
    boundaries = {read.end for read in account.reads} | {piece.end for piece in pieces}
    boundaries |= {opened.date} if opened else set()
    latest: dict[str | None, Piece] = {}
    spanning, baselines = [], []
    for piece in pieces:
        before = latest.get(piece.device)
        latest[piece.device] = piece
        is_cumulative = any(m.current is not None and m.previous is None for m in piece.measures.values())
        since, dials = (before.end, _dials_of(before)) if before else _stored_dials(account.reads, piece, is_cumulative)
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
    starts = {(piece.device, piece.start) for piece in spanning}
    read_dates = {piece.end for piece in spanning} | {read.end for read in account.reads}
    for piece in baselines:
        if (piece.device, piece.end) not in starts and not _is_stored(account, piece):
            message = f"account {quoted(account.account)} has no other reading of this meter, here or in the ledger"
            table.fault(piece.line, None, message, "Add a row with the reading before or after it")
        elif opened and piece.end > opened.date and piece.end not in read_dates:
            table.warnings.append(
                f"line {piece.line}: this is the meter's first reading, so no read ends on {piece.end}. "
                "If an earlier meter was removed, add its last reading."
            )
    return spanning


def _apply_days(table: Table, piece: Piece) -> None:
    if piece.days is None:
        return
    if piece.days % 1 or not 0 < piece.days <= MAX_READ_DAYS:
        table.fault(piece.line, "days", f"{quoted(piece.days)} is not a number of days", "Give a whole number")
    elif piece.start is None:
        piece.start = piece.end - timedelta(int(piece.days))
    elif (days := (piece.end - piece.start).days) != piece.days:
        cure = _ENDS_CURE if abs(days - piece.days) == 1 else "Correct the dates or the days"
        table.fault(piece.line, "days", f"the dates are {days} days apart, not {piece.days}", cure)


def _question_ends(table: Table, account: CustomerGenerator, pieces: Sequence[Piece]) -> None:
    """1 to 31 January and then 1 to 29 February would leave out a day in every month."""
    ends = {piece.end for piece in pieces} | {read.end for read in account.reads}
    starts = {piece.start for piece in pieces} | {read.start for read in account.reads}
    for piece in pieces:
        if piece.start and piece.start > FIRST_DAY and piece.start not in ends and piece.start - _DAY in ends:
            message = f"the read starts on {piece.start}, the day after the one before it ends"
            table.refuse(piece.line, "start", message, _ENDS_CURE)
    note = f"Some reads run from the first to the last day of a month, which leaves that day out. {_ENDS_CURE}."
    if any(
        piece.start and piece.start.day == (piece.end + _DAY).day == 1 and piece.end not in starts for piece in pieces
    ):
        table.warn(note)


def _is_stored(account: CustomerGenerator, piece: Piece) -> bool:
    stored = {((d.period, d.register), d.current) for r in account.reads if r.end == piece.end for d in r.dials}
    return stored >= _dials_of(piece).items()


def _dials_of(piece: Piece) -> dict[RegisterName, Decimal]:
    return {name: measure.current for name, measure in piece.measures.items() if measure.current is not None}


def _stored_dials(
    reads: Sequence[MeterRead], piece: Piece, is_cumulative: bool
) -> tuple[date | None, dict[RegisterName, Decimal]]:
    """The ledger's last read date before the piece's own, and where this meter's dials stood then."""

    def own(day: date | None) -> list[tuple[MeterRead, Dial]]:
        return [
            (read, dial)
            for read in reads
            if read.end == day
            for dial in read.dials
            if dial.serial == piece.device
            or (None in (dial.serial, piece.device) and read.meter in (None, piece.meter))
        ]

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
