"""A broken rule, before it is known which line of a batch is to blame."""

from collections.abc import Collection

import msgspec

from ledger.errors import quoted, suggestion
from ledger.events import Event


class Violation(msgspec.Struct, frozen=True):
    event: Event
    field: str
    message: str
    cure: str
    # The event in the way.
    other: Event | None = None
    # The account, rate, program or id that the ledger does not know.
    missing: str | None = None
    # A rule of eligibility. It binds new events, and a change to the rate book only warns of it.
    is_eligibility: bool = False

    @property
    def key(self) -> tuple[str, str, str | None, bool]:
        """The same for the same fault before and after a batch."""
        return self.event.id, self.field, self.other.id if self.other else None, self.is_eligibility


def unknown(event: Event, kind: str, name: str, known: Collection[str]) -> Violation:
    publishing = "a RatePublished" if kind == "rate" else "a ProgramAdopted"
    cure = f"{suggestion(name, known)}If the name is right, import that {kind} first, or append {publishing} for it"
    return Violation(event, kind, f"the ledger has no {kind} {quoted(name)}", cure, missing=name)


def named(event: Event) -> str:
    return f"{type(event).__name__} {quoted(event.id, 200)}"
