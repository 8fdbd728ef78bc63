"""The desk in a real Chromium, served by a real `nemledger serve`."""

import csv
import io
import shutil
from decimal import Decimal

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pypdf import PdfReader

from nemledger import verify
from nemledger.web.desk.rendering import url
from nemledger.web.desk.routes import PAGES
from tests.nemledger.web.desk.office import AUGUST, AWKWARD
from tests.nemledger.web.server import serving

expect.set_options(timeout=30_000)

BILL = {"account": "R-401", "date": "2025-12-10"}
# Each address, and what to type and press there first.
TOUR = [
    ("/",),
    ("/accounts",),
    (url("/account", account=AWKWARD),),
    (url("/account", account="GAP-1", as_of="2999-01-01"),),
    (url("/changes", account=AWKWARD, **{"from": 1}),),
    (url("/bill", **BILL),),
    (url("/revisions", **BILL),),
    (url("/event", id="demo-R-403-2025-07-10", day="2025-06-12"),),
    (url("/event", id="demo-time-of-use-2023"),),
    (url("/reads", account=AWKWARD),),
    (url("/correction", id=f"{AWKWARD}-again"), {"Delivered kWh": "5", "Reason": "Why"}, "Preview the effect"),
    (url("/voiding", id=f"{AWKWARD}-on"), {"Reason": "Why"}, "Preview the effect"),
    (url("/surplus-election", account=AWKWARD),),
    (url("/billing-election", account=AWKWARD),),
    (url("/adjustment", account=AWKWARD),),
    (url("/another-rate", account="TOU-1"), {}, "Preview the effect"),
    (url("/balance", account="R-401"),),
    (url("/missing-read", account="TOU-1"),),
    (url("/fee", account=AWKWARD),),
    (url("/refund", account="S-201"),),
    (url("/returned-payment", id="cheque"), {}, "Preview the effect"),
    (url("/move", account="R-401"), {"Date of the move": "2025-12-10", "Reason": "Why"}, "Preview the effect"),
    (url("/customer", account=AWKWARD),),
    (url("/forget", account=AWKWARD),),
    ("/utility",),
    ("/month",),
    (url("/upload", kind="meter"),),
    ("/doubts",),
    ("/pending",),
    (url("/run", run="last"),),
    ("/audit", {}, "Run the audit"),
    (url("/reproduce", **BILL),),
    ("/reports",),
    (url("/report", kind="journal", format="page", summary="on"),),
    (url("/account", account="W" * 200),),
]


@pytest.fixture(scope="module")
def server(browser, troubled_file, tmp_path_factory):
    """For tests that store nothing."""
    with serving(shutil.copy(troubled_file, tmp_path_factory.mktemp("browser") / "town.db")) as running:
        yield running


@pytest.fixture
def page(browser):
    """Fails the test if a page breaks the content security policy, or asks another host for anything."""
    context, faults = browser.new_context(), []
    opened = context.new_page()
    opened.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
    opened.on("request", lambda sent: sent.url.startswith(("http://127.0.0.1:", "data:")) or faults.append(sent.url))
    yield opened
    context.close()
    assert faults == []


def sign_in(page, server, role):
    page.goto(server.url)
    page.get_by_label("Your token").fill(server.tokens[role])
    press(page, "Sign in")


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name).first.click()


def unfold(page, name):
    page.locator("summary", has_text=name).click()


def find(page, text):
    page.get_by_role("searchbox").fill(text)
    press(page, "Find")


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    return started.value


def faults_of(page):
    """By axe, and at the width of a phone."""
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    page.set_viewport_size({"width": 320, "height": 700})
    faults = [(page.url, "scrolls sideways")] if page.evaluate("document.documentElement.scrollWidth") > 320 else []
    broken = "each => each.offsetHeight > 1.9 * parseFloat(getComputedStyle(each).fontSize)"
    if page.evaluate(f"[...document.querySelectorAll('bdi.account')].some({broken})"):
        faults.append((page.url, "breaks an account number"))
    page.set_viewport_size({"width": 1200, "height": 800})
    return faults + [
        (page.url, each["id"], each["nodes"][0]["html"]) for each in Axe().run(page).response["violations"]
    ]


