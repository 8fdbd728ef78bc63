"""The OpenAPI document, generated from the operations and their msgspec types."""

from collections.abc import Sequence
from datetime import datetime
from functools import reduce
from importlib import metadata
from operator import or_
from typing import Any, Literal, get_args

import msgspec

from ledger.events import AnyEvent, BillIssued
from nemledger.access.permissions import ROLES_FOR
from nemledger.rate_book.catalogue import event_schema, series_schema
from nemledger.web.api.glossary import Schema, described_parameter, with_described_fields
from nemledger.web.api.operation import PREFIX, EventBatch, File, Operation
from nemledger.web.api.reading import FlatEvent
from nemledger.web.problems import MAX_BODY_BYTES, MEDIA_TYPE, ProblemDetails
from nemledger.web.queries import without_none
from tariffs.statement import Statement

_COMPONENTS = "#/components/schemas/"
_ERRORS = {
    401: "The token is missing, unknown or revoked.",
    403: "The token's role may not do this.",
    409: "An id was used for other content, or an account is not at the expected version.",
    413: f"The body is over {MAX_BODY_BYTES // 2**20} MiB.",
    422: "Refused, with nothing written.",
    503: "The store is busy or has failed. Sending the request again is safe.",
}


class Health(msgspec.Struct, frozen=True):
    status: Literal["ok"]


def document(operations: Sequence[Operation]) -> Schema:
    schemas = _Schemas()
    paths: dict[str, Schema] = {}
    for operation in operations:
        paths.setdefault(PREFIX + operation.path, {})[operation.method.lower()] = _described(operation, schemas)
    health = {"200": _json("The ledger answers.", schemas.of(Health)), **_errors([503], schemas)}
    itself = {"200": _json("This document.", {"type": "object"})}
    paths["/health"] = {"get": {"operationId": "health", "security": [], "responses": health}}
    paths["/openapi.json"] = {"get": {"operationId": "openapi", "security": [], "responses": itself}}
    bearer = {"type": "http", "scheme": "bearer", "description": "From `nemledger token create`."}
    return {
        "openapi": "3.1.0",
        "info": {"title": "nemledger", "version": metadata.version("nemledger")},
        "security": [{"token": []}],
        "paths": paths,
        "components": {"schemas": schemas.components(), "securitySchemes": {"token": bearer}},
    }


def _described(operation: Operation, schemas: "_Schemas") -> Schema:
    summary, _, details = operation.description.partition("\n\n")
    statuses = {401, 422, 503} | ({403} if operation.action != "read" else set())
    statuses |= {413} if operation.body else set()
    statuses |= {409} if operation.body is EventBatch else set()
    content: Schema = {"application/json": {"schema": schemas.of(operation.reply)}} if operation.reply else {}
    done = {"description": "Done.", "content": content | {media_type: {} for media_type in operation.files}}
    described = {
        "operationId": operation.answer.__name__,
        "summary": summary,
        "description": f"{details}\n\nRoles: {', '.join(ROLES_FOR[operation.action])}.".strip(),
        "parameters": [_parameter(field, schemas) for field in msgspec.structs.fields(operation.query)],
        "responses": {"200": done, **_errors(sorted(statuses), schemas)},
    }
    if operation.body is EventBatch:
        batch = {"type": "array", "items": {"$ref": f"{_COMPONENTS}Event"}}
        described["requestBody"] = _json("This array, or one event a line. The content type is ignored.", batch)
    elif operation.body is File:
        file = {"type": "string", "format": "binary"}
        described["requestBody"] = _json("The file as it is, in no form.", file, "application/octet-stream")
    elif operation.body:
        is_needed = operation.method == "PUT"
        body = _json("The whole of it." if is_needed else "Optional.", schemas.of(operation.body))
        described["requestBody"] = body | {"required": is_needed}
    return described


def _parameter(field: msgspec.structs.FieldInfo, schemas: "_Schemas") -> Schema:
    schema = schemas.of(without_none(field.type))
    if not field.required and field.default not in (None, ()):
        schema["default"] = field.default
    told = {"description": schema.pop("description")} if "description" in schema else {}
    return described_parameter(
        {"name": field.encode_name, "in": "query", "required": field.required, "schema": schema} | told
    )


def _json(description: str, schema: Schema, media_type: str = "application/json") -> Schema:
    return {"description": description, "content": {media_type: {"schema": schema}}}


def _errors(statuses: Sequence[int], schemas: "_Schemas") -> Schema:
    return {str(status): _json(_ERRORS[status], schemas.of(ProblemDetails), MEDIA_TYPE) for status in statuses}


class _Schemas:
    """Gives each type's schema, and gathers the components that those refer to."""

    def __init__(self) -> None:
        self._named: Schema = {}

    def of(self, kind: Any) -> Schema:
        (schema,), named = msgspec.json.schema_components(
            [kind], schema_hook=_hook, ref_template=_COMPONENTS + "{name}"
        )
        for name, component in named.items():
            assert self._named.setdefault(name, component) == component, f"two types are named {name}"
        return schema

    def components(self) -> Schema:
        flat = self.of(reduce(or_, map(_logged, get_args(AnyEvent))))
        sent = msgspec.json.decode(msgspec.json.encode(event_schema()).replace(b"#/$defs/", _COMPONENTS.encode()))
        del sent["$schema"]
        # Where a type is both sent and received, the sent form is the wider: it takes numbers for decimals.
        named = self._named | sent.pop("$defs") | {"Event": sent, "FlatEvent": flat}
        return {name: with_described_fields(name, named[name]) for name in sorted(named)}


def _logged(kind: type) -> Any:
    """The type that a `FlatEvent` of this kind would have."""
    added: list[Any] = [("position", int), ("version", int), ("recorded_at", datetime), ("recorded_by", str)]
    added += [("retired_by", str, ""), *([("statement", Statement)] if kind is BillIssued else [])]
    return msgspec.defstruct(
        f"Logged{kind.__name__}", added, bases=(kind,), tag=kind.__name__, frozen=True, kw_only=True
    )


def _hook(kind: type) -> Schema:
    return {"$ref": f"{_COMPONENTS}FlatEvent"} if kind is FlatEvent else series_schema(kind)
