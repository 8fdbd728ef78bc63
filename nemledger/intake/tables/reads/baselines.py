"""A cumulative reading that makes no read of the file: it only says where a dial stood."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import MeterRead
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.reconciling.readings import with_dials, with_readings
from nemledger.intake.tables.reads.pieces import Piece
from nemledger.intake.tables.table import Table


def settled(
    table: Table, account: CustomerGenerator, baselines: Sequence[Piece], spanning: list[Piece]
) -> Iterator[tuple[int, MeterRead]]:
    """The stored reads that they correct. A new meter's first reading joins `spanning`, as a piece of no days."""
    opened = account.opening or account.interconnection
    starts = {(piece.device, piece.start) for piece in spanning}
    ends = {piece.end for piece in spanning}
    for piece in baselines:
        if (piece.device, piece.end) in starts:
            if opened and piece.end > opened.date and piece.end not in ends | {read.end for read in account.reads}:
                table.warnings.append(
                    f"line {piece.line}: this is the meter's first reading, so no read ends on {piece.end}. "
                    "If an earlier meter was removed, add its last reading."
                )
        elif stored := _stored(account, piece):
            read, field = stored
            try:
                corrected = with_dials(read, with_readings(read, field, piece.readings))
            except BadCell as bad:
                table.fault(piece.line, None, bad.message, bad.cure)
                continue
            if corrected.dials != read.dials:
                yield piece.line, replace(corrected, id="", replaces=read.id, actor=piece.actor, reason=piece.reason)
        elif any(other.end == piece.end and _may_succeed(piece, other, account) for other in spanning):
            piece.start = piece.end
            for measure in piece.measures.values():
                measure.previous = measure.current
            spanning.append(piece)
        else:
            message = f"account {quoted(account.account)} has no other reading of this meter, here or in the ledger"
            table.fault(piece.line, None, message, "Add a row with the reading before or after it")


def _stored(account: CustomerGenerator, piece: Piece) -> tuple[MeterRead, str] | None:
    """The read that this reading opens or closes."""
    for read in account.reads:
        if read.dials and read.start == piece.end and piece.is_of(read, read.dials[0]):
            return read, "previous"
        if read.dials and read.end == piece.end and piece.is_of(read, read.dials[-1]):
            return read, "current"
    return None


def _may_succeed(new: Piece, old: Piece, account: CustomerGenerator) -> bool:
    """Not if the account has both meters at once."""
    return new.meter == old.meter or not any(
        new.meter == service.production_meter or {new.meter, old.meter} <= set(service.meters or ())
        for service in account.services
    )
