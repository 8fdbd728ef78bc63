"""What `explain` returns."""

from datetime import date
from decimal import Decimal
from typing import Literal

import msgspec

from nemledger.dispute.revisions import RevisionChange
from projections.causes.contrasting import Basis, Factor
from projections.fold.provenance import Origin
from tariffs.statement import LineKind, Statement

NoteKind = Literal[
    "late_election",
    "missing_election",
    "declined",
    "missing_w9",
    "not_offered",
    "voided_election",
    "no_surplus",
    "forfeited",
    "rolled_over",
    "credit_reset",
    "credit_kept",
    "balance_not_owed",
    "recs",
    "late_billing_election",
    "billing_election_unused",
    "no_true_up",
    "amended",
    "not_due",
    "rate_change_pending",
    "rider_left_off",
    "read",
    "write_off",
    "adjustment",
    "hold",
]


class ExplainedLine(msgspec.Struct, frozen=True):
    """`sources` are event ids. `origins` are the months that the line draws on or settles."""

    kind: LineKind
    label: str
    amount: Decimal
    text: str
    arithmetic: str
    clause: str
    sources: tuple[str, ...]
    origins: list[Origin]


class ExplainedCarryover(msgspec.Struct, frozen=True):
    """What goes on to the next bill, and the months that it came from."""

    text: str
    origins: list[Origin]


class Note(msgspec.Struct, frozen=True):
    """Something that did not happen, or that no line shows."""

    kind: NoteKind
    text: str
    clause: str | None = None
    sources: tuple[str, ...] = ()


class ContrastPart(msgspec.Struct, frozen=True):
    cause: Factor
    label: str
    amount: Decimal
    text: str


class Contrast(msgspec.Struct, frozen=True, kw_only=True):
    """Why is it high? `change` is from the `total` of an earlier `read_date`, and the six `parts` add up to it."""

    question: str
    basis: Basis
    read_date: date
    total: Decimal
    change: Decimal
    text: str
    parts: list[ContrastPart]


class SourceEvent(msgspec.Struct, frozen=True):
    id: str
    type: str
    position: int
    description: str


class Explanation(msgspec.Struct, frozen=True, kw_only=True):
    """`as_of` and `edition` are those that the statement was computed at. A cancellation has no statement.

    `revised` says what changed since the revision before. `outdated` says that the ledger now implies
    something else, and `since` says what and why. `sources` describes every event that is cited.
    An account's first statement has no `contrast`. Under annual billing, `accrual` is the same for the
    energy that the bill defers.
    """

    account: str
    bill: str
    read_date: date
    status: Literal["issued", "cancelled", "not_billed"]
    revision: int | None
    revisions: list[int]
    position: int | None
    as_of: int
    edition: int
    posted: Decimal | None
    statement: Statement | None
    summary: list[str]
    lines: list[ExplainedLine]
    carryover: ExplainedCarryover | None
    notes: list[Note]
    revised: RevisionChange | None
    outdated: bool
    since: RevisionChange | None
    sources: list[SourceEvent]
    contrast: Contrast | None = None
    accrual: Contrast | None = None

    @property
    def contrasts(self) -> list[Contrast]:
        """Those worth telling. Where the total is level, a caller means the accrued charge."""
        is_level = self.accrual and self.contrast and not self.contrast.change
        return list(filter(None, (None if is_level else self.contrast, self.accrual)))
