"""A thousands comma outside quotes splits its number, and pushes the rest of the row one cell to the right."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import count

from ledger.errors import Problem, quoted

_THOUSANDS = re.compile(r"[-(]?\$?-?[1-9][0-9]{0,2}")
_REST = re.compile(r"[0-9]{3}(?:\.[0-9]+)?\)?")
_NUMBER = re.compile(r"[-($]*[0-9][0-9.,]*\)?")


def spills(rows: Sequence[tuple[int, list[str]]], numeric: Collection[int]) -> Iterator[tuple[Problem, bool]]:
    """Each likely one, in rows that commas separate, and whether it is sure enough to refuse.

    `numeric` are the columns that are read as numbers. The sign of a spill is a number in the next column that
    is not, where the other rows have none.
    """
    for at in sorted(numeric):
        beyond = next(column for column in count(at + 1) if column not in numeric)
        numbered = [(line, cells) for line, cells in rows if beyond < len(cells) and _NUMBER.fullmatch(cells[beyond])]
        if not all(_THOUSANDS.fullmatch(cells[at]) and _REST.fullmatch(cells[at + 1]) for _, cells in numbered):
            continue
        has_sound_rows = len(numbered) < len(rows)
        for line, cells in numbered:
            has_cents = "." in cells[at + 1]
            # Otherwise it is as likely a column of check numbers.
            if has_cents or has_sound_rows:
                whole = f"{cells[at]},{cells[at + 1]}"
                message = f"{quoted(cells[at])} and {quoted(cells[at + 1])} look like one number, split at its comma"
                cure = f'Write it as "{whole}", in quotes. If they are two cells, write the first as {cells[at]}.0'
                yield Problem(line=line, message=message, cure=cure), has_cents and has_sound_rows and beyond == at + 1
