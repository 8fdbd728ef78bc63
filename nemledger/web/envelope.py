"""What every request gets, routed or not: an id, security headers, and one line in the log."""

import asyncio
import logging
import re
import time
import uuid
from contextlib import suppress
from typing import Any

from litestar.types import ASGIApp
from structlog.contextvars import bound_contextvars, get_contextvars

from nemledger.access.tokens import SECRET_PREFIX, Token
from nemledger.common.logs import log

CONTENT_SECURITY_POLICY = (
    "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
# A handler's own header of the same name wins.
_HEADERS = {
    b"content-security-policy": CONTENT_SECURITY_POLICY.encode(),
    b"x-content-type-options": b"nosniff",
    b"x-frame-options": b"DENY",
    b"referrer-policy": b"same-origin",
    b"cross-origin-opener-policy": b"same-origin",
    b"cross-origin-resource-policy": b"same-origin",
    b"cache-control": b"no-store",
}
_SIGNS_OF_HTTPS = {
    b"x-forwarded-proto": re.compile(rb"(?i)https"),
    b"forwarded": re.compile(rb'(?i)proto="?https'),
    b"origin": re.compile(rb"^https:"),
}
_LINGER_SECONDS, _LINGER_IDLE_SECONDS = 30, 2
_LONGEST_LOGGED_PATH = 200


def request_id() -> str:
    """Of the request under way. It is in the reply's X-Request-ID, and in every line logged meanwhile."""
    return str(get_contextvars().get("request_id", ""))


def note_token(scope: Any, token: Token) -> None:
    """Name the token's holder in this request's line of the log."""
    scope["state"]["token_name"] = token.name


def token_name(scope: Any) -> str | None:
    name: str | None = scope.get("state", {}).get("token_name")
    return name


def enveloped(app: ASGIApp) -> ASGIApp:
    async def serve(scope: Any, receive: Any, send: Any) -> None:
        exchange, started, path = _Exchange(scope, receive, send), time.perf_counter(), scope["path"]
        if _came_by_https(scope):
            scope["scheme"] = "https"
        with bound_contextvars(request_id=uuid.uuid4().hex):
            try:
                await app(scope, exchange.receive, exchange.send)
            finally:
                # Neither the query nor a header is logged, and no path from where a token could begin.
                log(
                    "request",
                    logging.INFO if exchange.status < 500 else logging.ERROR,
                    method=scope["method"],
                    path=path.partition(SECRET_PREFIX)[0][:_LONGEST_LOGGED_PATH],
                    status=exchange.status,
                    ms=round((time.perf_counter() - started) * 1000),
                    token_name=token_name(scope),
                )

    return serve


def _came_by_https(scope: Any) -> bool:
    """By a proxy's word, or the browser's. Anyone is believed, since all that follows is a stricter cookie."""
    return any(name in _SIGNS_OF_HTTPS and _SIGNS_OF_HTTPS[name].search(value) for name, value in scope["headers"])


class _Exchange:
    def __init__(self, scope: Any, receive: Any, send: Any) -> None:
        self._receive, self._send = receive, send
        headers = dict(scope["headers"])
        self._has_unread_body = b"transfer-encoding" in headers or headers.get(b"content-length", b"0") != b"0"
        self.status = 0

    async def receive(self) -> Any:
        message = await self._receive()
        self._has_unread_body = message.get("more_body", False)
        return message

    async def send(self, message: Any) -> None:
        if message["type"] == "http.response.start":
            self.status, own = message["status"], list(message.get("headers", ()))
            named = {name.lower() for name, _ in own}
            added = [header for header in _HEADERS.items() if header[0] not in named]
            message = message | {"headers": [*own, *added, (b"x-request-id", request_id().encode())]}
        elif self._has_unread_body and not message.get("more_body"):
            await self._send(message | {"more_body": True})
            await self._discard_body()
            message = {"type": "http.response.body"}
        await self._send(message)

    async def _discard_body(self) -> None:
        """Closing on a client that is still sending would show it a reset instead of our refusal."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_LINGER_SECONDS):
                while self._has_unread_body:
                    await asyncio.wait_for(self.receive(), _LINGER_IDLE_SECONDS)
