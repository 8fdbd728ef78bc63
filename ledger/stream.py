"""What the two aggregates share: events in order, of which some have been taken out of force."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import attrgetter
from typing import Self

from ledger.events import AnyEvent, BillCancelled, BillIssued, Voided
from ledger.records import Recorded

_BILL_TYPES = frozenset((BillIssued, BillCancelled))
_position = attrgetter("position")


class Stream:
    """Never changed once built, so it can be cached and shared. `extended` gives a new one."""

    def __init__(self, id: str, records: Iterable[Recorded] = ()) -> None:
        self.id = id
        self.records = list(records)
        self.version = self.records[-1].originator_version if self.records else 0
        # Events in force, by id and in log order. Bills and voidings are never among them.
        self.live: dict[str, AnyEvent] = {}
        # The others, and the event that replaced or voided each.
        self.retired: dict[str, AnyEvent] = {}
        self.retired_by: dict[str, AnyEvent] = {}
        self.bills: list[Recorded] = []
        for record in self.records:
            event = record.event
            # Every record of every account passes here, and `isinstance` is slow on a struct.
            if type(event) in _BILL_TYPES:
                self.bills.append(record)
                continue
            target = target_of(event)
            if target is not None and target in self.live:
                self.retired[target], self.retired_by[target] = self.live.pop(target), event
            if type(event) is not Voided:
                self.live[event.id] = event

    @property
    def position(self) -> int:
        return self.records[-1].position if self.records else 0

    def as_of(self, position: int) -> Self:
        if position >= self.position:
            return self
        return self.with_records(self.records[: self.count_at(position)])

    def count_at(self, position: int) -> int:
        """How many of its records the log held at a position."""
        return bisect_right(self.records, position, key=_position)

    def extended(self, records: Iterable[Recorded]) -> Self:
        return self.with_records([*self.records, *records])

    def with_records(self, records: Iterable[Recorded]) -> Self:
        return type(self)(self.id, records)


def target_of(event: AnyEvent) -> str | None:
    """The id that an event takes out of force."""
    return event.voids if type(event) is Voided else event.replaces
