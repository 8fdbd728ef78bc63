"""What stands between a request and its view: the session, the role, the form's origin, and error pages."""

import inspect
from collections.abc import Awaitable, Callable
from typing import Any, Literal, cast
from urllib.parse import parse_qsl

import msgspec
from litestar import Request
from litestar.datastructures import UploadFile
from litestar.exceptions.http_exceptions import RequestEntityTooLarge
from litestar.handlers import HTTPRouteHandler

from ledger.errors import Problem, refusal
from ledger.storage.application import Store
from nemledger.access.permissions import Action, Forbidden, require
from nemledger.access.tokens import authenticate
from nemledger.accounts.directory import utility
from nemledger.web import work
from nemledger.web.desk.rendering import url
from nemledger.web.desk.sessions import COOKIE, Sessions, is_key
from nemledger.web.desk.uploads import Upload
from nemledger.web.desk.visit import Reply, Visit, redirect
from nemledger.web.doors import DESK
from nemledger.web.envelope import note_token
from nemledger.web.problems import MAX_BODY_BYTES, describe
from tariffs.exact import exact

MAX_FORM_BYTES = 256 * 2**10

_FORM_LIMIT = f"A form may hold up to {MAX_FORM_BYTES // 2**10} KiB."
_FILE_LIMIT = f"A file may hold up to {MAX_BODY_BYTES // 2**20} MiB. Split it, or zip it if it is a meter file."
_HEADINGS = {
    403: "That is not allowed",
    404: "Not found",
    413: "That is too much to send",
    422: "That cannot be done",
    503: "The ledger cannot answer",
}
_FORGED = Problem(
    message="This form has expired, or did not come from the desk, so nothing was done",
    cure="Open the page again, with cookies allowed",
)


class Page(msgspec.Struct, frozen=True):
    """`action` is what the role must allow, or None if no sign-in is needed. `replays` takes `as_of`.

    A plain view runs on a thread, among the writers if it `locks` the ledger, as catching up the list of
    accounts may. A coroutine hands its slow work to `web.work` itself.
    """

    method: Literal["GET", "POST"]
    path: str
    view: Callable[[Visit], Reply] | Callable[[Visit], Awaitable[Reply]]
    action: Action | None = "read"
    replays: bool = False
    locks: bool = False
    takes_a_file: bool = False


def handler(page: Page, ledger: Store, sessions: Sessions) -> HTTPRouteHandler:
    async def answer(request: Request[Any, Any, Any]) -> Reply:
        cookie, query = request.cookies.get(COOKIE, ""), _parsed(request.scope["query_string"])
        key = cookie if is_key(cookie) else ""
        visit = Visit(
            ledger, sessions, page.path, query, key, request.scope["scheme"] == "https", page.method == "POST"
        )
        try:
            if token := sessions.token_of(key):
                await work.read(_recognise, visit, token)
            if visit.user:
                note_token(request.scope, visit.user)
            elif page.action:
                wanted = url(page.path, **query) if page.method == "GET" else "/"
                return redirect(url("/sign-in", next=None if wanted == "/" else wanted))
            if page.action:
                require(visit.token.role, page.action)
            if page.method == "POST":
                visit.fields, visit.file = await _sent(request, page)
                if not sessions.is_own_form(key, visit.fields.get("csrf", "")):
                    raise Forbidden([_FORGED])
            return await _run(page, visit)
        except Exception as error:
            return _error_page(visit, page, error)

    limit = MAX_FORM_BYTES + (MAX_BODY_BYTES if page.takes_a_file else 0)
    return HTTPRouteHandler(page.path, http_method=page.method, request_max_body_size=limit)(answer)


async def _sent(request: Request[Any, Any, Any], page: Page) -> tuple[dict[str, str], Upload | None]:
    if not page.takes_a_file:
        return _parsed(await request.body()), None
    try:
        form = await request.form()
    except (ValueError, LookupError):
        raise refusal("the form is not in UTF-8", "Send it from the desk's own page") from None
    try:
        file = form.get("file")
        upload = Upload(file.filename, await file.read()) if isinstance(file, UploadFile) else None
        return {name: value for name, value in form.items() if isinstance(value, str)}, upload
    finally:
        await form.close()


def _recognise(visit: Visit, token: str) -> None:
    with visit.ledger.reading():
        visit.user = authenticate(visit.ledger, token)
        visit.utility = utility(visit.ledger)


async def _run(page: Page, visit: Visit) -> Reply:
    if page.replays and visit.optional("as_of"):
        await work.read(visit.replay)
    if inspect.iscoroutinefunction(page.view):
        return cast(Reply, await page.view(visit))
    on_a_thread = work.write if page.locks else work.read
    return await on_a_thread(exact(cast(Callable[[Visit], Reply], page.view)), visit)


def _parsed(encoded: bytes) -> dict[str, str]:
    return dict(parse_qsl(encoded.decode(errors="replace"), keep_blank_values=True))


def _error_page(visit: Visit, page: Page, error: Exception) -> Reply:
    details = describe(error, DESK)
    sentences = details.detail.splitlines()
    if isinstance(error, RequestEntityTooLarge):
        sentences = [f"{_FILE_LIMIT if page.takes_a_file else _FORM_LIMIT} Nothing was stored."]
    elif details.status == 500 or (details.status > 500 and visit.user is None):
        # The store's own words name its file or host, which is not for a stranger.
        sentences = [f"The server's log has the cause, under the request id {details.request_id}."]
    heading = _HEADINGS.get(details.status, "Something went wrong")
    account = visit.optional("account") if visit.user else None
    return visit.page("error.html", details.status, heading=heading, sentences=sentences, account=account)
