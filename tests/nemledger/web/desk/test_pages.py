import csv
import io
import re
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qs, urlsplit

import pytest
from litestar.testing import TestClient
from pypdf import PdfReader

from nemledger import REPORT_KINDS, verify
from nemledger.web.app import create_app
from nemledger.web.desk.rendering import day
from tests.nemledger.web.desk.office import AUGUST, AWKWARD, Desk, Markup, text_of
from tests.support import interconnected, rate_book, read

TODAY = datetime.now(UTC).date()


def test_home_shows_the_work_that_waits(town, clerk):
    town.append(town.draft_read_correction(AUGUST, delivered_kwh=700, reason="Read again"))
    town.append([interconnected("LATER", TODAY + timedelta(90), "stockton", rate="Domestic", capacity_kw="10")])

    text = text_of(clerk.get("/"))

    assert "GAP-1 Gap, from 1 Nov 2024 No read covers 2024-11-01 to 2024-12-01" in text
    assert "R-401 Elena Placeholder 5 bills to revise" in text
    assert f"S-201 Ben Example ${town.bills('S-201').refund_due}" in text
    # Of 80 kW, S-201 has 8, S-202 has left, and 10 are promised.
    assert "stockton 62 kW of room" in text


def test_a_deadline_that_has_passed_is_not_listed_as_coming_up(town, clerk):
    soon = TODAY + timedelta(20)
    town.append([interconnected("SOON", soon, "riverside", rate="Domestic")])
    (summary,) = [each for each in town.accounts().accounts if each.account == "SOON"]

    text = text_of(clerk.get("/accounts", list="deadlines"))

    assert f"SOON Active riverside {day(summary.election_deadline)}" in text
    assert "GAP-1" not in text


def test_search_goes_straight_to_a_single_account_and_pages_through_many(town, clerk):
    town.append([interconnected(f"N-{number}", program="biggs", rate="Domestic") for number in range(60)])

    assert clerk.get("/search", search="r-403").url.params["account"] == "R-403"
    assert clerk.get("/search", search="N-1 ").url.params["account"] == "N-1"
    assert "No account is listed" in text_of(clerk.get("/search", search="%"))
    first = clerk.get("/search", search="n-")
    assert "1 to 50 of 60" in text_of(first)
    (onward,) = [link for link in Markup(first).links if "skip=" in link]
    assert "51 to 60 of 60" in text_of(clerk.get(onward))


def test_the_past_is_marked_stays_the_past_and_offers_no_changes(town, desk_of):
    before = next(each.position for each in town.history("R-401") if each.event.id == AUGUST) - 1

    page = (desk := desk_of("billing")).get("/account", account="R-401", as_of=before)

    assert "You are looking at the past" in text_of(page) and "Why $565.96?" in text_of(page)
    assert "374.04" not in page.text and "read again" not in page.text
    onward = [link for link in Markup(page).links if link.startswith(("/bill", "/event"))]
    assert {parse_qs(urlsplit(link).query)["as_of"][0] for link in onward} == {str(before)}
    assert "/adjustment" not in page.text
    assert desk.get("/event", id=AUGUST, as_of=before).status_code == 404
    assert "Change in the statements −$191.92" in text_of(desk.get("/changes", account="R-401", **{"from": before}))


def test_the_control_takes_a_date_with_or_without_a_time(town, clerk):
    last = town.utility().local(town.feed(town.position() - 1)[0].recorded_at)

    for time in ("", f"{last:%H:%M}"):
        page = clerk.get("/account", account="R-401", as_of=last.date(), time=time)
        assert f"as it stood on {day(last)}, {last:%H:%M %Z}" in text_of(page)
        assert f"as_of={town.position()}" in page.text


def test_bills_behind_a_hold_stay_listed_and_a_net_read_shows_no_direction(town, clerk):
    town.append(town.draft_voiding(AUGUST, reason="Another meter's"))

    assert text_of(clerk.get("/account", account="R-401")).count("As billed before the hold") == 5
    assert "1 Nov 2024 $12.86 Net only 250" in text_of(clerk.get("/account", account="GAP-1"))


def test_revisions_mark_what_changed_and_name_the_cause(clerk):
    page = clerk.get("/revisions", account="R-401", date="2025-12-10")

    marked = re.findall(r"<mark[^>]*>(.*?)</mark>", page.text)
    assert marked == ["3,315 kWh", "2,415 kWh", "$537.78", "$351.18", "$15.68", "$10.36"]
    assert "delivered 729 kWh (was 1,629 kWh) −$191.92" in text_of(page)


def test_every_link_about_an_awkward_name_works_and_keeps_it_text(clerk):
    waiting, seen, titled = [str(clerk.get("/search", search=AWKWARD).url.raw_path, "ascii")], {}, set()
    while waiting:
        address = waiting.pop()
        seen[address] = page = clerk.get(address)
        assert page.status_code == 200, address
        if page.headers["content-type"].startswith("text/html"):
            assert '<b>&"' not in page.text and "<i>" not in page.text and AWKWARD in text_of(page), address
            titled.add(page.url.path)
            waiting += {link for link in Markup(page).links if "%3Cb%3E" in link and "as_of" not in link} - seen.keys()

    assert titled >= {"/account", "/bill", "/revisions", "/event", "/correction", "/voiding", "/reproduce"}
    files = {page.url.path: page for page in seen.values() if "content-disposition" in page.headers}
    for page in files.values():
        assert re.fullmatch(r'attachment; filename="\w[\w-]+(\.\w+)+"', page.headers["content-disposition"], re.ASCII)
    assert AWKWARD in PdfReader(io.BytesIO(files["/bill-pdf"].content)).pages[0].extract_text()
    assert verify(io.BytesIO(files["/evidence"].content)).ok


