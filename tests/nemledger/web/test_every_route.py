"""Every route of the app, with every role and with none. A new route fails here until it is listed."""

import re

import pytest

from nemledger.web.app import create_app

ANYONE = {None, "billing", "dispute", "auditor"}
READERS = {"billing", "dispute", "auditor"}
STAFF = {"billing", "dispute"}
BILLING = {"billing"}

FORMS = ("/correction", "/voiding", "/surplus-election", "/billing-election", "/adjustment", "/another-rate")
OFFICE_FORMS = ("/missing-read", "/fee", "/refund", "/returned-payment", "/move", "/forget", "/utility")
SETTINGS = ("utility", "register-layout", "journal-codes")
WHO_MAY = {
    "GET /health": ANYONE,
    "GET /openapi.json": ANYONE,
    "GET /sign-in": ANYONE,
    "POST /sign-in": ANYONE,
    "GET /static/desk.css": ANYONE,
    "GET /static/icon.svg": ANYONE,
    "POST /api/v1/events": STAFF,
    "POST /api/v1/what-if": STAFF,
    "POST /api/v1/billing-runs": BILLING,
    "GET /api/v1/events": READERS,
    "GET /api/v1/statements": READERS,
    "GET /api/v1/bills": READERS,
    "GET /api/v1/history": READERS,
    "GET /api/v1/accounts": READERS,
    "GET /api/v1/explain": READERS,
    "GET /api/v1/diff": READERS,
    "GET /api/v1/audit": READERS,
    "GET /api/v1/reproduce": READERS,
    "GET /api/v1/bundle": READERS,
    **{
        f"GET /api/v1/{path}": READERS
        for path in ("balance", "review", "runs", "report", "pdf", *SETTINGS, "directory")
    },
    **{f"POST /api/v1/import/{kind}": BILLING for kind in ("reads", "payments", "accounts", "meter")},
    **{f"POST /api/v1/import/{kind}": BILLING for kind in ("program", "rate", "urdb", "export-prices")},
    "GET /api/v1/programs": READERS,
    "GET /api/v1/rates": READERS,
    "POST /api/v1/compare": READERS,
    **{f"PUT /api/v1/{path}": BILLING for path in SETTINGS},
    "POST /api/v1/accept": STAFF,
    "PUT /api/v1/directory": STAFF,
    "POST /api/v1/forget": BILLING,
    "POST /api/v1/return-payment": BILLING,
    "POST /sign-out": READERS,
    "GET /": READERS,
    "GET /search": READERS,
    "GET /accounts": READERS,
    "GET /account": READERS,
    "GET /balance": READERS,
    "GET /changes": READERS,
    "GET /bill": READERS,
    "GET /revisions": READERS,
    "GET /bill-pdf": READERS,
    "GET /event": READERS,
    "GET /audit": READERS,
    "POST /audit": READERS,
    "GET /reproduce": READERS,
    "GET /evidence": READERS,
    "GET /reports": READERS,
    "GET /report": READERS,
    "GET /reads": STAFF,
    **{f"{method} {form}": STAFF for form in (*FORMS, "/customer") for method in ("GET", "POST")},
    **{f"{method} {form}": BILLING for form in OFFICE_FORMS for method in ("GET", "POST")},
    **{f"GET {page}": READERS for page in ("/month", "/sample", "/doubts", "/pending", "/run", "/mail")},
    **{f"GET {page}": BILLING for page in ("/upload", "/uploaded", "/rejects")},
    "POST /accept": STAFF,
    "POST /upload": BILLING,
    "POST /issue": BILLING,
    "POST /billing-run": BILLING,
}
API = [route for route in WHO_MAY if " /api/" in route]
DESK = [route for route in WHO_MAY if route not in API]


@pytest.fixture(scope="module")
def browser(api):
    """Starts a new visit each time, signed in as a role or not at all. Returns its form fields too."""
    client = api.client()

    def csrf(path):
        return {"csrf": re.search(r'name="csrf" value="(\w+)"', client.get(path).text)[1]}

    def visit(role):
        client.cookies.clear()
        fields = csrf("/sign-in")
        if role:
            assert client.post("/sign-in", data=fields | {"token": api.tokens[role]}).status_code == 303
            fields = csrf("/reports")
        return client, fields

    return visit


def outcome(reply):
    """No route is given its parameters, so one that lets a caller in may well go on to refuse."""
    assert reply.status_code < 500, reply.text
    if reply.status_code == 401 or reply.headers.get("location", "").startswith("/sign-in"):
        return "asked for a token"
    return "forbidden" if reply.status_code == 403 else "let in"


def expected(route, role):
    return "let in" if role in WHO_MAY[route] else "forbidden" if role else "asked for a token"


def test_every_route_is_listed(office):
    routes = {f"{method} {route.path}" for route in create_app(office).routes for method in route.methods or ["ANY"]}
    assert {route for route in routes if not route.startswith("OPTIONS")} == WHO_MAY.keys()


@pytest.mark.parametrize("role", sorted(ANYONE, key=str))
def test_the_api_lets_in_only_the_roles_listed(api, role):
    client = api.client(role)
    assert {route: outcome(client.request(*route.split())) for route in API} == {
        route: expected(route, role) for route in API
    }


@pytest.mark.parametrize("role", sorted(ANYONE, key=str))
def test_the_desk_lets_in_only_the_roles_listed(api, browser, role):
    found = {}
    for route in DESK:
        (method, path), (client, fields) = route.split(), browser(role)
        fields |= {"token": api.tokens["auditor"]} if path == "/sign-in" else {}
        found[route] = outcome(client.request(method, path, data=fields if method == "POST" else None))

    # Signing out leads to the sign-in page as well.
    assert found == {route: expected(route, role) for route in DESK} | {"POST /sign-out": "asked for a token"}


def test_no_form_is_taken_without_its_csrf_field(browser):
    client, _ = browser("billing")
    posts = [route.split() for route in DESK if route.startswith("POST")]
    assert {outcome(client.request(*post)) for post in posts} == {"forbidden"}


def test_the_desks_cookie_does_not_open_the_api(browser):
    client, _ = browser("billing")
    assert {client.request(*route.split()).status_code for route in API} == {401}


def test_options_tells_nothing_but_a_routes_methods(api):
    client = api.client()
    replies = [client.options(route.split()[1]) for route in WHO_MAY]
    assert {(reply.status_code, reply.content) for reply in replies} == {(204, b"")}
