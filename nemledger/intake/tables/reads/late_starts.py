"""Accounts whose first read comes long after they were connected: another system has billed them until then."""

from collections.abc import Sequence
from datetime import timedelta

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from nemledger.common.wording import counted
from nemledger.intake.tables.reads.pieces import Piece
from nemledger.intake.tables.table import Table

# A shorter gap is likelier to be one read that is missing.
_LONG_AFTER = timedelta(45)


class LateStarts:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._found: list[str] = []

    def add(self, account: CustomerGenerator, pieces: Sequence[Piece]) -> None:
        starts = [piece.start for piece in pieces if piece.start]
        if starts and account.interconnection and not (account.opening or account.checkpoint):
            first, connected = min(starts + [read.start for read in account.reads]), account.interconnection.date
            if first - connected > _LONG_AFTER:
                self._found.append(f"{quoted(account.account)} was connected on {connected} and is read from {first}")

    def judge(self) -> None:
        if self._found:
            self._table.warn(
                f"No read covers the first months of {counted(len(self._found), 'account')}, so billing will hold "
                f"there: {self._found[0]}. If another system billed those months, give each account's Billed through "
                "date and what it carried then to `nemledger import accounts`. `nemledger template opening` shows "
                "the columns."
            )