def upload(page, file):
    page.locator("input[type=file]").set_input_files(file)
    press(page, "See what would be stored")


def test_a_whole_month_from_upload_to_mail(page, town, tmp_path):
    main, reads, mended, faults = page.get_by_role("main"), tmp_path / "january.csv", tmp_path / "mended.csv", []
    with serving(town) as server:
        sign_in(page, server, "billing")
        follow(page, "The month")
        follow(page, "Upload a file")
        download(page, "Download its next month's reads").save_as(reads)
        upload(page, reads)
        expect(main).to_contain_text("1 account set aside")
        faults += faults_of(page)
        page.get_by_role("button", name="Store only the sound accounts").dblclick()
        expect(main).to_contain_text("7 events stored from january.csv")
        faults += faults_of(page)

        mended.write_bytes(
            download(page, "Download the rest, with reasons").path().read_bytes().replace(b",5I0,", b",510,")
        )
        follow(page, "Upload another file")
        upload(page, mended)
        press(page, "Store all of it")

        follow(page, "Next: see the doubts")
        expect(page.locator(".doubt").first).to_contain_text("U-301")
        faults += faults_of(page)
        follow(page, "Correct the read")
        page.get_by_label("Delivered kWh").fill("590")
        page.get_by_label("Reason").fill("A nought too many")
        press(page, "Preview the effect")
        press(page, "Store this")
        while page.locator(".doubt").count():
            page.get_by_label("Or say why").first.fill("It will be read next week")
            with page.expect_navigation():
                page.get_by_role("button", name="Accept").first.click()

        follow(page, "Next: check the register")
        expect(main).to_contain_text("8 bills, posting")
        faults += faults_of(page)
        page.get_by_role("button", name="Issue these bills").dblclick()
        register, mail = download(page, "Download the register"), download(page, "Download the mail")

    run = town.runs()[-1]
    rows = list(csv.DictReader(register.path().read_text("utf-8-sig").splitlines()))
    printed = " ".join(each.extract_text() for each in PdfReader(mail.path()).pages)
    assert (run.bills, run.total) == (8, sum(Decimal(row["posted"]) for row in rows))
    assert all(town.directory_entry(row["account"]).name.upper() in printed.upper() for row in rows)
    assert "590 kWh" in printed and "5,900" not in printed
    assert (town.audit().ok, faults) == (True, [])


def test_a_whole_dispute(page, town):
    main, start = page.get_by_role("main"), town.position()
    with serving(town) as server:
        sign_in(page, server, "dispute")
        find(page, "401")
        follow(page, "Why $374.04?")
        expect(page.get_by_text("the running balance came to $351.18")).to_be_visible()
        expect(page.get_by_text("Riverside Schedule NEM, 2.a(1) and 2.a(2)")).to_be_visible()

        follow(page, "10 Apr 2025")
        follow(page, "Correct this read")
        page.get_by_label("Delivered kWh").fill("459")
        page.get_by_label("Reason").fill("The customer's photo shows 459")
        press(page, "Preview the effect")
        # 100 kWh at $0.14, and the 2.85% rider falls from $10.36 to $9.97.
        expect(page.locator("#change")).to_contain_text("−$14.39")
        assert town.position() == start

        page.get_by_role("button", name="Store this").dblclick()
        expect(main).to_contain_text("9 bills outdated")
        assert [each.recorded_by for each in town.feed(start)] == [server.names["dispute"]]
        expect(page.get_by_role("button", name="Bill this account now")).to_have_count(0)

        press(page, "Sign out")
        sign_in(page, server, "billing")
        follow(page, "R-401")
        press(page, "Bill this account now")
        follow(page, "Why $359.65?")
        paper = download(page, "Download the PDF")
        follow(page, "Compare revisions")
        latest = page.locator("section", has_text="From revision 2 to revision 3")
        expect(latest.locator("mark")).to_contain_text(["$351.18", "$337.18"])
        expect(latest).to_contain_text("The customer's photo shows 459")

        follow(page, "Account R-401")
        unfold(page, "Replay the past")
        evidence = download(page, "Download the evidence")

    assert town.bills("R-401").bills[-1].posted == Decimal("-14.39")
    assert (paper.suggested_filename, evidence.suggested_filename) == ("R-401-2025-12-10-r3.pdf", "R-401.bundle.jsonl")
    assert "$359.65" in PdfReader(paper.path()).pages[0].extract_text()
    checked = verify(evidence.path())
    assert (checked.ok, checked.bills) == (True, len(town.bills("R-401").bills))


