"""The fields that a kind of table has, and the ways their headers are spelled."""

import re
from collections.abc import Callable, Mapping
from typing import Literal

import msgspec

from nemledger.intake.cells.cell import shown
from nemledger.intake.cells.headers import header_key
from nemledger.intake.cells.numbers import OWED, PAID
from nemledger.intake.cells.words import ENERGY_UNITS

_NUMBERED = re.compile(r"(?<=.)(?:number|num|nbr|no|nr|id|code|usd|yyyymmdd|mmddyyyy)$")


class Field(msgspec.Struct, frozen=True):
    """A `key` is text that must be exact, such as an account number, and a `label` is a name or an address.

    `choices` are by `header_key`.
    """

    name: str
    kind: Literal["key", "text", "label", "number", "date", "choice"]
    choices: Mapping[str, object] = {}
    period: str | None = None
    unit: str | None = None
    # A vague header, such as "Date", gives way to a column that is surely this field.
    is_vague: bool = False

    @property
    def slot(self) -> tuple[str, str | None]:
        return self.name, self.period

    @property
    def header(self) -> str:
        """One that is sure to be read as this field."""
        name = self.name.replace("kwh", self.unit) if self.unit in ENERGY_UNITS else self.name
        return f"{self.period} {name}" if self.period else name

    @property
    def adds_up(self) -> bool:
        return self.unit in (*ENERGY_UNITS, OWED, PAID)

    def text_of(self, cell: str) -> str:
        """A merged cell holds for each of its rows, unless that would count an amount twice."""
        return cell if self.adds_up else shown(cell)


class Layout(msgspec.Struct, frozen=True):
    """`weighty` finds, in the key of a header that is not recognised, a sign that it would change a bill.

    `paired` has the keys of headers that are known only beside one of some others. `placed` settles the fields
    whose meaning lies in the order of the columns.
    """

    kind: str
    recognise: Callable[[str], Field | None]
    weighty: re.Pattern[str]
    required: tuple[str, ...] = ("account",)
    paired: Mapping[str, tuple[Field, frozenset[str]]] = {}
    placed: Callable[[Mapping[int, Field]], dict[int, Field]] = dict


def spelled(field: Field, sure: str = "", vague: str = "") -> dict[str, Field]:
    """The field under its own name and each other spelling."""
    unsure = msgspec.structs.replace(field, is_vague=True)
    return dict.fromkeys(_keys(vague), unsure) | dict.fromkeys(_keys(f"{field.name},{sure}"), field)


def choices(**spellings: str) -> dict[str, object]:
    return {key: value for value, others in spellings.items() for key in _keys(f"{value},{others}")}


def look_up(spellings: Mapping[str, Field], key: str) -> Field | None:
    """ "Account No." and "Account ID" are "Account"."""
    return spellings.get(key) or spellings.get(_NUMBERED.sub("", key))


def _keys(spellings: str) -> list[str]:
    return [key for spelling in spellings.split(",") if (key := header_key(spelling))]


SIDE = Field("side", "choice", choices(debit="dr, d, db", credit="cr, c"))
# Beside money, as an accountant writes its sign.
SIDES = spelled(SIDE, "dr/cr, cr/dr, d/c, c/d, db/cr, debit/credit, credit/debit, dr or cr")
IN_EVERY_TABLE = {
    **spelled(
        Field("account", "key"),
        "acct, acc, a/c, customer account, utility account, billing account",
        "service account, customer number, customer no, customer id, cust no, cust id, member number, member no",
    ),
    **spelled(Field("actor", "text")),
    **spelled(Field("reason", "text")),
}
