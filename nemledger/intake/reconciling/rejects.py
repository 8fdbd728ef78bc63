"""The rows that a partial import did not store, as a file to mend and import again."""

import csv
import io
import re
from collections import defaultdict

import msgspec

from ledger.advice import Door
from ledger.errors import Problem
from nemledger.common.spreadsheets import as_text
from nemledger.intake.cells.headers import header_key
from nemledger.intake.grid.sheets import Row

_REASONS = "Why not stored"
_NUMBER = re.compile(r"-[0-9.]+")
# A spreadsheet would drop its leading zeros, or round it.
_FRAGILE = re.compile(r"0[0-9]+|[0-9]{12,}|[0-9]+[eE][0-9]+")


class Rejects(msgspec.Struct, frozen=True):
    """Every row of each account that had a problem. `rows` are by their line in the file that was imported."""

    accounts: tuple[str, ...]
    problems: tuple[Problem, ...]
    columns: tuple[str, ...]
    rows: dict[int, tuple[str, ...]]

    def csv(self, door: Door | None = None) -> bytes:
        """With the reasons in a first column, which an import passes over."""
        reasons = defaultdict(list)
        for problem in self.problems:
            reasons[problem.line].append(str(problem.at(door) if door else problem))
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(map(_guarded, (_REASONS, *self.columns)))
        for line, cells in self.rows.items():
            reason = " ".join(reasons[line]) or f"line {line}: it waits for the account's other rows."
            writer.writerow(map(_guarded, (reason, *cells)))
        return text.getvalue().encode("utf-8-sig")


def as_typed(rows: list[Row]) -> list[Row]:
    """If the first row heads a file of rejects, the rows without their reasons and guards."""
    if header_key(rows[0][1][0]) != header_key(_REASONS):
        return rows
    # A workbook's own kinds of cell must stay what they are.
    bare = [(line, [cell[1:] if cell.startswith("'") else cell for cell in cells[1:]]) for line, cells in rows]
    return [row for row in bare if any(row[1])]


def _guarded(cell: str) -> str:
    return cell if _NUMBER.fullmatch(cell) else f"'{cell}" if _FRAGILE.fullmatch(cell) else as_text(cell)
