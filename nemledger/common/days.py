"""Wherever a method takes a date, it takes one as ISO text too, and the day of a datetime."""

import inspect
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime
from functools import partial, wraps
from types import UnionType
from typing import Any, TypeVar, Union, get_args, get_origin

import msgspec

from ledger.errors import quoted, refusal

T = TypeVar("T")
# From an argument's name and what was given, to what the method is handed.
Reading = Callable[[str, Any], Any]


def taking_any_day(kind: type[T]) -> type[T]:
    """Goes by each method's annotations, so that a method which is added cannot be forgotten."""
    for name, method in list(vars(kind).items()):
        if inspect.isfunction(method) and (readings := _readings(method)):
            setattr(kind, name, _reading_first(method, readings))
    return kind


def _reading_first(method: Callable[..., T], readings: dict[str, Reading]) -> Callable[..., T]:
    @wraps(method)
    def with_days(*args: Any, **kwargs: Any) -> T:
        call = inspect.signature(method).bind(*args, **kwargs)
        call.arguments.update(_read(readings, call.arguments))
        return method(*call.args, **call.kwargs)

    return with_days


def _read(readings: dict[str, Reading], given: dict[str, Any]) -> dict[str, Any]:
    return {name: read(name, given[name]) for name, read in readings.items() if name in given}


def _readings(annotated: Any) -> dict[str, Reading]:
    annotations = inspect.get_annotations(annotated)
    return {name: read for name, kind in annotations.items() if name != "return" and (read := _reading_of(kind))}


def _reading_of(annotation: Any) -> Reading | None:
    kinds = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    if datetime in kinds:
        return None
    for kind in kinds:
        read: Reading
        if kind is date:
            read = _day
        elif get_args(kind) in ((date,), (date, ...)):
            read = _days
        elif isinstance(kind, type) and issubclass(kind, msgspec.Struct) and (readings := _readings(kind)):
            read = partial(_fields, readings)
        else:
            continue
        # A method that takes text anyway has its own words for bad text.
        left_alone = tuple(other for other in (type(None), str) if other in kinds)
        return partial(_unless, left_alone, read)
    return None


def _unless(left_alone: tuple[type, ...], read: Reading, name: str, given: object) -> object:
    return given if isinstance(given, left_alone) else read(name, given)


def _day(name: str, given: object) -> date:
    with suppress(ValueError, TypeError):
        if isinstance(given, date):
            return date(given.year, given.month, given.day)
        if isinstance(given, str) and re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", given):
            return date.fromisoformat(given)
    raise refusal(f"{quoted(given)} is not a date", "Give a date, or text such as 2026-12-31", field=name)


def _days(name: str, given: object) -> list[date]:
    if isinstance(given, (str, bytes)) or not isinstance(given, Iterable):
        raise refusal(f"{quoted(given)} is not a list of dates", "Wrap one date in a list", field=name)
    return [_day(name, each) for each in given]


def _fields(readings: dict[str, Reading], _name: str, given: object) -> object:
    if not isinstance(given, msgspec.Struct):
        return given
    return msgspec.structs.replace(given, **_read(readings, msgspec.structs.asdict(given)))
