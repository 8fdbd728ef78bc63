"""Every address of the desk, with what a role must be allowed to do to use it."""

from collections.abc import Callable
from importlib.resources import files

from litestar import Response, Router, get
from litestar.handlers import HTTPRouteHandler

from ledger.storage.application import Store
from nemledger.access.permissions import Action
from nemledger.web.desk import account, bill, event, evidence, home, reports, signing_in
from nemledger.web.desk.forms import details, disputes, missing_read, money, moving, previewing, read_correction
from nemledger.web.desk.forms.details import Details
from nemledger.web.desk.forms.previewing import Form
from nemledger.web.desk.month import billing, doubts, uploading
from nemledger.web.desk.serving import Page, handler
from nemledger.web.desk.sessions import Sessions
from nemledger.web.desk.visit import Reply, Visit

STATIC_FILES = {"desk.css": "text/css", "icon.svg": "image/svg+xml"}


def _form(path: str, make: Callable[[Visit], Form], action: Action = "append") -> tuple[Page, Page]:
    return (
        Page("GET", path, lambda visit: previewing.blank(visit, make(visit)), action),
        Page("POST", path, lambda visit: previewing.submitted(visit, make(visit)), action, locks=action != "what-if"),
    )


def _details(path: str, make: Callable[[Visit], Details], action: Action) -> tuple[Page, Page]:
    return (
        Page("GET", path, lambda visit: details.blank(visit, make(visit)), action),
        Page("POST", path, lambda visit: details.submitted(visit, make(visit)), action, locks=True),
    )


PAGES = (
    Page("GET", "/sign-in", signing_in.sign_in_page, action=None),
    Page("POST", "/sign-in", signing_in.sign_in, action=None),
    Page("POST", "/sign-out", signing_in.sign_out),
    Page("GET", "/", home.home, locks=True),
    Page("GET", "/search", home.search, locks=True),
    Page("GET", "/accounts", home.account_list, locks=True),
    Page("GET", "/account", account.account_page, replays=True),
    Page("GET", "/balance", account.balance_page, replays=True),
    Page("GET", "/changes", account.changes_page, replays=True),
    Page("POST", "/billing-run", account.run_billing, "bill", locks=True),
    Page("GET", "/bill", bill.bill_page, replays=True),
    Page("GET", "/revisions", bill.revisions_page, replays=True),
    Page("GET", "/bill-pdf", bill.bill_pdf, replays=True),
    Page("GET", "/event", event.event_page, replays=True),
    Page("GET", "/reads", event.reads_page, "append"),
    *_form("/correction", read_correction.correction),
    *_form("/voiding", disputes.voiding),
    *_form("/surplus-election", disputes.surplus_election),
    *_form("/billing-election", disputes.billing_election),
    *_form("/adjustment", money.adjustment),
    *_form("/another-rate", disputes.another_rate, "what-if"),
    *_form("/missing-read", missing_read.missing_read, "enter"),
    *_form("/fee", money.fee, "enter"),
    *_form("/refund", money.refund, "enter"),
    *_form("/returned-payment", money.returned_payment, "enter"),
    *_form("/move", moving.move, "enter"),
    *_details("/customer", details.customer, "update"),
    *_details("/forget", details.forgetting, "manage"),
    *_details("/utility", details.utility, "manage"),
    Page("GET", "/month", billing.month_page),
    Page("GET", "/upload", uploading.upload_page, "enter"),
    Page("POST", "/upload", uploading.submitted, "enter", locks=True, takes_a_file=True),
    Page("GET", "/uploaded", uploading.uploaded_page, "enter"),
    Page("GET", "/rejects", uploading.rejects, "enter"),
    Page("GET", "/sample", uploading.sample),
    Page("GET", "/doubts", doubts.doubts_page),
    Page("POST", "/accept", doubts.accepted, "append", locks=True),
    Page("GET", "/pending", billing.pending_page),
    Page("POST", "/issue", billing.run_billing, "bill"),
    Page("GET", "/run", billing.run_page),
    Page("GET", "/mail", billing.mail),
    Page("GET", "/audit", evidence.audit_page),
    Page("POST", "/audit", evidence.run_audit),
    Page("GET", "/reproduce", evidence.reproduction_page),
    Page("GET", "/evidence", evidence.bundle),
    Page("GET", "/reports", reports.reports_page),
    Page("GET", "/report", reports.report_page, replays=True),
)


def router(ledger: Store) -> Router:
    sessions = Sessions()
    pages = [handler(page, ledger, sessions) for page in PAGES]
    return Router("/", route_handlers=[*pages, *(_static(name, kind) for name, kind in STATIC_FILES.items())])


def _static(name: str, media_type: str) -> HTTPRouteHandler:
    """The sign-in page needs these, so they take no token."""
    content = files(__package__).joinpath("static", name).read_bytes()

    @get(f"/static/{name}")
    async def static_file() -> Reply:
        return Response(content, media_type=media_type, headers={"Cache-Control": "max-age=300"})

    return static_file
