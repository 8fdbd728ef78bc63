"""What a table of dial readings may leave unsaid: their multiplier, and their direction."""

from datetime import date

from ledger.errors import quoted
from nemledger.intake.tables.reads.pieces import Piece
from nemledger.intake.tables.table import Table

_UNDECLARED = (
    "The dial names no direction, so it was taken for a net register. "
    "If it counts one direction only, add a register column and the other direction's readings."
)


def question_dials(table: Table, pieces: list[Piece]) -> None:
    """`pieces` are one account's."""
    _question_multiplier(table, pieces)
    meters: dict[date, str | None] = {}
    for piece in pieces:
        if any(measure.is_undeclared for measure in piece.measures.values()):
            if meters.setdefault(piece.end, piece.meter) != piece.meter:
                message = "two meters were read on this day, and neither says which way its energy went"
                cure = "Add a register column. If each is a net register, give --default register=net"
                table.fault(piece.line, None, message, cure)
            table.warn(_UNDECLARED)


def _question_multiplier(table: Table, pieces: list[Piece]) -> None:
    """Usage beside a dial's readings already checks them."""
    if not table.unread_numbers or any(name.endswith("multiplier") for name in table.fields):
        return
    if any(measure.kwh is None for piece in pieces for measure in piece.measures.values()):
        for header in table.unread_numbers:
            table.fault(
                table.header_line,
                None,
                f"the dials have no multiplier, and the column {quoted(header)} holds numbers that were not read",
                f"If it is the multiplier, head it so, or give --column {quoted(f'multiplier={header}')}. "
                "If the dials have none, delete the column, or give --default multiplier=1",
            )
        table.faults.settle()
