"""What an event of the rate book says, apart from how it was written, and how two of them differ."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import msgspec

from ledger.admission.filling import FILLED_IN, full_rules
from ledger.events import ProgramAdopted, RateBookEvent
from tariffs.deriving import adopted_by
from tariffs.exact import tidy
from tariffs.program import Rules

_NOT_CONTENT = ("type", "id", "actor", "reason", "replaces", *FILLED_IN)
_DIFFERENCES_SHOWN = 6


def content_of(event: RateBookEvent) -> dict[str, str]:
    """Every value by its path, in one spelling, so that 1.10 equals 1.1."""
    fields = msgspec.to_builtins(event, builtin_types=[Decimal])
    return {path: value for name in fields if name not in _NOT_CONTENT for path, value in _leaves(name, fields[name])}


def _leaves(path: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(f"{path}.{key}", inner)
    elif isinstance(value, (list, tuple)) and _holds_figures(value):
        for number, inner in enumerate(value):
            yield from _leaves(f"{path}[{number}]", inner)
    else:
        yield path, f"{tidy(value):f}" if isinstance(value, Decimal) else msgspec.json.encode(value).decode()


def differences(stored: RateBookEvent, sent: RateBookEvent) -> str:
    """In words, and empty if there are none. Two adoptions that come to the same rules have none."""
    before, after = content_of(stored), content_of(sent)
    if before != after and isinstance(stored, ProgramAdopted) and isinstance(sent, ProgramAdopted):
        before, after = _rules(stored, stored.full_rules), _rules(sent, full_rules(sent, stored.full_rules))
    said = [
        f"{path.removeprefix('schedule.')} was {before.get(path, 'not given')[:80]} "
        f"and is now {after.get(path, 'not given')[:80]}"
        for path in before | after
        if before.get(path) != after.get(path)
    ]
    more = len(said) - _DIFFERENCES_SHOWN
    return "; ".join(said[:_DIFFERENCES_SHOWN]) + (f"; and {more} more" if more > 0 else "")


def _rules(event: ProgramAdopted, rules: Rules | None) -> dict[str, str]:
    leaves = _leaves("rules", msgspec.to_builtins(rules, builtin_types=[Decimal]))
    uncited = msgspec.json.encode(adopted_by(event.program)).decode()
    return {path: value for path, value in leaves if value != uncited}


def _holds_figures(values: Sequence[Any]) -> bool:
    """Tables and prices, at any depth. A list of hours or names is one value."""
    first = values[0] if values else None
    return _holds_figures(first) if isinstance(first, (list, tuple)) else isinstance(first, (dict, Decimal))
