"""An operation is declared once. Its route, its role check and its part of the schema all follow from that."""

import inspect
from collections.abc import Callable, Coroutine, Mapping
from typing import Any, Literal, TypeVar, get_args, get_type_hints

import msgspec

from ledger.errors import refusal
from nemledger.access.permissions import Action
from nemledger.access.tokens import Token
from nemledger.api import Ledger

PREFIX = "/api/v1"
JSON_LINES, PDF, TOML = "application/x-ndjson", "application/pdf", "application/toml"

S = TypeVar("S", bound=msgspec.Struct)


class Call(msgspec.Struct, frozen=True):
    """Who asks, of which ledger, and with what body."""

    ledger: Ledger
    token: Token
    body: bytes

    def body_as(self, kind: type[S]) -> S:
        try:
            return msgspec.json.decode(self.body, type=kind)
        except (msgspec.MsgspecError, UnicodeError, RecursionError) as error:
            cure = f"Send a JSON object, whose fields are {', '.join(kind.__struct_fields__)}"
            raise refusal(f"the body is not valid ({str(error)[:200]})", cure) from None


class Download(msgspec.Struct, frozen=True):
    """A reply that is a file, to be saved as it is. `file_name` needs no quoting."""

    file_name: str
    content: bytes
    media_type: str
    headers: Mapping[str, str] = {}


class File:
    """Stands for a body that is a user's file, as it is."""


class EventBatch:
    """Stands for a body of events: JSON Lines, or a JSON array."""


Answer = Callable[[Call, Any], Coroutine[Any, Any, Any]]


class Operation(msgspec.Struct, frozen=True):
    """The annotations of `answer` give the query and the reply, and its docstring the description.

    `files` are the media types that a `Download` may have.
    """

    method: Literal["GET", "POST", "PUT"]
    path: str
    action: Action
    answer: Answer
    body: type | None = None
    files: tuple[str, ...] = ()

    @property
    def query(self) -> type[msgspec.Struct]:
        kind: type[msgspec.Struct] = get_type_hints(self.answer)["query"]
        return kind

    @property
    def reply(self) -> Any:
        """The type of its JSON, or None if it always gives a file."""
        kind = get_type_hints(self.answer)["return"]
        return next((each for each in get_args(kind) or [kind] if each is not Download), None)

    @property
    def description(self) -> str:
        return inspect.getdoc(self.answer) or ""
