"""The rows that a partial import set aside, spelled so that they mean the same without the rest of their file."""

import re
from contextlib import suppress
from decimal import Decimal

from nemledger.intake.cells.cell import BadCell
from nemledger.intake.reconciling.rejects import Rejects
from nemledger.intake.tables.fields import Field
from nemledger.intake.tables.table import Table
from nemledger.intake.tables.values import choice_name

_SLIPPED = "Delete this cell once the row is mended"


def handed_back(table: Table) -> Rejects | None:
    """What the caller's options said becomes part of the table: its headers, and a column for each default."""
    rows = [row for row in table.rows if not table.faults.spares(row[0])]
    if not rows:
        return None
    width = max([len(table.names), *(len(cells) for line, cells in rows if line not in table.slipped)])
    defaults = {field.slot: _spelled(value) for field, value in table.defaults}
    given = {field.slot for field in table.columns.values()}
    # These go first, so that the cells of a row that has slipped fall into none of them.
    added = {field.header: defaults[field.slot] for field, _ in table.defaults if field.slot not in given}

    def cell_at(at: int, cells: list[str]) -> str:
        cell, field = cells[at] if at < len(cells) else "", table.columns.get(at)
        return _plain(table, field, field.text_of(cell)) or defaults.get(field.slot, "") if field else cell

    def row_at(line: int, cells: list[str]) -> list[str]:
        if line not in table.slipped:
            return [cell_at(at, cells) for at in range(width)]
        # Without sound rows beside it, only a cell beyond the header keeps it from passing for one.
        return cells if any(cells[width:]) else [*cells[:width], *[""] * (width - len(cells)), _SLIPPED]

    return Rejects(
        accounts=tuple(dict.fromkeys(table.faults.accounts[line] for line, _ in rows)),
        problems=tuple(sorted(table.faults.problems, key=lambda problem: problem.line or 0)),
        columns=(*added, *(_header(table, at) for at in range(width))),
        rows={line: (*added.values(), *row_at(line, cells)) for line, cells in rows},
    )


def _header(table: Table, at: int) -> str:
    name = table.names[at] if at < len(table.names) else ""
    if at in table.columns:
        return table.columns[at].header if table.headings.is_named(name) else name
    return f"Note: {name}" if table.headings.is_ignored(name) or (not name and at in table.headings.filled) else name


def _plain(table: Table, field: Field, cell: str) -> str:
    """A cell that cannot be read stays as it was typed."""
    with suppress(BadCell):
        if field.kind == "number":
            return _spelled(table.values.numbers(cell, field.unit))
        if field.kind == "date":
            return _spelled(table.values.dates(cell))
    return str(cell)


def _spelled(value: object) -> str:
    if not isinstance(value, Decimal):
        return choice_name(value)
    # With three decimals, the point could be taken for a thousands separator.
    return re.sub(r"(\.[0-9]{3})$", r"\g<1>0", f"{value:f}")