def test_every_account_and_kind_of_event_has_a_page_in_odd_states_too(town, clerk):
    town.append([interconnected("VOID", program="biggs", rate="Domestic"), interconnected("NEW", rate="Domestic")])
    town.append(town.draft_voiding("VOID-on", reason="Never built"))
    town.append(town.draft_read_correction(AUGUST, end="2025-08-11", reason="A day late"))
    town.append([read("2025-12-10", "2026-01-10", account="B-101")])
    unbilled = clerk.get("/account", account="R-401"), clerk.get("/bill", account="B-101", date="2026-01-10")
    town.bill()
    kinds = {type(each.event): each.event.id for each in town.feed(0, 1000)}

    pages = [
        *(clerk.get("/account", account=each.account) for each in town.accounts().accounts),
        *(clerk.get("/event", id=id) for id in kinds.values()),
        *(clerk.get(path, account="R-401", date="2025-08-10") for path in ("/bill", "/revisions", "/reproduce")),
        *(clerk.get(path, account="VOID") for path in ("/reads", "/adjustment", "/another-rate", "/accounts")),
    ]

    assert [str(page.url) for page in pages if page.status_code != 200] == []
    assert "To be cancelled" in text_of(unbilled[0]) and "Not billed yet" in text_of(unbilled[1])


def test_bad_addresses_get_a_page_that_says_what_is_wrong(clerk):
    for address, status, words in [
        ("/account", 422, "Account: it is missing"),
        ("/account?account=R-4011", 404, "Did you mean 'R-401'?"),
        ("/account?account=%00%ff", 404, "no account"),
        ("/account?account=R-401&as_of=soon", 422, "is not a moment"),
        ("/account?account=R-401&as_of=2001-01-01", 404, "had recorded nothing by"),
        ("/account?account=R-401&as_of=1", 404, "did not yet know account"),
        ("/search?search=%00", 422, "Search"),
        ("/accounts?skip=-1", 422, "not a whole number"),
        ("/accounts?list=x", 404, "no list"),
        ("/bill?account=R-401&date=2025-02-30", 422, "not a date"),
        ("/bill?account=R-401&date=2025-12-10&revision=9", 404, "no revision 9"),
        ("/event?id=%00", 404, "no event"),
        ("/event?id=demo-R-403-2025-07-10&day=2025-07-10", 404, "no hours on"),
        ("/correction?id=demo-riverside", 404, "is not a read"),
        ("/voiding?id=demo-riverside", 422, "does not change the rate book"),
        ("/report?kind=x", 404, "no report"),
        ("/report?kind=caps&format=doc", 422, "not a format"),
        ("/report?kind=recs&format=page&through=9999-12-31", 422, "not a date"),
    ]:
        reply = clerk.get(address)
        assert (reply.status_code, words in text_of(reply)) == (status, True), (address, text_of(reply))


@pytest.mark.parametrize("kind", REPORT_KINDS)
def test_a_report_shows_and_downloads_the_same_rows(town, clerk, kind):
    rows = town.report(kind).rows

    page = clerk.get("/report", kind=kind, format="page")
    sheet = clerk.get("/report", kind=kind, format="csv")

    assert page.text.partition("<tbody>")[2].partition("</tbody>")[0].count("<tr>") == min(len(rows), 500) > 0
    assert len([row for row in csv.DictReader(io.StringIO(sheet.text)) if not row.get("warning")]) == len(rows)


def test_a_reports_last_day_counts_and_its_codes_and_flags_show(clerk):
    one_day = {"from": "2025-06-10", "through": "2025-06-10", "format": "page"}

    assert "S-202 stockton" in text_of(clerk.get("/report", kind="true-ups", **one_day))
    journal = text_of(clerk.get("/report", kind="journal", format="page", summary="on", code_cash="A-77"))
    assert "A-77 cash" in journal and "Held from 2024-11-01" in journal


def test_the_audit_gives_a_seal_and_reports_a_changed_read(town, desk_of):
    desk = desk_of("auditor")
    form, seal = desk.get("/audit"), town.audit().seal
    assert seal in text_of(desk.submit(form))
    assert "every bill since your seal" in text_of(desk.submit(form, seal=seal, since="on"))
    assert desk.submit(form, seal="no seal").status_code == 422
    with closing(sqlite3.connect(town.database.file)) as raw, raw:
        for (trigger,) in raw.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            raw.execute(f"DROP TRIGGER {trigger}")
        change = "CAST(replace(CAST(state AS TEXT), '729', '728') AS BLOB)"
        raw.execute(f"UPDATE nemledger_events SET state = {change} WHERE id = ?", (AUGUST,))

    assert "The audit failed" in text_of(desk.submit(form, seal=seal))
    assert "Not reproduced" in text_of(desk.get("/reproduce", account="R-401", date="2025-12-10"))


def test_the_desk_works_from_an_empty_ledger_on_either_database(either_ledger):
    with TestClient(create_app(either_ledger)) as client:
        desk = Desk(client, either_ledger.create_token("office", "billing").token)
        assert "No account is held" in text_of(desk.get("/"))
        either_ledger.append([*rate_book(), interconnected(), read("2024-01-01", "2024-02-01", 300, 100)])

        billed = desk.submit(desk.get("/search", search="a"), "/billing-run")

    assert "Bill of 2024-02-01 issued: $50.00" in text_of(billed)
    assert either_ledger.history("A")[-1].recorded_by == "office"
