"""What every report is made of, whatever its kind and however it is written out."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

import msgspec

from tariffs.exact import NO_MONEY, ZERO, dollars, figure, tidy

Cell = str | int | Decimal | date | None
Row = tuple[Cell, ...]
ColumnType = Literal["text", "date", "integer", "money", "quantity"]
FlagReason = Literal["held", "unbilled", "outdated", "unread", "net_only", "before_opening", "doubted"]
DatedBy = Literal["recorded", "service"]


class ReportColumn(msgspec.Struct, frozen=True):
    """`name` is for programs and `title` for people."""

    name: str
    title: str
    type: ColumnType = "text"

    @property
    def is_figure(self) -> bool:
        return self.type in ("integer", "money", "quantity")

    def shown(self, cell: Cell) -> str:
        """A cell as people read it."""
        if isinstance(cell, Decimal):
            return dollars(cell) if self.type == "money" else figure(cell)
        return "" if cell is None else str(cell)


class ReportFlag(msgspec.Struct, frozen=True):
    """An account whose figures are missing from a report, or are about to change."""

    account: str
    reason: FlagReason
    detail: str


class Report(msgspec.Struct, frozen=True, kw_only=True):
    """A row has a cell for each column. None is unknown or does not apply, and is never zero.

    `totals` go by column name. The period runs from `start` up to, and not including, `end`.
    A register has a `layout`: the columns of its files with their headers, or none if the utility has not chosen.
    """

    kind: str
    title: str
    as_of: int
    start: date | None = None
    end: date | None = None
    on: date | None = None
    columns: tuple[ReportColumn, ...]
    rows: list[Row]
    totals: dict[str, Decimal | int]
    notes: list[str]
    flags: list[ReportFlag]
    layout: dict[str, str] | None = None

    @property
    def laid_out(self) -> "Report":
        """With only the chosen columns, each named by its header."""
        if not self.layout:
            return self
        places = {column.name: place for place, column in enumerate(self.columns)}
        chosen = [(places[name], header) for name, header in self.layout.items()]
        return msgspec.structs.replace(
            self,
            columns=tuple(ReportColumn(header, header, self.columns[place].type) for place, header in chosen),
            rows=[tuple(row[place] for place, _ in chosen) for row in self.rows],
            totals={header: self.totals[name] for name, header in self.layout.items() if name in self.totals},
            layout={},
        )

    @property
    def subtitle(self) -> str:
        days = [
            f"on {self.on}" if self.on else "",
            f"from {self.start}" if self.start else "",
            f"through {self.end - timedelta(1)}" if self.end else "",
        ]
        text = ", ".join(filter(None, (" ".join(filter(None, days)), f"as of position {self.as_of}")))
        return text[0].upper() + text[1:]

    @property
    def total_row(self) -> Row:
        first, *rest = (self.totals.get(column.name) for column in self.columns)
        return ("Total" if first is None else first, *rest)

    @property
    def records(self) -> list[dict[str, Cell]]:
        """The rows, by column name."""
        names = [column.name for column in self.columns]
        return [dict(zip(names, row, strict=True)) for row in self.rows]


class Query(msgspec.Struct, frozen=True, kw_only=True):
    """A report's parameters, checked. `at` is the position that it is as of."""

    at: int
    start: date | None
    end: date | None
    on: date | None
    is_for_one_day: bool
    dated_by: DatedBy
    codes: Mapping[str, str]
    summary: bool
    run: int | str | None
    pending: bool
    reviewed: bool

    def covers(self, day: date) -> bool:
        return (self.start or date.min) <= day <= (self.last_day or date.max)

    @property
    def last_day(self) -> date | None:
        return self.end - timedelta(1) if self.end else self.on


class Table(msgspec.Struct, frozen=True):
    """What one kind of report works out."""

    columns: tuple[ReportColumn, ...]
    rows: list[Row]
    totals: dict[str, Decimal | int]
    notes: list[str]
    flags: list[ReportFlag]
    layout: dict[str, str] | None = None


def totals_of(columns: Sequence[ReportColumn], rows: Sequence[Row], *names: str) -> dict[str, Decimal | int]:
    """The sums of what is known in the named columns."""
    totals: dict[str, Decimal | int] = {}
    for index, column in enumerate(columns):
        if column.name in names:
            known = (Decimal(cell) for row in rows if isinstance(cell := row[index], (Decimal, int)))
            total = sum(known, NO_MONEY if column.type == "money" else ZERO)
            exactly = tidy(total) if column.type == "quantity" else total
            totals[column.name] = int(total) if column.type == "integer" else exactly
    return totals
