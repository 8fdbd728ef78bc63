"""From one line of JSON to a checked event, or to what is wrong with it."""

import json
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Annotated, Any

import msgspec

from ledger.admission.checks.events import check_event
from ledger.admission.checks.reads import MAX_INTERVAL_VALUE
from ledger.admission.checks.values import Faults
from ledger.admission.diagnosis import MAX_DEPTH, diagnose, odd_numbers
from ledger.errors import Problem, Refused, quoted, refusal
from ledger.events import Event, SubmittedEvent
from ledger.storage.codec import encode_public, encode_state
from tariffs.usage import Series

MAX_LINE_BYTES = 8 * 2**20
_INTERVAL_VALUES = list[Annotated[int, msgspec.Meta(ge=0, le=MAX_INTERVAL_VALUE)]]

# What a caller may send: an event, its fields, or its line of JSON.
Submission = Event | Mapping[str, Any] | bytes | str


def _pack(kind: type, values: Any) -> Series:
    if type(values) is not list:
        raise TypeError("Expected `array`")
    try:
        return Series(msgspec.convert(values, _INTERVAL_VALUES))
    except msgspec.ValidationError:
        number, value = next(
            (number, value)
            for number, value in enumerate(values, 1)
            if type(value) is not int or not 0 <= value <= MAX_INTERVAL_VALUE
        )
        raise ValueError(
            f"value {number} is {quoted(value)}. Give whole numbers from 0 to {MAX_INTERVAL_VALUE:,}, "
            "with an exponent for fractions of a watt-hour"
        ) from None


_decode = msgspec.json.Decoder(SubmittedEvent, dec_hook=_pack).decode


def parse(submission: Submission) -> SubmittedEvent:
    """Raises `Refused`, with problems that the caller gives a line. Needs our decimal context."""
    return parse_and_encode(to_line(submission))[0]


def parse_and_encode(line: bytes) -> tuple[SubmittedEvent, bytes]:
    """As `parse`, with the bytes that the event is stored as."""
    if len(line) > MAX_LINE_BYTES:
        raise refusal(f"the line is over {MAX_LINE_BYTES // 2**20} MiB", "Put one event on each line")
    try:
        event: SubmittedEvent = _decode(line)
    except (msgspec.MsgspecError, ValueError, ArithmeticError, RecursionError) as error:
        raise Refused([diagnose(line, error)]) from None
    faults = Faults()
    check_event(event, faults)
    state = encode_state(event)
    if line.rstrip() != state:
        faults.problems += _overlooked(line, event, state)
    if faults.problems:
        raise Refused(faults.problems)
    return event, state


def _overlooked(line: bytes, event: SubmittedEvent, state: bytes) -> Iterator[Problem]:
    """What msgspec takes in silence. Counting characters nearly always rules it out, without parsing again."""
    packed_series = 2 if getattr(event, "intervals", None) else 0
    # It keeps the last of two equal keys.
    if line.count(b":") != state.count(b":") - packed_series:
        yield from _repeated_keys(line)
    # It takes "1_0", and the digits of any script, for a number.
    if line.count(b"_") != state.count(b"_") or not line.isascii() or b"\\u" in line:
        yield from odd_numbers(line, event)


def to_line(submission: Submission) -> bytes:
    """A caller's own objects take the same road as a file, because constructors check nothing."""
    if isinstance(submission, bytes):
        return submission
    if isinstance(submission, str):
        return submission.encode(errors="surrogatepass")
    _refuse_floats(submission, "", 0)
    try:
        return encode_public(dict(submission) if isinstance(submission, Mapping) else submission)
    except (TypeError, ValueError, msgspec.MsgspecError) as error:
        raise refusal(f"this is not an event ({error})", "Send an event, a dict or a line of JSON") from None


def _refuse_floats(value: Any, field: str, depth: int) -> None:
    if isinstance(value, float):
        raise refusal(f"{value!r} is a float, which is not exact", "Pass a Decimal or a string", field=field)
    if depth > MAX_DEPTH:
        raise refusal(f"the event is nested over {MAX_DEPTH} deep", "Send a plain event")
    if isinstance(value, msgspec.Struct):
        value = msgspec.structs.asdict(value)
    if isinstance(value, Mapping):
        for key, inner in value.items():
            if inner is not None and type(inner) not in _EXACT:
                _refuse_floats(inner, f"{field}.{key}".removeprefix("."), depth + 1)
    elif isinstance(value, (list, tuple)) and not set(map(type, value)) <= _EXACT:
        for number, inner in enumerate(value):
            _refuse_floats(inner, f"{field}[{number}]", depth + 1)


_EXACT = {str, int, bool, Decimal}


def _repeated_keys(line: bytes) -> list[Problem]:
    repeated: list[str] = []

    def note(pairs: list[tuple[str, Any]]) -> None:
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                repeated.append(key)
            seen.add(key)

    json.loads(line, object_pairs_hook=note, parse_int=len, parse_float=len)
    return [Problem(field=key, message="it is given twice", cure="Give it once") for key in repeated[:10]]
