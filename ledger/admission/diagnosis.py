"""Say, in a sender's terms, why a line did not decode. Only bad input comes here."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import inspect

from ledger.errors import Problem, quoted, suggestion
from ledger.events import SUBMITTED_TYPES

MAX_DEPTH = 16

_STRING_OR_BRACKET = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[\[\]{}]')
_STEP = re.compile(r"\.(\w+)|\[(\d+)\]|\[\.\.\.\]")
_SET_BY_THE_LEDGER = ("position", "recorded_at", "recorded_by")
_PLAIN_DECIMAL = 'Write a plain decimal such as "1234.5", with no unit and no thousands separator'
_SCHEMA = "`nemledger schema` describes every event"


def diagnose(line: bytes, error: BaseException) -> Problem:
    if _is_too_deep(line):
        return Problem(message=f"the JSON is nested over {MAX_DEPTH} deep", cure="Put one event on each line")
    try:
        fields = _loads(line)
    except ValueError as broken:
        where = f" at column {broken.colno}: {broken.msg}" if isinstance(broken, json.JSONDecodeError) else ""
        return Problem(message=f"this is not JSON{where}", cure=_cure_for_other_text(line))
    if not isinstance(fields, dict):
        return Problem(message="this is not a JSON object", cure='Write each event as {"type": …, "id": …}')
    if str(fields.get("format")).startswith("nemledger-") or {"position", "hash"} <= fields.keys():
        return Problem(message="this is from an exported file", cure="Use `nemledger import log` or `nemledger verify`")
    name = fields.get("type")
    if not isinstance(name, str) or name not in SUBMITTED_TYPES:
        return _unknown_type(name)
    if not isinstance(error, msgspec.ValidationError):
        return _bare_constant(fields) or Problem(
            message=f"this is not JSON that can be stored ({error})",
            cure="Write valid UTF-8 and plain numbers",
        )
    said, _, path = str(error).partition(" - at `")
    return _invalid_field(said, *_follow(path, fields, inspect.type_info(SUBMITTED_TYPES[name])))


def names_in(line: bytes) -> set[str]:
    """What a broken line would have made known, so that its absence is not reported over and over."""
    try:
        fields = None if _is_too_deep(line) else _loads(line)
    except ValueError:
        fields = None
    if not isinstance(fields, dict):
        return set()
    keys = {"Interconnected": "account", "RatePublished": "rate", "ProgramAdopted": "program"}
    return {str(fields[key]) for key in ("id", keys.get(str(fields.get("type")))) if key in fields}


def is_odd_number(sent: object, read: object) -> bool:
    """One that only Python can read, such as "1_0", is likelier to be a slip."""
    return isinstance(read, Decimal) and isinstance(sent, str) and ("_" in sent or not sent.strip().isascii())


def odd_numbers(line: bytes, event: object) -> list[Problem]:
    return list(_odd_numbers(_loads(line), event, ""))


def _odd_numbers(sent: Any, read: Any, field: str) -> Iterator[Problem]:
    if is_odd_number(sent, read):
        yield Problem(field=field, message=f"{quoted(sent)} is not a number", cure=_PLAIN_DECIMAL)
    elif isinstance(sent, dict):
        for key, inner in sent.items():
            own = read.get(key) if isinstance(read, dict) else getattr(read, key, None)
            yield from _odd_numbers(inner, own, _joined(field, key[:80]))
    elif isinstance(sent, list) and isinstance(read, (list, tuple)):
        for number, (inner, own) in enumerate(zip(sent, read, strict=False)):
            yield from _odd_numbers(inner, own, f"{field}[{number}]")


class _Constant(str):
    """NaN or Infinity without quotes."""


def _loads(line: bytes) -> Any:
    return json.loads(line.decode(), parse_float=str, parse_int=str, parse_constant=_Constant)


def _is_too_deep(line: bytes) -> bool:
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(line):
        depth += (token[0] in b"[{") - (token[0] in b"]}")
        if depth > MAX_DEPTH:
            return True
    return False


def _bare_constant(value: Any, field: str = "") -> Problem | None:
    if isinstance(value, _Constant):
        return Problem(field=field, message=f"{value} is not a number", cure="Send it once the figure is known")
    inner = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return next(filter(None, (_bare_constant(item, _joined(field, str(key))) for key, item in inner)), None)


def _cure_for_other_text(line: bytes) -> str:
    if re.search(rb"\}\s*\{", line):
        return "Put a line break after each event (with curl, use --data-binary)"
    if not line.lstrip().startswith((b"{", b"}", b"[", b"]", b'"')):
        return "Write each event as one JSON object on one line, or use `nemledger import` for a table or a meter file"
    return "Write each event as one JSON object on one line, or put them all in one array, between [ and ]"


def _unknown_type(name: object) -> Problem:
    if name in ("BillIssued", "BillCancelled"):
        return Problem(field="type", message=f"only a billing run writes {name}", cure="Run `nemledger bill`")
    return Problem(
        field="type",
        message="it is missing" if name is None else f"{quoted(name)} is not a type of event",
        cure=f"{suggestion(str(name), SUBMITTED_TYPES)}Use one of {', '.join(SUBMITTED_TYPES)}",
    )


def _follow(path: str, value: Any, kind: inspect.Type) -> tuple[str, Any, inspect.Type]:
    """The field's name, the value that was sent, and the type that was wanted."""
    field = ""
    path = path.removeprefix("key` in `")
    for step in _STEP.finditer(path):
        kind = _required(kind)
        if step[1] and isinstance(kind, inspect.StructType):
            field, value = _joined(field, step[1]), value.get(step[1]) if isinstance(value, dict) else None
            kind = next((f.type for f in kind.fields if f.encode_name == step[1]), inspect.AnyType())
        elif step[2] and isinstance(value, list) and int(step[2]) < len(value):
            field, value = f"{field}[{step[2]}]", value[int(step[2])]
            kind = getattr(kind, "item_type", None) or getattr(kind, "item_types", [inspect.AnyType()])[0]
        elif isinstance(kind, inspect.DictType) and isinstance(value, dict) and value:
            kind = kind.value_type
            key = next((key for key, inner in value.items() if not _fits(inner, kind)), next(iter(value)))
            field, value = _joined(field, key[:80]), value[key]
    return field, value, _required(kind)