def test_the_tour_leaves_out_no_page():
    not_pages = {"/sign-in", "/search", "/bill-pdf", "/evidence", "/sample", "/rejects", "/mail"}
    seen_in_the_month = {"/uploaded"}
    toured = {stop[0].partition("?")[0] for stop in TOUR}

    assert toured | seen_in_the_month == {p.path for p in PAGES if p.method == "GET"} - not_pages


def test_every_page_passes_axe_and_fits_a_phone(page, server):
    page.goto(server.url)
    faults = faults_of(page)
    sign_in(page, server, "billing")
    for address, *steps in TOUR:
        page.goto(server.url + address)
        if steps:
            for label, text in steps[0].items():
                page.get_by_label(label).fill(text)
            press(page, steps[1])
        faults += faults_of(page)

    assert faults == []


def test_the_keyboard_alone_reaches_an_explanation_and_a_preview(page, server):
    keys = page.keyboard

    def tab_to(text):
        for _ in range(40):
            keys.press("Tab")
            if page.evaluate("(document.activeElement.labels?.[0] ?? document.activeElement).innerText").startswith(
                text
            ):
                assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") == "solid"
                return
        pytest.fail(f"Tab never reached {text}")

    def enter(text=""):
        if text:
            expect(page.locator("input:focus")).to_have_count(1)
            keys.type(text)
        with page.expect_navigation():
            keys.press("Enter")

    page.goto(server.url)
    enter(server.tokens["dispute"])
    enter("R-401")
    tab_to("Skip to the content")
    keys.press("Enter")
    tab_to("Why $374.04?")
    enter()
    tab_to("Customer charge")
    expect(page.get_by_text("A fixed charge")).to_be_hidden()
    keys.press("Enter")
    expect(page.get_by_text("A fixed charge")).to_be_visible()

    page.goto(server.url + url("/voiding", id=AUGUST))
    tab_to("Reason")
    enter("Another meter's")
    expect(page.get_by_role("region", name="What this would do")).to_be_focused()
    tab_to("Store this")


def test_print_has_every_explanation_and_says_that_it_is_the_past(page, server):
    sign_in(page, server, "dispute")
    page.goto(server.url + url("/bill", as_of="2999-01-01", **BILL))

    printed = " ".join(" ".join(each.extract_text() for each in PdfReader(io.BytesIO(page.pdf())).pages).split())

    assert "owed whatever was generated" in printed and "You are looking at the past" in printed
    assert "Sign out" not in printed and "Download the PDF" not in printed


def test_an_awkward_name_survives_the_browser(page, server):
    sign_in(page, server, "auditor")
    find(page, AWKWARD)
    expect(page.get_by_role("link", name="Replay before this")).to_have_count(0)
    unfold(page, "Replay the past")
    expect(page.get_by_role("link", name="Replay before this").first).to_be_visible()
    page.get_by_label("As known on").fill("2999-01-01")
    press(page, "Replay")
    follow(page, "Back to the present")

    expect(page.locator("h1 bdi")).to_have_text(AWKWARD)
    expect(page).to_have_title(f"Account {AWKWARD} · nemledger")
    unfold(page, "Replay the past")
    evidence = download(page, "Download the evidence")
    assert evidence.suggested_filename.startswith("b_1_1_e-") and verify(evidence.path()).ok
