"""What a file's corrected readings do to the stored reads that share them."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec.structs import replace

from ledger.customer_generator import CustomerGenerator
from ledger.errors import Problem, quoted
from ledger.events import MeterRead
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.reconciling.differences import differences
from nemledger.intake.reconciling.identity import in_the_way
from nemledger.intake.reconciling.readings import fitted, neighbours
from tariffs.exact import figure
from tariffs.usage import totals

NumberedRead = tuple[int, MeterRead]


class SharedReadings:
    """`reads` are a correcting file's own, and after them the stored ones that share a reading which it moves."""

    def __init__(self, account: CustomerGenerator, reads: Sequence[NumberedRead]) -> None:
        self.problems: list[Problem] = []
        self.warnings: list[str] = []
        self.sums: list[str] = []
        self._stored = {read.id: read for read in account.reads}
        self._standing = dict(self._stored)
        self._moved_by: dict[str, NumberedRead] = {}
        pairs = [(line, read, in_the_way(read, account, account.reads)) for line, read in reads]
        self._restated = {old.id: read for _, read, olds in pairs for old in olds}
        self.reads: list[NumberedRead] = []
        for line, read, olds in sorted(pairs, key=lambda pair: pair[1].end):
            if len(olds) == 1 and olds[0].dials and (olds[0].start, olds[0].end) == (read.start, read.end):
                try:
                    read = self._correct(line, olds[0], read)
                except BadCell as bad:
                    self.problems.append(Problem(line=line or None, message=bad.message, cure=bad.cure))
            self.reads.append((line, read))
        self._add_moved(account.account)

    def _correct(self, line: int, old: MeterRead, new: MeterRead) -> MeterRead:
        if not differences(old, new):
            return new
        if not new.dials:
            return self._from_usage(line, self._standing[old.id], new)
        if self._is_another_dial(old, new):
            return new
        moved = self._neighbours(old, new)
        if pinned := next(filter(self._is_repeated, moved), None):
            message = f"the file's read from {pinned.start} to {pinned.end} keeps the reading that this row corrects"
            raise BadCell(message, "Correct that row too, or delete it: its read then follows by itself")
        self._move(line, new, moved)
        return new

    def _from_usage(self, line: int, old: MeterRead, new: MeterRead) -> MeterRead:
        """The stored dials are kept, if the file leaves them free to move."""
        try:
            kept = fitted(old, replace(new, dials=old.dials))
            moved = self._neighbours(old, kept)
        except BadCell:
            kept, moved = new, []
        if kept is new or any(map(self._is_repeated, moved)) or (new.net_only and not old.net_only):
            self.warnings.append(
                f"account {quoted(new.account)}, {new.start} to {new.end}: the kWh no longer follow from the dials, "
                "which are dropped. If a reading was wrong, the next read's kWh are wrong too."
            )
            return new
        self._move(line, kept, moved)
        return kept

    def _is_another_dial(self, old: MeterRead, new: MeterRead) -> bool:
        """Both its readings differ, and it does not go on from the read before. So it says nothing of the old one."""
        before = [self._restated.get(id, read) for id, read in self._stored.items() if read.end == new.start]
        left_at = {dial.current for read in before for dial in read.dials}
        readings = {reading for dial in old.dials for reading in (dial.previous, dial.current)}
        return bool(left_at) and any(
            dial.previous not in left_at and readings.isdisjoint((dial.previous, dial.current)) for dial in new.dials
        )

    def _is_repeated(self, read: MeterRead) -> bool:
        """Whether the file gives this stored read as it is."""
        return read.id in self._restated and not differences(self._stored[read.id], self._restated[read.id])

    def _neighbours(self, old: MeterRead, new: MeterRead) -> list[MeterRead]:
        """One that the file corrects, with dials of its own, speaks for itself."""
        near = [read for read in self._standing.values() if old.start == read.end or old.end == read.start]
        with_dials = {read.id for read in near if read.id in self._restated and self._restated[read.id].dials}
        free = [read for read in near if read.id not in with_dials or self._is_repeated(read)]
        return list(neighbours(free, old, new))

    def _move(self, line: int, cause: MeterRead, moved: list[MeterRead]) -> None:
        for read in moved:
            self._standing[read.id], self._moved_by[read.id] = read, (line, cause)

    def _add_moved(self, account: str) -> None:
        changes = [(self._stored[id], read) for id, read in self._restated.items()]
        for id, (line, cause) in self._moved_by.items():
            if id not in self._restated:
                read = replace(self._standing[id], id="", replaces=id, actor=cause.actor, reason=cause.reason)
                self.reads.append((line, read))
                changes.append((self._stored[id], read))
        if len(changes) > len(self._restated):
            olds, news = zip(*changes, strict=True)
            span = f"{min(read.start for read in olds)} to {max(read.end for read in olds)}"
            self.sums.append(
                f"the reads of account {quoted(account)} from {span}, which share a reading: together they had "
                f"{_summed(olds)}, and have {_summed(news)}"
            )


def _summed(reads: Sequence[MeterRead]) -> str:
    once = {id(read): totals(read) for read in reads}.values()
    delivered, received = (sum(column, Decimal(0)) for column in zip(*once, strict=True))
    return f"{figure(delivered)} kWh delivered and {figure(received)} received"
