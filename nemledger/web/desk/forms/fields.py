"""A form's fields, what was typed in them, and what is wrong with that."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Literal

import msgspec

from ledger.directory import Address
from ledger.errors import Problem, Refused
from nemledger.web.desk.visit import Visit
from nemledger.web.doors import DESK
from tariffs.exact import tidy

Values = Mapping[str, str]

_ADDRESS = {"street": "Street", "line2": "Second line", "city": "City", "state": "State", "zip": "ZIP code"}


class Field(msgspec.Struct, frozen=True):
    """`name` is that of the event's field where there is one, so that a refusal can point at it.

    Neighbours with the same `group` stand together under it.
    """

    name: str
    label: str
    kind: Literal["text", "lines", "figure", "date", "choice", "check"] = "text"
    value: str = ""
    hint: str = ""
    choices: Mapping[str, str] = {}
    is_required: bool = True
    group: str = ""


REASON = Field(
    "reason", "Reason", hint="It stays in the log, and may be printed for the customer. Leave their name out."
)


def optional(name: str, label: str, value: object = None, hint: str = "", group: str = "") -> Field:
    return Field(name, label, "text", "" if value is None else str(value), hint, is_required=False, group=group)


def address_fields(name: str, group: str, address: Address | None) -> list[Field]:
    parts = msgspec.structs.asdict(address or Address())
    return [optional(f"{name}.{part}", label, parts[part], group=group) for part, label in _ADDRESS.items()]


def address_in(values: Values, name: str) -> Address | None:
    address = Address(**{part: values[f"{name}.{part}"] or None for part in _ADDRESS})
    return address if address.lines else None


def typed(value: Decimal | None) -> str:
    return "" if value is None else f"{tidy(value):f}"


def at_first(fields: Sequence[Field]) -> Values:
    return {field.name: field.value for field in fields}


def as_sent(visit: Visit, fields: Sequence[Field]) -> Values:
    return {field.name: visit.fields.get(field.name, "") for field in fields}


def tidied(fields: Sequence[Field], values: Values) -> Values:
    """Clerks type 1,629 and $25. Any other comma might be a decimal one, and is left to be refused."""
    found, faults = {}, []
    for field in fields:
        value = values[field.name] if field.kind == "choice" else values[field.name].strip()
        if field.kind == "figure" and re.fullmatch(r"[-−]?\$?([0-9]*|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]+)?", value):
            value = value.replace(",", "").replace("$", "").replace("−", "-")
        if field.is_required and field.kind != "check" and not value:
            faults.append(Problem(field=field.name, message="it is missing", cure="Fill it in"))
        elif field.kind == "choice" and value not in field.choices:
            faults.append(Problem(field=field.name, message="that is not on offer", cure="Choose from the list"))
        found[field.name] = value
    if faults:
        raise Refused(faults)
    return found


@contextmanager
def fields_under(prefix: str) -> Iterator[None]:
    """Point a refusal at the right one of several groups of like fields."""
    try:
        yield
    except Refused as refused:
        problems = refused.problems
        raise Refused(msgspec.structs.replace(each, field=prefix + (each.field or "")) for each in problems) from None


def shown(fields: Sequence[Field], values: Values, problems: Sequence[Problem]) -> dict[str, object]:
    """What a template needs to draw the fields, and to point at their faults."""
    problems = [each.at(DESK) for each in problems]
    labels = {field.name: f"{', '.join(filter(None, (field.group, field.label)))}: " for field in fields}
    return {
        "values": values,
        "faulty": {each.field for each in problems},
        "sentences": [f"{labels.get(each.field or '', '')}{each.message}. {each.cure}." for each in problems],
    }