def _fits(value: Any, kind: inspect.Type) -> bool:
    try:
        msgspec.convert(value, kind.cls if isinstance(kind, inspect.StructType) else Decimal)
    except msgspec.ValidationError:
        return False
    return True


def _required(kind: inspect.Type) -> inspect.Type:
    return kind.types[0] if isinstance(kind, inspect.UnionType) else kind


def _invalid_field(said: str, field: str, value: Any, kind: inspect.Type) -> Problem:
    if match := re.fullmatch(r"Object contains unknown field `(.*)`", said, re.DOTALL):
        known = [known.encode_name for known in getattr(kind, "fields", ())]
        cure = f"{suggestion(match[1], known)}The fields here are {', '.join(known)}"
        if match[1] in _SET_BY_THE_LEDGER:
            cure = "Leave it out: the ledger sets it"
        return Problem(field=_joined(field, match[1][:80]), message="there is no such field", cure=cure)
    if match := re.fullmatch(r"Object missing required field `(.*)`", said):
        return Problem(field=_joined(field, match[1]), message="it is missing", cure=f"Add it: {_SCHEMA}")
    if said.startswith("value "):
        message, _, cure = said.rpartition(". ")
        return Problem(field=field, message=message, cure=cure)
    shown = "null" if value is None else quoted(value)
    return Problem(field=field, message=f"{shown} is not valid here", cure=_cure_for(kind, str(value), said))


def _cure_for(kind: inspect.Type, value: str, said: str) -> str:
    match kind:
        case inspect.DateType():
            return "Give a real date, written YYYY-MM-DD"
        case inspect.DecimalType():
            return _PLAIN_DECIMAL
        case inspect.LiteralType():
            choices = [str(choice) for choice in kind.values]
            return f"{suggestion(value, choices)}Use one of {', '.join(choices)}"
        case inspect.StrType():
            return "Write it as text, in quotes"
        case inspect.BoolType():
            return "Write true or false, without quotes"
        case inspect.IntType() if re.match(r"[0-9]{1,2}(:| ?[ap]m)", value, re.IGNORECASE):
            return "Write a whole hour from 0 to 24, without quotes, such as 16 for 4 PM"
        case inspect.IntType():
            return "Write a whole number, without quotes"
    return f"{said[:200]}: {_SCHEMA}"


def _joined(field: str, name: str) -> str:
    return f"{field}.{name}" if field else name
