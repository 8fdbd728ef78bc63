"""What a file's corrected readings do to the stored reads that share them."""

from collections.abc import Sequence

from msgspec.structs import replace

from ledger.customer_generator import CustomerGenerator
from ledger.errors import Problem, quoted
from ledger.events import MeterRead
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.reconciling.differences import differences
from nemledger.intake.reconciling.identity import in_the_way
from nemledger.intake.reconciling.readings import fitted, neighbours
from tariffs.exact import ZERO, figure
from tariffs.usage import totals

NumberedRead = tuple[int, MeterRead]


class SharedReadings:
    """`reads` are a correcting file's own, and after them the stored ones that share a reading which it moves."""

    def __init__(self, account: CustomerGenerator, reads: Sequence[NumberedRead]) -> None:
        self.problems: list[Problem] = []
        self.warnings: list[str] = []
        self._stored = {read.id: read for read in account.reads}
        # By id: the stored reads with the readings moved so far, and those of them that the file does not give.
        self._standing = dict(self._stored)
        self._followers: dict[str, NumberedRead] = {}
        self._sharing: set[str] = set()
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
        self.reads += self._followers.values()
        self.sums = [self._sum(account.account)] if self._sharing else []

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
        self._move(line, old, new, moved)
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
        self._move(line, old, kept, moved)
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
        near = [read for read in self._standing.values() if old.start == read.end or old.end == read.start]
        return list(neighbours([read for read in near if not self._has_own_dials(read)], old, new))

    def _has_own_dials(self, read: MeterRead) -> bool:
        """Whether the file corrects this stored read with readings, which then speak for themselves."""
        return read.id in self._restated and bool(self._restated[read.id].dials) and not self._is_repeated(read)

    def _move(self, line: int, old: MeterRead, new: MeterRead, moved: list[MeterRead]) -> None:
        for read in moved:
            self._standing[read.id] = read
            if read.id not in self._restated:
                self._followers[read.id] = (
                    line,
                    replace(read, id="", replaces=read.id, actor=new.actor, reason=new.reason),
                )
            self._sharing |= {old.id, read.id}

    def _sum(self, account: str) -> str:
        olds = [self._stored[id] for id in self._sharing]
        news = [self._restated.get(id) or self._standing[id] for id in self._sharing]
        span = f"{min(read.start for read in olds)} to {max(read.end for read in olds)}"
        return (
            f"the reads of account {quoted(account)} from {span} that share a reading: together they had "
            f"{_summed(olds)}, and have {_summed(news)}"
        )


def _summed(reads: Sequence[MeterRead]) -> str:
    delivered, received = (sum(column, ZERO) for column in zip(*map(totals, reads), strict=True))
    return f"{figure(delivered)} kWh delivered and {figure(received)} received"
