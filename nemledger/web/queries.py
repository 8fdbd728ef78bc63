"""Read a query string into a struct. Whatever is unknown or repeated is refused, so a typo never passes."""

from contextlib import suppress
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin
from urllib.parse import parse_qsl

import msgspec
from msgspec import inspect

from ledger.admission.checks.values import Faults
from ledger.admission.diagnosis import is_odd_number
from ledger.errors import NotFound, Refused, quoted, refusal, suggestion
from ledger.storage.application import Store
from nemledger.accounts.moments import position

Q = TypeVar("Q", bound=msgspec.Struct)

MAX_PARAMETERS = 1000

_CURES: dict[type, str] = {
    inspect.BoolType: "Write true or false",
    inspect.DateType: "Write YYYY-MM-DD",
    inspect.DecimalType: "Write a plain decimal such as 1234.5",
}


def parse_query(raw: bytes, kind: type[Q]) -> Q:
    fields = {field.encode_name: field for field in msgspec.structs.fields(kind)}
    given, faults, values = _by_name(raw), Faults(), {}
    for name in [name for name in given if name not in fields][:10]:
        cure = f"{suggestion(name, fields)}This route takes {', '.join(fields) or 'none'}"
        faults.add(name[:80], f"there is no parameter {quoted(name)}", cure)
    for name, field in fields.items():
        texts, wanted = given.get(name, []), without_none(field.type)
        is_list = get_origin(_bare(wanted)) is tuple
        if not texts and field.required:
            faults.add(name, "this parameter is missing", f"Add {name}= to the query")
        elif len(texts) > 1 and not is_list:
            faults.add(name, "it is given twice", "Give it once")
        elif is_list:
            values[field.name] = tuple(_converted(name, text, get_args(_bare(wanted))[0], faults) for text in texts)
        elif texts:
            values[field.name] = _converted(name, texts[0], wanted, faults)
    if faults.problems:
        raise Refused(faults.problems[:100])
    return kind(**values)


def moment(ledger: Store, parameter: str, when: str | None) -> int:
    """The position that a WHEN stands for. One that the log lacks is a fault of that parameter."""
    try:
        return position(ledger, when)
    except Refused as refused:
        raise Refused(msgspec.structs.replace(problem, field=parameter) for problem in refused.problems) from None
    except NotFound:
        cure = f"The log ends at position {position(ledger)}"
        raise refusal(f"there is no position {when}", cure, field=parameter) from None


def without_none(kind: Any) -> Any:
    """A parameter is left out, never null."""
    if get_origin(kind) in (Union, UnionType):
        (kind,) = (each for each in get_args(kind) if each is not NoneType)
    return kind


def _by_name(raw: bytes) -> dict[str, list[str]]:
    try:
        pairs = parse_qsl(raw.decode(), keep_blank_values=True, errors="strict", max_num_fields=MAX_PARAMETERS)
    except UnicodeError:
        raise refusal("the query is not UTF-8", "Percent-encode each value's UTF-8 bytes") from None
    except ValueError:
        raise refusal(f"the query has over {MAX_PARAMETERS} parameters", "Split the request") from None
    given: dict[str, list[str]] = {}
    for name, text in pairs:
        given.setdefault(name, []).append(text)
    return given


def _converted(name: str, text: str, kind: Any, faults: Faults) -> Any:
    with suppress(msgspec.ValidationError, ArithmeticError):
        if not is_odd_number(text, value := msgspec.convert(text, kind, strict=False)):
            return value
    return faults.add(name, f"{quoted(text)} is not a valid value", _cure(text, kind))


def _cure(text: str, kind: Any) -> str:
    if get_origin(_bare(kind)) is Literal:
        choices = get_args(_bare(kind))
        return f"{suggestion(text, choices)}The choices are {', '.join(choices)}"
    info = inspect.type_info(kind)
    info, notes = (info.type, info.extra_json_schema or {}) if isinstance(info, inspect.Metadata) else (info, {})
    if isinstance(info, inspect.IntType):
        return f"Give a whole number from {info.ge} to {info.le}"
    return _CURES.get(type(info)) or str(notes.get("description", "See /openapi.json")).removesuffix(".")


def _bare(kind: Any) -> Any:
    return get_args(kind)[0] if get_origin(kind) is Annotated else kind
