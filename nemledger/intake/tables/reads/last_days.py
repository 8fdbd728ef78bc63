"""Tell from a table's own dates that its ends are the last days covered, and not read dates."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from ledger.customer_generator import CustomerGenerator
from nemledger.intake.tables.options import Ends
from nemledger.intake.tables.reads.fields import ENDS
from nemledger.intake.tables.reads.pieces import Piece
from nemledger.intake.tables.table import Record, Table

ENDS_CURE = (
    "If every end is the last day covered, give --ends last-day. If it is the day the meter was read, "
    "give --ends read-date"
)


def meaning_of_ends(table: Table, stated: Ends | None) -> Ends | None:
    """As the caller, a column or the dates say. Rows that are handed back take it with them."""
    said = {record.values[ENDS.name]: record.line for record in table.records if ENDS.name in record.values}
    if len(meanings := {stated, *said} - {None}) > 1:
        message = "ends are given both as read dates and as last days"
        table.refuse(max(said.values()), ENDS.name, message, "Give one meaning for the whole file")
    ends: Ends | None = next(iter(meanings), None)
    if ends is None and _ends_on_last_days(table.records):
        ends = "last-day"
        table.warn(
            "The dates fit only if each end is the last day covered, so each read runs to the day after. "
            "If ends are read dates, give --ends read-date."
        )
    table.defaults += [(ENDS, ends)] if ends else []
    return ends


def _ends_on_last_days(records: Sequence[Record]) -> bool:
    """Every read must bear it out: it adjoins another by a day, or is made of whole calendar months."""
    starts: dict[str, set[int]] = defaultdict(set)
    ends: dict[str, set[int]] = defaultdict(set)
    rows = [record.values for record in records]
    for row in rows:
        if "start" not in row:
            return False
        starts[row["account"]].add(row["start"].toordinal())
        ends[row["account"]].add(row["end"].toordinal())
    is_shown = False
    for row in rows:
        start, end, account = row["start"].toordinal(), row["end"].toordinal(), row["account"]
        if (start < end and end in starts[account]) or row.get("days") not in (None, end - start + 1):
            return False
        if end + 1 in starts[account] or start - 1 in ends[account]:
            is_shown = True
        elif (row["start"].day, row["end"].day) != (1, monthrange(row["end"].year, row["end"].month)[1]):
            return False
    return is_shown


class DaysLeftOut:
    """1 to 31 January and then 1 to 29 February would leave out a day in every month."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._adjoining = 0
        self._late: list[Piece] = []

    def add(self, account: CustomerGenerator, pieces: Sequence[Piece]) -> None:
        spans = [(piece.start.toordinal(), piece.end.toordinal()) for piece in pieces if piece.start]
        spans += [(read.start.toordinal(), read.end.toordinal()) for read in account.reads]
        starts, ends = {start for start, _ in spans}, {end for _, end in spans}
        for piece, (start, end) in zip(pieces, spans, strict=False):
            self._adjoining += start in ends
            if start not in ends and start - 1 in ends:
                self._late.append(piece)
            elif date.fromordinal(start).day == date.fromordinal(end + 1).day == 1 and end not in starts:
                self._table.warn(
                    f"Some reads run from the first to the last day of a month, which leaves that day out. {ENDS_CURE}."
                )

    def judge(self) -> None:
        """Among reads that adjoin, a late one is a slip, and reading every end as a last day would spoil the rest."""
        for piece in self._late:
            message = f"the read starts on {piece.start}, the day after the one before it ends"
            if len(self._late) >= self._adjoining:
                self._table.refuse(piece.line, "start", message, ENDS_CURE)
            cure = "Correct the date. If that day truly has no read, give --ends read-date"
            self._table.fault(piece.line, "start", message, cure)
