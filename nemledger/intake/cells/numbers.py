"""Numbers as people write them. A file has one decimal mark, which is told from all its numbers together."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal

from ledger.errors import quoted
from nemledger.intake.cells.cell import Ambiguous, BadCell, NumberCell

DecimalMark = Literal["point", "comma"]
# The units of money. A credit, marked CR, lessens what is owed and adds to what is paid.
OWED, PAID = "dollars owed", "dollars paid"

_LONGEST = 60
_CURRENCY = r"(?:US\$|USD|\$)"
FOREIGN_MONEY = re.compile(r"[€£¥¢\u20a0-\u20bf]|\b(?:EUR|GBP|CAD|AUD|MXN|JPY|CHF)\b|\b(?:C|CA|A|AU|NZ|MX|R)\$")
# A spreadsheet's accounting format shows 0 so.
_NO_DOLLARS = re.compile(r"\$ *[-–—]")
_SUFFIX = re.compile(r"(.*[0-9.)]) ?([kM]?Wh?|CR|DR)\.?", re.IGNORECASE)
_DRESSED = re.compile(
    rf"(?P<before>[-+(]?) ?{_CURRENCY}? ?(?P<inner>[-(]?) ?(?P<body>[0-9.,](?:[0-9.,' ]*[0-9.])?)"
    rf"(?P<exponent>[eE][-+]?[0-9]{{1,2}})? ?{_CURRENCY}? ?(?P<after>[-)]?)"
)
_PLAIN_MARKS = str.maketrans({"−": "-", "–": "-", "’": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})
_UNIT_NAMES = {name.lower(): name for name in ("kWh", "Wh", "MWh", "kW", "W", "MW")}
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}


def _spelling(mark: str, thousands: str) -> re.Pattern[str]:
    # A dial may be written 00,150, but 0,150 is a fraction.
    whole = rf"[0-9]+|(?:[1-9]|[0-9]{{2,3}})([{thousands}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    return re.compile(rf"(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+")


_SPELLINGS = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}
_TO_PLAIN = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}


class NumberReader:
    """`NumberReader(every number cell of the file, options.decimal, sheet.delimiter)`, then call it on each.

    A call gives a `Decimal` or raises `BadCell`, also for an empty cell. Each spelling is parsed once.
    The cell may repeat its column's `unit`, such as "kwh", and may name no other.
    """

    def __init__(self, cells: Iterable[str], stated: DecimalMark | None = None, delimiter: str | None = ",") -> None:
        self.warnings: list[str] = []
        self._known: dict[tuple[str, str | None], Decimal] = {}
        self.mark = stated or self._tell({cell for cell in cells if type(cell) is not NumberCell}, delimiter)

    def __call__(self, cell: str, unit: str | None = None) -> Decimal:
        if type(cell) is NumberCell:
            return Decimal(cell)
        if (number := self._known.get((cell, unit))) is None:
            number = self._known[cell, unit] = self._in_unit(cell, unit)
        return number

    def _in_unit(self, cell: str, unit: str | None) -> Decimal:
        is_money, (bare, suffix) = unit in (OWED, PAID), split_suffix(cell)
        if FOREIGN_MONEY.search(cell) and any(map(str.isdigit, cell)):
            raise BadCell(f"{quoted(cell)} is not in dollars", "Give the amount in dollars, or the plain figure")
        if is_money and _NO_DOLLARS.fullmatch(cell):
            return Decimal(0)
        if is_money and suffix in ("cr", "dr") and not _undressed(bare)[0]:
            number = self._read(bare)
            return number.copy_negate() if number and (suffix == "cr") == (unit == OWED) else number
        if suffix in _UNIT_NAMES and unit in _UNIT_NAMES and suffix != unit:
            message = f"{quoted(cell)} is in {_UNIT_NAMES[suffix]}, and its column is in {_UNIT_NAMES[unit]}"
            raise BadCell(message, f"Give the figure in {_UNIT_NAMES[unit]}")
        return self._read(bare if suffix == unit else cell)

    def _read(self, cell: str) -> Decimal:
        if not cell:
            raise BadCell("it is empty", "Give the figure, and 0 only if it was measured")
        sign, body, exponent = _undressed(cell)
        marks = _marks_that_fit(body)
        if not marks:
            raise BadCell(f"{quoted(cell)} is not a number", "Write a plain figure such as 1234.5")
        if self.mark is None and len(marks) == 2 and ("," in body or "." in body):
            raise Ambiguous(
                f"{quoted(cell)} may have a decimal mark or a thousands separator, and no other number settles it",
                "Say which mark the file uses for decimals, with --decimal point or --decimal comma",
            )
        mark = self.mark or marks[0]
        if mark not in marks:
            raise BadCell(
                f"{quoted(cell)} is not a number in a file with a decimal {mark}",
                "Write every number in one way. Check --decimal, if you gave it",
            )
        number = Decimal(sign + body.translate(_TO_PLAIN[mark]) + exponent)
        return number or number.copy_abs()

    def _tell(self, cells: set[str], delimiter: str | None) -> DecimalMark | None:
        votes = {"point": 0, "comma": 0}
        doubtful, has_whole_numbers = [], False
        for cell in cells:
            body = _undressed(split_suffix(cell)[0])[1]
            marks = _marks_that_fit(body)
            if len(marks) == 1:
                votes[marks[0]] += 1
            elif body.isdigit():
                has_whole_numbers = True
            elif marks and ("," in body or "." in body):
                doubtful.append(body)
        if any(votes.values()):
            return "point" if votes["point"] >= votes["comma"] else "comma"
        with_comma = min((body for body in doubtful if "," in body), default=None)
        if with_comma is None:
            # Where semicolons separate cells, or beside whole numbers, 1.234 may well be a thousand and more.
            return "point" if delimiter == "," or (delimiter != ";" and not has_whole_numbers) else None
        if delimiter == "," and has_whole_numbers:
            self.warnings.append(
                f"Commas in numbers such as {quoted(with_comma)} were read as thousands separators. "
                "If they are decimal commas, give --decimal comma."
            )
            return "point"
        return None


def split_suffix(cell: str) -> tuple[str, str | None]:
    """ "0.8 kWh" is "0.8" and "kwh", and "12.00 CR" is "12.00" and "cr"."""
    found = _SUFFIX.fullmatch(cell.translate(_PLAIN_MARKS)) if len(cell) <= _LONGEST else None
    return (found[1], found[2].lower()) if found else (cell, None)


def _undressed(cell: str) -> tuple[str, str, str]:
    """The sign, digits and exponent, without currency or brackets. No digits if it is no number."""
    found = _DRESSED.fullmatch(cell.translate(_PLAIN_MARKS)) if len(cell) <= _LONGEST else None
    sign = _SIGNS.get(found["before"] + found["inner"] + found["after"]) if found else None
    return ("", "", "") if found is None or sign is None else (sign, found["body"], found["exponent"] or "")


def _marks_that_fit(body: str) -> list[str]:
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(body)]
