"""The limits on single values, and a collector of the faults found in one event."""

import re
from datetime import date
from decimal import Decimal

from ledger.errors import Problem, quoted
from tariffs.exact import CENT, ZERO

MAX_NAME = 200
MAX_TEXT = 2000
MAX_ITEMS = 1000
MAX_KWH = Decimal(10**9)
MAX_KW = Decimal(10**8)
MAX_MONEY = Decimal(10**9)
MAX_PRICE = Decimal(10**4)
MAX_PLACES = 18
FIRST_DAY, LAST_DAY = date(1900, 1, 1), date(2999, 12, 31)

_FINEST = Decimal(f"1e-{MAX_PLACES}")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def is_name(text: str) -> bool:
    printable = text.isprintable() or not _CONTROL.search(text)
    return printable and 0 < len(text) <= MAX_NAME and not text.isspace()


class Faults:
    """Each method returns whether the value is good. None, being absent, always is."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def add(self, field: str, message: str, cure: str) -> bool:
        self.problems.append(Problem(field=field, message=message, cure=cure))
        return False

    def name(self, field: str, value: str | None) -> bool:
        if value is None or is_name(value):
            return True
        return self.add(
            field,
            f"{quoted(value)} cannot be a name",
            f"Use 1 to {MAX_NAME} characters, and no control character",
        )

    def text(self, field: str, value: str | None) -> bool:
        if value is None or (len(value) <= MAX_TEXT and (value.strip() or field in ("actor", "reason"))):
            return True
        return self.add(field, f"{quoted(value)} is blank or too long", f"Write 1 to {MAX_TEXT} characters")

    def day(self, field: str, value: date | None) -> bool:
        if value is None or FIRST_DAY <= value <= LAST_DAY:
            return True
        return self.add(field, f"{value} is out of range", f"Give a date from {FIRST_DAY} to {LAST_DAY}")

    def count(self, field: str, value: int | None, least: int, most: int) -> bool:
        if value is None or least <= value <= most:
            return True
        return self.add(field, f"{quoted(value)} is out of range", f"Give a whole number from {least} to {most}")

    def items(self, field: str, count: int, least: int = 0, most: int = MAX_ITEMS) -> bool:
        return least <= count <= most or self.add(field, f"it has {count} entries", f"Give {least} to {most}")

    def number(self, field: str, value: Decimal | None, most: Decimal, signed: bool = False) -> bool:
        if value is None:
            return True
        if value.is_finite() and ZERO < value <= most and value.quantize(_FINEST) == value:
            return True
        if not value.is_finite():
            return self.add(field, f"{quoted(value)} is not a number", "Send it once the real figure is known")
        if value < ZERO and not signed:
            return self.add(field, f"{quoted(value)} is negative", "Give 0 or more")
        # Even a zero can carry an exponent that would take gigabytes to print.
        if not -most <= value <= most or not -40 <= value.adjusted() <= 40:
            return self.add(
                field,
                f"{quoted(value)} is beyond any real meter or bill",
                f"Check its unit: the limit is {most:,}",
            )
        if value.quantize(_FINEST) != value:
            return self.add(field, f"{quoted(value)} is too fine", f"Round it to {MAX_PLACES} decimal places")
        return True

    def named(self, field: str, numbers: dict[str, Decimal], most: Decimal) -> None:
        if self.items(field, len(numbers), 1):
            for name, number in numbers.items():
                if self.name(field, name):
                    self.number(f"{field}.{name}", number, most)

    def positive(self, field: str, value: Decimal | None, most: Decimal) -> bool:
        return self.number(field, value, most) and (value != 0 or self.add(field, "it is 0", "Give more than 0"))

    def money(self, field: str, value: Decimal | None, signed: bool = False) -> bool:
        if not self.number(field, value, MAX_MONEY, signed):
            return False
        if value is None or value.quantize(CENT) == value:
            return True
        return self.add(field, f"{value:f} is finer than a cent", "Round it to two decimal places")
