"""Everything that can go wrong, as types that a caller can tell apart."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import groupby

import msgspec
from msgspec.structs import replace

from ledger.advice import Door, in_python

_MOST_REPEATS = 4


class LedgerError(Exception):
    """The base of every error that nemledger raises on purpose. Its text is for people."""


class Problem(msgspec.Struct, frozen=True, kw_only=True):
    """One fault in the input: where it is, what is wrong, and what to do instead."""

    message: str
    cure: str
    line: int | None = None
    field: str | None = None
    file: str | None = None

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.file, f"line {self.line}" if self.line else None, self.field)))
        return f"{place}{': ' if place else ''}{self.message}. {self.cure}."

    def at(self, door: Door) -> "Problem":
        field = self.field and self.field.removeprefix("--")
        return replace(self, cure=door.worded(self.cure), field=field)


def told_once(problems: Sequence[Problem]) -> list[Problem]:
    """For people. A fault that many lines share, as when a column is missing, is told at the first of them."""
    alike: dict[Problem, list[Problem]] = {}
    for problem in problems:
        alike.setdefault(replace(problem, line=None), []).append(problem)
    told = []
    for problem in problems:
        same = alike[replace(problem, line=None)]
        if len(same) <= _MOST_REPEATS or not problem.line:
            told.append(problem)
        elif problem is same[0]:
            others = _spans([each.line for each in same[1:] if each.line])
            told.append(replace(problem, cure=f"{problem.cure}. The same goes for lines {others}"))
    return told


def _spans(lines: list[int]) -> str:
    """ "3 to 26, 28"."""
    runs = [[line for _, line in run] for _, run in groupby(enumerate(lines), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs)


class Refused(LedgerError):
    """The input was refused, and nothing was written. `more` says that the list was cut short."""

    def __init__(self, problems: Iterable[Problem], more: bool = False) -> None:
        self.problems = tuple(problems)
        self.more = more
        super().__init__(self.problems, more)

    @property
    def lines(self) -> list[str]:
        return [
            *map(str, told_once(self.problems)),
            *(["There may be more problems after these."] if self.more else []),
        ]

    def at(self, door: Door) -> "Refused":
        return type(self)([problem.at(door) for problem in self.problems], self.more)

    def __str__(self) -> str:
        advice = " ".join(f"{problem.field or ''} {problem.cure}" for problem in self.problems)
        return "\n".join(filter(None, [*self.lines, in_python(advice)]))


class IdConflict(Refused):
    """An id was already used for other content."""


class VersionConflict(Refused):
    """An account is no longer at the version that the caller expected."""


class NotFound(LedgerError):
    """No such ledger, account, bill, event, rate or position."""


class NotALedger(LedgerError):
    """The database holds something else. It was left untouched."""


class NewerLedger(LedgerError):
    """A later release wrote this ledger. It was left untouched."""


class Damaged(LedgerError):
    """A stored row cannot be read. An audit says how far the damage goes."""


class StoreError(LedgerError):
    """The database failed. A write is then whole or absent, and safe to send again."""


class Busy(StoreError):
    """Another writer held the ledger for longer than we wait."""


class ReadOnly(StoreError):
    """This user or file may not write."""


def refusal(
    message: str, cure: str, *, line: int | None = None, field: str | None = None, file: str | None = None
) -> Refused:
    return Refused([Problem(message=message, cure=cure, line=line, field=field, file=file)])


def damaged_at(position: object, what: str) -> Damaged:
    return Damaged(
        f"The event at position {position} {what}. Run `nemledger audit`, and restore the ledger from a backup."
    )


def quoted(value: object, limit: int = 80) -> str:
    """A user's value inside a message: in quotes, short, and with control characters spelled out."""
    text = str(value)
    return repr(text if len(text) <= limit else text[:limit] + "…")


def suggestion(name: str, known: Iterable[str]) -> str:
    """ "Did you mean 'x'? " for a near miss, else nothing."""
    by_folded = {other.casefold(): other for other in known}
    close = get_close_matches(name[:200].casefold(), by_folded, n=1, cutoff=0.6)
    return f"Did you mean {quoted(by_folded[close[0]])}? " if close else ""
