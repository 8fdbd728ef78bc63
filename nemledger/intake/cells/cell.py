"""A workbook's own kinds of cell, and a cell that cannot be read."""

from typing import Self

from ledger.errors import Problem, Refused


class NumberCell(str):
    """A workbook's own number, spelled with a point. It owes nothing to how the file's text spells numbers."""

    __slots__ = ()


class MergedCell(str):
    """Empty, because it is merged with the cell `above`. That may stand for a name or a date, never for an amount."""

    above: str

    def __new__(cls, above: str) -> Self:
        cell = super().__new__(cls)
        cell.above = above
        return cell


def shown(cell: str) -> str:
    """What the workbook's author saw in the cell."""
    return cell.above if type(cell) is MergedCell else cell


class BadCell(Exception):
    """A cell that has no right reading. Whoever knows where it is turns it into a problem."""

    def __init__(self, message: str, cure: str) -> None:
        super().__init__(message, cure)
        self.message, self.cure = message, cure

    def problem(self, line: int, column: str | None = None) -> Problem:
        return Problem(message=self.message, cure=self.cure, line=line, field=column)

    def at(self, line: int, column: str | None = None) -> Refused:
        return Refused([self.problem(line, column)])


class Ambiguous(BadCell):
    """A cell with two readings. One option settles every such cell, so the first is enough to report."""
