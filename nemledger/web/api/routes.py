"""The API's routes. Each request is authenticated, then authorised, and only then is its input read."""

from functools import cache
from typing import Any

from litestar import Request, Response, Router, get
from litestar.exceptions import ClientException, InternalServerException, NotAuthorizedException
from litestar.handlers import HTTPRouteHandler

from ledger.directory import DirectoryEntry, Utility
from ledger.storage.codec import encode_public
from nemledger.access.permissions import require
from nemledger.access.tokens import Token
from nemledger.api import Ledger
from nemledger.web import work
from nemledger.web.api import directory, files, inquiries, office, openapi, rate_book, reading, writing
from nemledger.web.api.operation import JSON_LINES, PDF, PREFIX, TOML, Call, Download, EventBatch, File, Operation
from nemledger.web.envelope import note_token
from nemledger.web.queries import parse_query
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
    Operation("GET", "/bundle", "read", inquiries.bundle, files=(JSON_LINES,)),
    Operation("GET", "/balance", "read", reading.balance),
    Operation("POST", "/return-payment", "enter", writing.return_payment),
    Operation("POST", "/import/reads", "enter", files.import_reads, File),
    Operation("POST", "/import/payments", "enter", files.import_payments, File),
    Operation("POST", "/import/accounts", "enter", files.import_accounts, File),
    Operation("POST", "/import/meter", "enter", files.import_meter, File),
    Operation("POST", "/compare", "read", files.compare, File),
    Operation("GET", "/programs", "read", rate_book.programs, files=(TOML,)),
    Operation("GET", "/rates", "read", rate_book.rates),
    Operation("POST", "/import/program", "enter", rate_book.import_program, File),
    Operation("POST", "/import/rate", "enter", rate_book.import_rate, File),
    Operation("POST", "/import/urdb", "enter", rate_book.import_urdb, File),
    Operation("POST", "/import/export-prices", "enter", rate_book.import_export_prices, File),
    Operation("GET", "/review", "read", office.review),
    Operation("POST", "/accept", "append", office.accept),
    Operation("GET", "/runs", "read", office.runs),
    Operation("GET", "/report", "read", office.report, files=office.REPORT_FILES),
    Operation("GET", "/pdf", "read", office.pdf, files=(PDF,)),
    Operation("GET", "/directory", "read", directory.directory_entry),
    Operation("PUT", "/directory", "update", directory.set_directory_entry, DirectoryEntry),
    Operation("POST", "/forget", "manage", directory.forget),
    Operation("GET", "/utility", "read", directory.utility),
    Operation("PUT", "/utility", "manage", directory.set_utility, Utility),
    Operation("GET", "/register-layout", "read", directory.register_layout),
    Operation("PUT", "/register-layout", "manage", directory.set_register_layout, directory.RegisterLayout),
    Operation("GET", "/journal-codes", "read", directory.journal_codes),
    Operation("PUT", "/journal-codes", "manage", directory.set_journal_codes, directory.JournalCodes),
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
        headers = {"Content-Disposition": f'attachment; filename="{reply.file_name}"', **reply.headers}
        return Response(reply.content, media_type=reply.media_type.partition(";")[0], headers=headers)
    return Response(encode_public(reply), media_type="application/json")


@cache
def _schema() -> bytes:
    return encode_public(openapi.document(OPERATIONS))
