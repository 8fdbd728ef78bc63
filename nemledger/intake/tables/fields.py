"""The fields that a kind of table has, and the ways their headers are spelled."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Literal

import msgspec

from nemledger.intake.cells.headers import header_key

_NUMBERED = re.compile(r"(?<=.)(?:number|num|nbr|no|nr|id|code|usd|yyyymmdd|mmddyyyy)$")


class Field(msgspec.Struct, frozen=True):
    """A `key` is text that must be exact, such as an account number. `choices` are by `header_key`."""

    name: str
    kind: Literal["key", "text", "number", "date", "choice"]
    choices: Mapping[str, object] = {}
    period: str | None = None
    # What one of the column's units is worth in kWh.
    scale: Decimal | None = None
    # A vague header, such as "Date", gives way to a column that is surely this field.
    is_vague: bool = False

    @property
    def slot(self) -> tuple[str, str | None]:
        return self.name, self.period


class Layout(msgspec.Struct, frozen=True):
    """`weighty` finds, in the key of a header that is not recognised, a sign that it would change a bill.

    `paired` has the keys of headers that are known only beside one of some others.
    """

    kind: str
    recognise: Callable[[str], Field | None]
    weighty: re.Pattern[str]
    required: tuple[str, ...] = ("account",)
    paired: Mapping[str, tuple[Field, frozenset[str]]] = {}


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


IN_EVERY_TABLE = {
    **spelled(
        Field("account", "key"),
        "acct, acc, a/c, customer account, utility account, billing account",
        "service account, customer number, customer no, customer id, cust no, cust id, member number, member no",
    ),
    **spelled(Field("actor", "text")),
    **spelled(Field("reason", "text")),
}
