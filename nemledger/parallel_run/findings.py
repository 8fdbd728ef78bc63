"""What a parallel run finds."""

from datetime import date
from decimal import Decimal
from typing import Literal

import msgspec

CauseKind = Literal[
    "rounding", "short_periods", "long_periods", "true_ups", "rate_changes", "rate", "account", "line", "unexplained"
]


class LineDifference(msgspec.Struct, frozen=True, gc=False):
    kind: str
    theirs: Decimal
    ours: Decimal


class Difference(msgspec.Struct, frozen=True):
    """`lines` are the kinds of line that the file states and that differ."""

    account: str
    read_date: date
    theirs: Decimal
    ours: Decimal
    lines: list[LineDifference]
    cause: CauseKind


class LikelyCause(msgspec.Struct, frozen=True):
    """`subject` is the rate, account or kind of line. `amount` is ours less theirs, over its `bills`."""

    cause: CauseKind
    subject: str | None
    bills: list[str]
    amount: Decimal
    detail: str


class Unmatched(msgspec.Struct, frozen=True):
    """A bill that only one side has."""

    account: str
    read_date: date
    total: Decimal
    detail: str


class Comparison(msgspec.Struct, frozen=True):
    """`compared` counts the bills that both sides have, and `theirs` and `ours` add those up.

    `only_ours` keeps to the file's accounts and span of dates. Other accounts read in that span are `left_out`.
    """

    ok: bool
    compared: int
    agree: int
    theirs: Decimal
    ours: Decimal
    differences: list[Difference]
    causes: list[LikelyCause]
    only_theirs: list[Unmatched]
    only_ours: list[Unmatched]
    left_out: list[str]
    warnings: list[str]
