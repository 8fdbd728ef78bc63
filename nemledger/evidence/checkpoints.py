"""Make each checkpoint again from the whole account, as the log stood when it was stored."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from ledger.errors import quoted
from ledger.storage import checkpoints, tables
from ledger.storage.checkpoints import Stored
from ledger.storage.database import Database
from nemledger.evidence.derived import derived_failure
from nemledger.evidence.findings import Failure
from nemledger.evidence.stored import Span, query, within
from projections.bills.verification import Folds
from projections.cache.cutting import cut, may_cut
from projections.fold.editions import current_edition


class Checkpoints:
    """Those of a span of accounts. One from other code is never used, so it need only be undamaged.

    One that was stored after `through`, since the audit began, is left to the next audit.
    """

    def __init__(self, database: Database, span: Span, through: int) -> None:
        self._through = through
        self._rows: dict[object, list[Stored]] = {}
        condition, ends = within("account", span)
        sql = f"{checkpoints.SELECT.format(events=tables.events.name)} WHERE {condition}"
        for columns in query(database, sql, *ends):
            self._rows.setdefault(columns[0], []).append(Stored(*columns))

    def check(self, folds: Folds, after: int = 0) -> Iterator[Failure]:
        """Those stored up to the position `after` are held against their digests alone."""
        for row in self._rows.pop(folds.account.account, ()):
            if not row.is_intact:
                yield _failure(row, "is damaged, or is another ledger's")
            elif after < row.position <= self._through and row.state != _made_again(row, folds) and _is_in_use(row):
                yield _failure(row, f"is not what the log at position {row.position} gives")

    def left_over(self) -> Iterator[Failure]:
        for rows in self._rows.values():
            for row in rows:
                if not row.is_intact or row.position <= self._through:
                    yield _failure(row, "belongs to no account of the log")


def _is_in_use(row: Stored) -> bool:
    checkpoint = row.opened()
    return checkpoint is not None and checkpoint.edition == current_edition()


def _made_again(row: Stored, folds: Folds) -> bytes | None:
    account, day = folds.account.as_of(row.position), date.fromisoformat(row.day)
    # Asking for no more than the next read lets the newest fold stand for the one at that position.
    next_read = next((read.end for read in account.reads if read.start == day), day)
    for before, step in pairwise(folds.at(row.position, current_edition(), next_read).steps):
        if (step.statement.start, step.statement.end) == (day, next_read):
            is_due = may_cut(account, step, folds.unposted(row.position, next_read))
            return checkpoints.encode(cut(account, before, step)) if is_due else None
    return None


def _failure(row: Stored, fault: str) -> Failure:
    return derived_failure(f"The checkpoint of {quoted(row.account)} on {quoted(row.day)} {fault}", row.account)
