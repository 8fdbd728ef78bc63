"""The doubts that no account shows alone: a read missing from its route, and one meter on two accounts."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from ledger.storage.application import Store
from nemledger.office import bystanders
from projections.cache.checkpoints import recent_accounts
from projections.doubts.account import Look
from projections.doubts.doubt import Doubt
from projections.doubts.routes import Round, Routes, late_read
from projections.doubts.shared_meters import MOST_SHARERS, shared_meters
from projections.doubts.unbilled import accepted_ids


class Census:
    """Keeps a little of each look, so that memory stays small. `own` are the doubts that accounts show alone."""

    def __init__(self, ledger: Store, at: int, through: date) -> None:
        self._ledger, self._at, self._through = ledger, at, through
        self.own: list[Doubt] = []
        self._looked_at: set[str] = set()
        self._without_a_new_read: list[str] = []
        self._rounds: dict[Round, list[str]] = defaultdict(list)
        self._holders: dict[str, list[str]] = defaultdict(list)
        self._unbilled_serials: dict[str, tuple[str, ...]] = {}

    def add(self, looks: Iterable[Look]) -> None:
        for look in looks:
            self._count(look)
            self._looked_at.add(look.account)
            self.own += look.doubts
            if look.unbilled_serials:
                self._unbilled_serials[look.account] = look.unbilled_serials
            if not look.has_new_read:
                self._without_a_new_read.append(look.account)

    def of_the_town(self) -> list[Doubt]:
        """Once every account has been added."""
        return [*self.own, *self._late_reads(), *self._shared_meters()]

    def of_some(self, around: Iterable[str]) -> list[Doubt]:
        """The rest of the town is seen only near these accounts' numbers, and where it has the same meters."""
        serials = {serial for own in self._unbilled_serials.values() for serial in own}
        names = bystanders.near(self._ledger, around, serials) - self._looked_at
        for look in bystanders.glances(self._ledger, names, self._at):
            self._count(look)
        return self.of_the_town()

    def of_a_run(self, is_of_the_town: bool) -> list[Doubt]:
        """A run reads only the accounts with something new, and counting the doubted should read few more."""
        if not is_of_the_town:
            return self.of_some(self._without_a_new_read)
        self.add(bystanders.quiet(self._ledger, self._looked_at, self._at))
        return self.of_the_town()

    def _count(self, look: Look) -> None:
        if look.round:
            self._rounds[look.round].append(look.account)
        for serial in look.serials:
            self._holders[serial].append(look.account)

    def _late_reads(self) -> Iterator[Doubt]:
        routes = Routes(Counter({each: len(names) for each, names in self._rounds.items()}), self._through)
        reasons = {
            name: why
            for each, names in self._rounds.items()
            if (why := routes.why_missing(each))
            for name in self._looked_at.intersection(names)
        }
        book = self._ledger.rate_book().as_of(self._at)
        for account in recent_accounts(self._ledger, reasons, self._at):
            doubt = late_read(account, book, reasons[account.account])
            if doubt and doubt.id not in accepted_ids(account):
                yield doubt

    def _shared_meters(self) -> Iterator[Doubt]:
        book = self._ledger.rate_book().as_of(self._at)
        for name, serials in self._unbilled_serials.items():
            shared = [serial for serial in serials if 1 < len(self._holders[serial]) <= MOST_SHARERS]
            if names := {holder for serial in shared for holder in self._holders[serial]}:
                loaded = {each.account: each for each in recent_accounts(self._ledger, names, self._at)}
                yield from shared_meters(loaded.pop(name), list(loaded.values()), book, self._through)
