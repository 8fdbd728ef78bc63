"""Trade a token for a session, and end it again."""

import re

from nemledger.access.tokens import authenticate
from nemledger.web.desk.sessions import COOKIE, new_key
from nemledger.web.desk.visit import Reply, Visit, redirect

# One word of path and a query: nothing that a browser could take for another site.
_OWN_PAGE = re.compile(r"/[a-z-]*(\?[!-~]*)?")


def sign_in_page(visit: Visit, status: int = 200, problem: str | None = None) -> Reply:
    if visit.user and not problem:
        return redirect(_next(visit))
    # The form's protection against forgery hangs on the cookie, so a stranger gets one too.
    visit.key = visit.key or new_key()
    return _with_cookie(visit.page("sign_in.html", status, problem=problem, next=_next(visit)), visit, visit.key)


def sign_in(visit: Visit) -> Reply:
    secret = (visit.optional("token") or "").strip()
    if authenticate(visit.ledger, secret) is None:
        return sign_in_page(visit, 401, "That token is unknown, or has been revoked. Check that all of it was pasted.")
    visit.sessions.end(visit.key)
    return _with_cookie(redirect(_next(visit)), visit, visit.sessions.start(secret))


def sign_out(visit: Visit) -> Reply:
    visit.sessions.end(visit.key)
    return _with_cookie(redirect("/sign-in"), visit, new_key())


def _next(visit: Visit) -> str:
    wanted = visit.optional("next") or "/"
    return wanted if _OWN_PAGE.fullmatch(wanted) else "/"


def _with_cookie(reply: Reply, visit: Visit, key: str) -> Reply:
    # Lax, so that a link to a bill in an email opens it. No GET changes anything.
    reply.set_cookie(COOKIE, key, httponly=True, samesite="lax", secure=visit.is_secure)
    return reply
