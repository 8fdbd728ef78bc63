"""Find a table's header among its title rows, and say which field each column holds."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from ledger.errors import Problem, Refused, quoted, refusal, suggestion
from nemledger.intake.cells.headers import header_key, header_words
from nemledger.intake.cells.words import ENERGY_UNITS, POWER_UNITS
from nemledger.intake.grid.sheets import Row
from nemledger.intake.tables.fields import SIDE, Field, Layout
from nemledger.intake.tables.options import ColumnOptions

_UNITS = ENERGY_UNITS | POWER_UNITS
_OTHER_UNIT = re.compile(r"\b[mg]?wh\b|thousands", re.IGNORECASE)
_FOR_PEOPLE = re.compile(
    r"(?:customer|account|first|last|full|owner|member|service|mailing|street|site|meter)?"
    r"(?:name|customer|address|city|state|zip|zipcode|phone|email|notes?|comments?|memo|remarks?|route|cycle|reader)"
)


class Headings:
    """Recognises headers, with the caller's own names for columns before ours."""

    def __init__(self, layout: Layout, options: ColumnOptions) -> None:
        self._layout, self._options = layout, options
        self._named = {header_key(header): self._field(name, "--column") for name, header in options.columns.items()}
        self._ignored = set(map(header_key, options.ignore))
        self.defaults = [(self._field(name, "--default"), value) for name, value in options.defaults.items()]
        self.named = {field.name for field in self._named.values()}
        # The places of the columns that hold anything, and of those that are neither read, ignored nor for people.
        self.filled: set[int] = set()
        self.unread: list[int] = []

    def is_header(self, cells: list[str]) -> bool:
        return self._score(cells) >= 2

    def is_named(self, header: str) -> bool:
        return header_key(header) in self._named

    def is_ignored(self, header: str) -> bool:
        return header.casefold().startswith("note:") or (bool(header) and header_key(header) in self._ignored)

    def find(self, top: Sequence[Row], warnings: list[str]) -> Row:
        line, cells = max(top, key=lambda row: self._score(row[1]))
        if not self.is_header(cells):
            raise refusal(
                f"no row is the header of a table of {self._layout.kind}",
                f"`nemledger template {self._layout.kind}` shows one. Name other headers with --column FIELD=HEADER",
            )
        for number, title in (row for row in top if row[0] < line):
            if self._score(title) > 2:
                message = f"this looks like a header, and so does line {line}"
                raise refusal(message, "Put each table in a file of its own", line=number)
            if sum(map(bool, title)) > 2 or _OTHER_UNIT.search(" ".join(title)):
                warnings.append(f"line {number} is above the header, and was not read: {quoted(' '.join(title))}.")
        return line, cells

    def columns(self, header: Row, rows: Sequence[Row], warnings: list[str]) -> dict[int, Field]:
        """By position. A column that holds nothing cannot change a bill."""
        line, cells = header
        filled = self.filled = {at for _, row in rows for at, cell in enumerate(row) if cell}
        problems = self._absent(line, cells)
        found = self._layout.placed({at: field for at, cell in enumerate(cells) if (field := self._recognise(cell))})
        found |= self._paired(cells, found, warnings)
        if self._layout.recognise(SIDE.name):
            unknown = (at for at, cell in enumerate(cells) if at in filled - found.keys() and not self.is_ignored(cell))
            found |= {at: SIDE for at in unknown if _holds_sides(rows, at)}
        chosen: dict[tuple[str, str | None], int] = {}

        def standing(at: int) -> tuple[bool, bool, bool]:
            return self.is_named(cells[at]), at in filled, not found[at].is_vague

        for at in sorted(found, key=standing, reverse=True):
            first = chosen.setdefault(found[at].slot, at)
            if first != at and at in filled and standing(first) == standing(at) and found[at].kind != "label":
                message = f"{quoted(cells[first])} and {quoted(cells[at])} both look like {found[at].name}"
                cure = "Say which with --column FIELD=HEADER, or give them different headers"
                problems.append(Problem(line=line, message=message, cure=cure))
        left_out = []
        for at in sorted(filled - set(chosen.values())):
            cell = cells[at] if at < len(cells) else ""
            key = header_key(cell)
            if self.is_ignored(cell) or _FOR_PEOPLE.fullmatch(key):
                continue
            if at not in found and self._layout.weighty.search(key):
                message = f"the column {quoted(cell)} looks as if it changes a bill, and its meaning is not known"
                cure = (
                    f"If it is one of the template's, head it so, or give --column {quoted(f'FIELD={cell}')}. "
                    f"If it changes nothing, delete it, or give --ignore {quoted(cell)}"
                )
                problems.append(Problem(line=line, message=message, cure=cure))
            self.unread.append(at)
            left_out.append(quoted(cell) if cell else f"number {at + 1}, which has no header")
        given = {name for name, _ in chosen} | {field.name for field, _ in self.defaults}
        problems += [
            Problem(
                line=line,
                message=f"no column is known to be {name}",
                cure=f"Head it {name}, or name it with --column {name}=HEADER",
            )
            for name in self._layout.required
            if name not in given
        ]
        if problems:
            raise Refused(problems)
        if left_out:
            warnings.append(f"These columns were not read: {', '.join(left_out[:30])}.")
        return {at: found[at] for at in chosen.values()}

    def _paired(self, cells: list[str], found: dict[int, Field], warnings: list[str]) -> dict[int, Field]:
        paired, taken = {}, {field.slot for field in found.values()}
        for at, key in enumerate(map(header_key, cells)):
            if key in self._layout.paired and at not in found and key not in self._ignored:
                field, partners = self._layout.paired[key]
                partner = next((cells[other] for other in found if header_key(cells[other]) in partners), None)
                if partner and field.slot not in taken:
                    paired[at] = field
                    warnings.append(
                        f"Beside {quoted(partner)}, {quoted(cells[at])} was read as {field.name}. "
                        "Check that both are what passed the meter, and not the whole load and output."
                    )
        return paired

    def _absent(self, line: int, cells: list[str]) -> list[Problem]:
        keys = set(map(header_key, cells))
        return [
            Problem(
                line=line,
                field="--column",
                message=f"the table has no column {quoted(header)}",
                cure=f"{suggestion(header, cells)}Give FIELD=HEADER, with the header as the file spells it",
            )
            for header in self._options.columns.values()
            if header_key(header) not in keys
        ]

    def _score(self, cells: list[str]) -> int:
        return len({field.slot for cell in cells if (field := self._recognise(cell))})

    def _recognise(self, cell: str) -> Field | None:
        key = header_key(cell)
        return None if not key or self.is_ignored(cell) else self._named.get(key) or self._layout.recognise(key)

    def _field(self, name: str, option: str) -> Field:
        if field := self._layout.recognise(header_key(name)):
            return field
        kind = self._layout.kind
        message = f"{quoted(name)} is not a field of a table of {kind}"
        raise refusal(message, f"Put the field first. `nemledger template {kind}` shows the usual ones", field=option)


def _holds_sides(rows: Sequence[Row], at: int) -> bool:
    return all(header_key(cells[at]) in ("dr", "cr", "") for _, cells in rows if at < len(cells))


def with_units(header: Row, below: list[Row]) -> tuple[Row, list[Row]]:
    """A row of units under the header is part of it."""
    line, names = header
    units = [header_key(cell) for cell in below[0][1]] if below else []
    if not below or not set(units) <= {"", *_UNITS, "usd", "date", "days"}:
        return header, below
    joined = [
        f"{name} ({cell})" if unit in _UNITS and unit not in header_words(name) else name
        for name, cell, unit in zip_longest(names, below[0][1], units, fillvalue="")
    ]
    return (line, joined[: len(names)]), below[1:]
