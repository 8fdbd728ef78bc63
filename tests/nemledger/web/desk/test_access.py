import time

import pytest

from nemledger.web.desk import sessions
from nemledger.web.desk.routes import PAGES
from nemledger.web.desk.serving import MAX_FORM_BYTES
from tests.nemledger.web.desk.office import AUGUST, Markup, text_of
from tests.support import read

FORMS = {"/reads", "/correction", "/voiding", "/surplus-election", "/billing-election", "/adjustment"}
OFFICE = {"/billing-run", "/missing-read", "/fee", "/refund", "/returned-payment", "/move", "/forget", "/utility"}
OFFICE |= {"/upload", "/issue"}
AFTER_AN_UPLOAD = {"/uploaded", "/rejects"}
CLOSED_TO = {"billing": set(), "dispute": OFFICE, "auditor": FORMS | OFFICE | {"/another-rate", "/customer", "/accept"}}
SUBJECT = {"account": "R-401", "id": AUGUST, "date": "2025-12-10", "from": "1", "kind": "caps"}


def csrf_of(desk):
    return Markup(desk.get("/reports")).forms["/sign-out"]["csrf"]


def ask(desk, page, **more):
    where = {"params": SUBJECT} if page.method == "GET" else {"data": SUBJECT | more}
    return desk.client.request(page.method, page.path, follow_redirects=False, **where)


def test_a_stranger_is_sent_to_sign_in_from_every_page(desk_of):
    stranger = desk_of()
    csrf = Markup(stranger.get("/sign-in")).forms["/sign-in"]["csrf"]

    replies = [ask(stranger, page, csrf=csrf) for page in PAGES if page.path != "/sign-in"]

    assert {(r.status_code, r.headers["location"].partition("?")[0], r.content) for r in replies} == {
        (303, "/sign-in", b"")
    }


@pytest.mark.parametrize("role", CLOSED_TO)
def test_each_role_is_offered_and_allowed_only_its_own_work(town, desk_of, role):
    town.append(town.draft_read_correction(AUGUST, received_kwh=500, reason="So that a bill is outdated"))
    town.append([read("2025-12-10", "2026-01-10", 5900, 165, "U-301")])
    desk, corrected = desk_of(role), town.history("R-401")[-1].event.id
    shown = ("/account", "/bill", "/event", "/balance", "/customer", "/month", "/pending")
    pages = [Markup(desk.get(path, **SUBJECT | {"id": corrected})) for path in shown]
    pages.append(Markup(desk.get("/doubts")))
    offered = {address.partition("?")[0] for page in pages for address in (*page.links, *page.forms)}
    csrf = csrf_of(desk)

    replies = [(page.path, ask(desk, page, csrf=csrf).status_code) for page in PAGES if "/sign-" not in page.path]

    assert {path for path, status in replies if status == 403} - AFTER_AN_UPLOAD == CLOSED_TO[role]
    assert CLOSED_TO["auditor"] - offered == CLOSED_TO[role]
    assert [reply for reply in replies if reply[1] >= 500] == []


def test_no_form_works_without_its_own_sessions_secret(town, desk_of):
    desk, anothers, before = desk_of("billing"), csrf_of(desk_of("auditor")), town.position()

    replies = [ask(desk, page, csrf=csrf) for page in PAGES if page.method == "POST" for csrf in ("", "é", anothers)]

    assert {reply.status_code for reply in replies} == {403}
    assert town.position() == before


def test_the_cookie_is_new_after_signing_in_and_holds_no_token(town, desk_of):
    desk, token = desk_of(), town.create_token("front", "dispute").token
    form = Markup(desk.get("/account", account="R-401")).forms["/sign-in"]
    strangers = desk.client.cookies[sessions.COOKIE]

    reply = desk.client.post("/sign-in", data=form | {"token": f" {token} "}, follow_redirects=False)

    cookie = reply.headers["set-cookie"]
    assert reply.headers["location"] == "/account?account=R-401"
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie
    assert token not in cookie and strangers not in cookie


def test_the_cookie_is_secure_over_https(desk_of):
    client = desk_of().client

    assert "Secure" in client.get(client.base_url.copy_with(scheme="https", path="/sign-in")).headers["set-cookie"]


@pytest.mark.parametrize(
    ("headers", "is_secure"),
    [
        ({"X-Forwarded-Proto": "https, http"}, True),
        ({"Forwarded": 'for=192.0.2.7;proto="https"'}, True),
        ({"Origin": "https://desk.example"}, True),
        ({"X-Forwarded-Proto": "http", "Origin": "http://desk.example"}, False),
    ],
)
def test_the_cookie_is_secure_behind_a_proxy_on_any_machine(desk_of, headers, is_secure):
    assert ("Secure" in desk_of().client.get("/sign-in", headers=headers).headers["set-cookie"]) == is_secure


def test_a_wrong_token_is_refused_and_not_shown_again(desk_of):
    desk = desk_of()

    reply = desk.submit(desk.get("/"), token="nem_mistyped")

    assert (reply.status_code, "mistyped" in reply.text) == (401, False)
    assert "unknown, or has been revoked" in text_of(reply)


@pytest.mark.parametrize("wanted", ["//elsewhere.invalid", "/\\elsewhere.invalid", "https://elsewhere.invalid", "/\n"])
def test_signing_in_never_leads_to_another_site(clerk, wanted):
    assert clerk.client.get("/sign-in", params={"next": wanted}, follow_redirects=False).headers["location"] == "/"


def test_revoking_a_token_ends_its_sessions(town, clerk):
    town.revoke_token("dispute")

    assert clerk.get("/account", account="R-401").url.path == "/sign-in"


def test_a_copy_of_the_cookie_is_useless_after_signing_out(clerk):
    copy = {"Cookie": f"{sessions.COOKIE}={clerk.client.cookies[sessions.COOKIE]}"}
    assert clerk.client.get("/reports", headers=copy, follow_redirects=False).status_code == 200

    clerk.submit(clerk.get("/reports"), "/sign-out")

    assert clerk.client.get("/reports", headers=copy, follow_redirects=False).status_code == 303


def test_sessions_end_with_time_and_one_token_cannot_crowd_out_another(monkeypatch):
    table = sessions.Sessions()
    others, first = table.start("other"), table.start("busy")
    last = [table.start("busy") for _ in range(sessions.MAX_SESSIONS_PER_TOKEN)][-1]
    assert [table.token_of(key) for key in (others, first, last)] == ["other", None, "busy"]

    later = time.time() + sessions.LIFETIME_SECONDS + 1
    monkeypatch.setattr(sessions.time, "time", lambda: later)

    assert table.token_of(last) is None


def test_an_oversized_form_is_refused_with_its_limit(clerk):
    reply = clerk.submit(clerk.get("/audit"), seal="x" * MAX_FORM_BYTES)

    assert (reply.status_code, "up to 256 KiB" in text_of(reply)) == (413, True)
