"""Tell a table's rows of data from the totals, remarks and repeated headers that a report prints among them."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal

from ledger.errors import Problem, quoted
from nemledger.intake.grid.sheets import Row
from tariffs.exact import ZERO

_TOTALS = re.compile(
    r"(?:.{1,40} )?(?:sub-?)?totals?:?|totals? (?:for |of |paid|received|amount|payments|\().*|sum:?", re.IGNORECASE
)


def data_and_totals(names: list[str], rows: list[Row], warnings: list[str]) -> tuple[list[Row], list[Row]]:
    folded = [name.casefold() for name in names]
    below = [row for row in rows if [cell.casefold() for cell in row[1]] != folded]
    last = max((line for line, cells in below if sum(map(bool, cells)) > 1), default=0)
    data, totals = [], []
    for line, cells in below:
        lead = next(filter(None, cells))
        is_remark = sum(map(bool, cells)) == 1 and (lead.startswith(("#", "```")) or (line > last and " " in lead))
        if is_remark or (_TOTALS.fullmatch(lead) and "" in cells[:3]):
            warnings.append(f"line {line} was taken for a total or a remark, and left out: {quoted(lead)}.")
            totals.append((line, cells))
        else:
            data.append((line, cells))
    return data, totals


def slipped(names: list[str], rows: list[Row]) -> Iterator[Problem]:
    """Some programs end every row with a delimiter. One row that is longer than the rest has slipped."""
    named = max(at for at, name in enumerate(names, 1) if name)
    widest = max(len(names), min((len(cells) for _, cells in rows), default=0))
    for line, cells in rows:
        if any(cells[named:]) or len(cells) > widest:
            message = f"the row has {len(cells)} cells, and the header names {named}"
            cure = 'Put quotes round a cell that holds the delimiter, as in "1,234"'
            yield Problem(line=line, message=message, cure=cure)


def wrong_totals(header: str, figures: Mapping[int, Decimal], totals: Mapping[int, Decimal]) -> Iterator[str]:
    """Both are one column's, by line. A total is of the whole table, or of the rows since the total before."""
    whole, part = sum(figures.values(), ZERO), ZERO
    for line in sorted({*figures, *totals}):
        if line in figures:
            part += figures[line]
            continue
        if totals[line] not in (part, whole):
            yield (
                f"line {line}: the total of {quoted(header)} is {totals[line]:f}, and its rows add up to "
                f"{part or whole:f}. Check for a row that is missing, repeated or mistyped."
            )
        part = ZERO
