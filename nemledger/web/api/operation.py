"""An operation is declared once. Its route, its role check and its part of the schema all follow from that."""

import inspect
from collections.abc import Callable, Coroutine
from typing import Any, Literal, get_type_hints

import msgspec

from nemledger.access.permissions import Action
from nemledger.access.tokens import Token
from nemledger.api import Ledger

PREFIX = "/api/v1"
JSON_LINES = "application/x-ndjson"


class Call(msgspec.Struct, frozen=True):
    """Who asks, of which ledger, and with what body."""

    ledger: Ledger
    token: Token
    body: bytes


class Download(msgspec.Struct, frozen=True):
    """A reply that is a file of JSON Lines, to be saved as it is."""

    name: str
    suffix: str
    content: bytes


class EventBatch:
    """Stands for a body of events: JSON Lines, or a JSON array."""


Answer = Callable[[Call, Any], Coroutine[Any, Any, Any]]


class Operation(msgspec.Struct, frozen=True):
    """The annotations of `answer` give the query and the reply, and its docstring the description."""

    method: Literal["GET", "POST"]
    path: str
    action: Action
    answer: Answer
    body: type | None = None

    @property
    def query(self) -> type[msgspec.Struct]:
        kind: type[msgspec.Struct] = get_type_hints(self.answer)["query"]
        return kind

    @property
    def reply(self) -> Any:
        return get_type_hints(self.answer)["return"]

    @property
    def description(self) -> str:
        return inspect.getdoc(self.answer) or ""
