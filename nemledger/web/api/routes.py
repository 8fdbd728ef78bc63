"""The API's routes. Each request is authenticated, then authorised, and only then is its input read."""

from functools import cache
from typing import Any

from litestar import Request, Response, Router, get
from litestar.exceptions import ClientException, InternalServerException, NotAuthorizedException
from litestar.handlers import HTTPRouteHandler

from ledger.storage.codec import encode_public
from nemledger.access.permissions import require
from nemledger.access.tokens import Token
from nemledger.api import Ledger
from nemledger.reports.text import safe_file_name
from nemledger.web import work
from nemledger.web.api import inquiries, openapi, reading, writing
from nemledger.web.api.operation import JSON_LINES, PREFIX, Call, Download, EventBatch, Operation
from nemledger.web.api.queries import parse_query
from nemledger.web.envelope import note_token
from tariffs.exact import exact

OPERATIONS = (
    Operation("POST", "/events", "append", writing.append, EventBatch),
    Operation("GET", "/events", "read", reading.feed),
    Operation("POST", "/billing-runs", "bill", writing.run_billing, writing.BillingOrder),
    Operation("GET", "/statements", "read", reading.statements),
    Operation("GET", "/bills", "read", reading.bills),
    Operation("GET", "/history", "read", reading.history),
    Operation("GET", "/accounts", "read", reading.accounts),
    Operation("GET", "/explain", "read", inquiries.explain),
    Operation("GET", "/diff", "read", inquiries.diff),
    Operation("POST", "/what-if", "what-if", inquiries.what_if, EventBatch),
    Operation("GET", "/audit", "read", inquiries.audit),
    Operation("GET", "/reproduce", "read", inquiries.reproduce),
    Operation("GET", "/bundle", "read", inquiries.bundle),
)


def router(ledger: Ledger) -> Router:
    @get("/health")
    async def health() -> openapi.Health:
        await work.read(ledger.position)
        return openapi.Health("ok")

    @get("/openapi.json")
    async def schema() -> Response[bytes]:
        return Response(await work.read(_schema), media_type="application/json")

    return Router("/", route_handlers=[health, schema, *(_handler(ledger, each) for each in OPERATIONS)])


def _handler(ledger: Ledger, operation: Operation) -> HTTPRouteHandler:
    query_type = operation.query

    async def handle(request: Request[Any, Any, Any]) -> Response[bytes]:
        token = await _bearer(ledger, request)
        require(token.role, operation.action)
        query = parse_query(request.scope["query_string"], query_type)
        body = await _body(request) if operation.body else b""
        return await work.read(_response, await operation.answer(Call(ledger, token, body), query))

    return HTTPRouteHandler(PREFIX + operation.path, http_method=operation.method, status_code=200)(handle)


async def _bearer(ledger: Ledger, request: Request[Any, Any, Any]) -> Token:
    """The desk's cookie is no use here, so another site cannot make a browser call the API."""
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    token = await work.read(ledger.authenticate, secret.strip()) if scheme.lower() == "bearer" else None
    if token is None:
        raise NotAuthorizedException
    note_token(request.scope, token)
    return token


async def _body(request: Request[Any, Any, Any]) -> bytes:
    try:
        return await request.body()
    except InternalServerException:
        # That is what Litestar calls a client that hangs up halfway.
        raise ClientException from None


@exact
def _response(reply: object) -> Response[bytes]:
    if isinstance(reply, Download):
        disposition = f'attachment; filename="{safe_file_name(reply.name, reply.suffix)}"'
        return Response(reply.content, media_type=JSON_LINES, headers={"Content-Disposition": disposition})
    return Response(encode_public(reply), media_type="application/json")


@cache
def _schema() -> bytes:
    return encode_public(openapi.document(OPERATIONS))
