"""What a caller can say about how a file was saved."""

from typing import get_args

import msgspec

from ledger.errors import quoted, refusal
from nemledger.intake.cells.dates import DateOrder
from nemledger.intake.cells.numbers import DecimalMark

ROWS_TO_FIND_A_HEADER = 100

_DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|"}


class TextOptions(msgspec.Struct, frozen=True, kw_only=True):
    """How a file was saved. Whatever is left out is told from its content, or refused if it cannot be."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        require_one_of(DecimalMark, self.decimal, "--decimal")
        require_one_of(DateOrder, self.date_order, "--date-order")
        mark = self.delimiter_character
        if mark is not None and (len(mark) != 1 or mark.isalnum() or mark in '"\r\n\0'):
            cure = "Give comma, semicolon, tab, pipe or one character"
            raise refusal(f"{quoted(mark)} cannot separate cells", cure, field="--delimiter")

    @property
    def delimiter_character(self) -> str | None:
        return self.delimiter and _DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)


def require_one_of(allowed: object, value: str | None, option: str) -> None:
    """`allowed` is a `Literal`, which Python itself does not enforce."""
    if value is not None and value not in get_args(allowed):
        raise refusal(f"{quoted(value)} is not known", f"Give one of {', '.join(get_args(allowed))}", field=option)
