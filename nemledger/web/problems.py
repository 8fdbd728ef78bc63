"""Errors as RFC 9457 problem details."""

import logging
import re
from http import HTTPStatus
from typing import Any

import msgspec
from litestar import Request, Response
from litestar.exceptions import HTTPException

from ledger.advice import Door
from ledger.errors import IdConflict, LedgerError, NotFound, Problem, Refused, VersionConflict
from nemledger.access.permissions import Forbidden
from nemledger.common.logs import log
from nemledger.web.doors import API
from nemledger.web.envelope import request_id, token_name

MEDIA_TYPE = "application/problem+json"
MAX_BODY_BYTES = 32 * 2**20

# The first that fits. Any other error of ours is the store's: busy, failed, damaged or too new.
_KINDS: tuple[tuple[type[LedgerError], int, str], ...] = (
    (Forbidden, 403, "forbidden"),
    (IdConflict, 409, "id_conflict"),
    (VersionConflict, 409, "version_conflict"),
    (Refused, 422, "refused"),
    (NotFound, 404, "not_found"),
    (LedgerError, 503, "unavailable"),
)
_HTTP_KINDS = {
    401: ("unauthorized", "the token is missing, unknown or revoked", "Send the header Authorization: Bearer TOKEN"),
    404: ("not_found", "there is no such route", "/openapi.json lists them"),
    405: ("method_not_allowed", "this route does not take that method", "/openapi.json lists each route's method"),
    413: ("too_large", f"the body is over {MAX_BODY_BYTES // 2**20} MiB", "Split it into several batches"),
    500: ("internal", "the server failed", "Its log has the cause, under this request_id"),
}
_QUOTED_OR_STOP = re.compile(r"""'(?:\\.|[^'\\])*'|"[^"]*"|\. """)
_UNAVAILABLE = Problem(message="the ledger cannot be reached", cure="The server's log has the cause")
_HEADERS = {401: {"WWW-Authenticate": 'Bearer realm="nemledger"'}, 503: {"Retry-After": "5"}}


class ProblemDetails(msgspec.Struct, frozen=True, kw_only=True):
    """RFC 9457. Programs tell errors apart by `code`. `more` says that `problems` was cut short."""

    type: str
    title: str
    status: int
    code: str
    detail: str
    problems: tuple[Problem, ...]
    more: bool
    request_id: str


def describe(error: Exception, door: Door = API) -> ProblemDetails:
    """What a client may know of an error. One that is the server's own is logged."""
    if isinstance(error, LedgerError):
        status, code = next((status, code) for kind, status, code in _KINDS if isinstance(error, kind))
        if status >= 500:
            log("store failed", logging.ERROR, detail=str(error))
    else:
        status = error.status_code if isinstance(error, HTTPException) else 500
        if status >= 500:
            log("failed", logging.ERROR, exc_info=error)
        code, message, cure = _HTTP_KINDS.get(status, ("bad_request", "the request is malformed", "See /openapi.json"))
        error = Refused([Problem(message=message, cure=cure)])
    if isinstance(error, Refused):
        error = error.at(door)
    detail = str(error) if isinstance(error, Refused) else door.worded(str(error))
    return ProblemDetails(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        code=code,
        detail=detail,
        problems=error.problems if isinstance(error, Refused) else (_as_problem(detail),),
        more=isinstance(error, Refused) and error.more,
        request_id=request_id(),
    )


def problem_response(request: Request[Any, Any, Any], error: Exception) -> Response[bytes]:
    details = describe(error)
    if isinstance(error, NotFound):
        # The API keeps 404 for routes. An account is a parameter, so an unknown one is a refusal like any other.
        details = msgspec.structs.replace(details, status=422, title=HTTPStatus(422).phrase)
    if details.status == 503 and token_name(request.scope) is None:
        # The store's own words name its file or host, which is not for a caller whom we do not know.
        details = msgspec.structs.replace(details, detail=str(_UNAVAILABLE), problems=(_UNAVAILABLE,))
    headers = _HEADERS.get(details.status, {}) | (getattr(error, "headers", None) or {})
    return Response(msgspec.json.encode(details), status_code=details.status, media_type=MEDIA_TYPE, headers=headers)


def _as_problem(text: str) -> Problem:
    """Such an error's first sentence says what is wrong, and the rest what to do."""
    stop = next((found for found in _QUOTED_OR_STOP.finditer(text) if found[0] == ". "), None)
    message, cure = (text[: stop.start()], text[stop.end() :]) if stop else (text, "")
    return Problem(message=message.removesuffix("."), cure=cure.removesuffix("."))
