"""A cell as its field's value: a number, a date, a choice or text."""

import re
from contextlib import suppress
from decimal import Decimal
from unicodedata import normalize

from ledger.errors import quoted, refusal, suggestion
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.cells.dates import DateReader
from nemledger.intake.cells.headers import header_key
from nemledger.intake.cells.numbers import NumberReader
from nemledger.intake.cells.words import ENERGY_UNITS
from nemledger.intake.grid.options import TextOptions
from nemledger.intake.tables.fields import Field
from tariffs.exact import tidy

_MANGLED = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+|#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|#+)")


class Values:
    def __init__(self, numbers: NumberReader, dates: DateReader) -> None:
        self.numbers, self.dates = numbers, dates

    def of(self, field: Field, cell: str) -> object:
        """Energy comes in kWh. Raises `BadCell`."""
        if field.kind == "number":
            number, power = self.numbers(cell, field.unit), ENERGY_UNITS.get(field.unit or "")
            return tidy(number.scaleb(power)) if power else number
        if field.kind == "date":
            return self.dates(cell)
        if field.kind == "choice":
            return _choice(field, cell)
        if field.kind == "key" and _MANGLED.fullmatch(cell):
            cure = "Format the column as text, and fill it again"
            raise BadCell(f"a spreadsheet has turned it into {quoted(cell)}", cure)
        return normalize("NFC", cell) if field.kind == "label" else str(cell)

    def figure(self, field: Field, cell: str) -> Decimal | None:
        """In the column's own unit. None if it is no number."""
        with suppress(BadCell):
            return self.numbers(cell, field.unit)
        return None


def of_default(field: Field, value: str, text: TextOptions) -> object:
    try:
        return Values(NumberReader([value], text.decimal), DateReader([value], text.date_order)).of(field, value)
    except BadCell as bad:
        raise refusal(bad.message, bad.cure, field=f"--default {field.name}") from None


def choice_name(choice: object) -> str:
    return ("yes" if choice else "no") if isinstance(choice, bool) else str(choice)


def _choice(field: Field, cell: str) -> object:
    if (choice := field.choices.get(header_key(cell))) is None:
        known = list(dict.fromkeys(map(choice_name, field.choices.values())))
        raise BadCell(f"{quoted(cell)} is not known", f"{suggestion(cell, known)}Give one of {', '.join(known)}")
    return choice
