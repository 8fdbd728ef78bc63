"""What a file's reads mean for the stored reads that they do not name: other meters' names, and neighbours."""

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


def under_other_names(account: CustomerGenerator, reads: Sequence[NumberedRead], correct: bool) -> list[NumberedRead]:
    """Each read, with `replaces` set where the ledger holds its days under a meter's name that it supersedes."""
    named = {(read.end, read.meter) for _, read in reads}
    found = []
    for line, read in reads:
        if read.meter and account.services and not in_the_way(read, account, account.reads):
            services = account.service_on(read.start), account.service_on(read.end)
            lists = [set(service.meters or ()) for service in services]
            for old in account.reads:
                if (old.start, old.end) != (read.start, read.end) or (old.end, old.meter) in named:
                    continue
                names = {old.meter, read.meter}
                if services[0].production_meter in names or any(names <= listed for listed in lists):
                    continue
                if any(read.meter in listed for listed in lists) or _were_exchanged(old, read):
                    read = replace(read, replaces=old.id)
                elif correct and lists[0] == lists[1] == {old.meter}:
                    # The account's only meter, whatever the file calls it.
                    read = replace(read, replaces=old.id, meter=old.meter)
                else:
                    continue
                named.add((old.end, old.meter))
                break
        found.append((line, read))
    return found


def _were_exchanged(one: MeterRead, other: MeterRead) -> bool:
    return one.meter in {dial.serial for dial in other.dials} or other.meter in {dial.serial for dial in one.dials}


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
        moved = self._neighbours(old, new)
        if len(moved) > 1 and not any(read.id in self._restated for read in moved):
            # With both its readings changed it is another dial, and says nothing of this one.
            return new
        for read in moved:
            if (restated := self._restated.get(read.id)) and not differences(self._stored[read.id], restated):
                message = f"the file's read from {read.start} to {read.end} keeps the reading that this row corrects"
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
        is_pinned = any(
            r.id in self._restated and not differences(self._stored[r.id], self._restated[r.id]) for r in moved
        )
        if kept is new or is_pinned or (new.net_only and not old.net_only):
            self.warnings.append(
                f"account {quoted(new.account)}, {new.start} to {new.end}: the kWh no longer follow from the dials, "
                "which are dropped. If a reading was wrong, the next read's kWh are wrong too."
            )
            return new
        self._move(line, kept, moved)
        return kept

    def _neighbours(self, old: MeterRead, new: MeterRead) -> list[MeterRead]:
        # One that the file gives with its own dials, or on other dates, speaks for itself.
        def is_free(read: MeterRead) -> bool:
            own = self._restated.get(read.id)
            return not (own and own.dials and differences(self._stored[read.id], own))

        return list(neighbours(filter(is_free, self._standing.values()), old, new))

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
