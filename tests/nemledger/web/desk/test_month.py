"""The billing office's month at the desk, on the demo town's next reads."""

import csv
import io
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from pypdf import PdfReader

from nemledger import Utility
from nemledger.demo.next_month import next_months_reads
from nemledger.web.desk import uploads
from nemledger.web.problems import MAX_BODY_BYTES
from tests.nemledger.web.desk.office import Markup, text_of
from tests.support import read

ONE_READ = "account,start,end,delivered_kwh,received_kwh\nB-101,2025-12-10,2026-01-10,265,140\n"


@pytest.fixture
def office(desk_of):
    return desk_of("billing")


def uploaded(desk, text, kind="reads", name="january.csv", **options):
    fields = Markup(desk.get("/upload", kind=kind)).forms["/upload"] | options
    content = text.encode() if isinstance(text, str) else text
    del fields["file"]
    return desk.client.post("/upload", data=fields, files={"file": (name, content)})


def link_to(path, page):
    return next(link for link in Markup(page).links if link.startswith(path))


def twice_at_once(send):
    with ThreadPoolExecutor() as clicks:
        return [*clicks.map(lambda _: send(), range(2)), send()]


def test_the_sound_accounts_are_stored_once_and_the_rest_come_back_to_be_mended(town, office):
    position, preview = town.position(), uploaded(office, next_months_reads())
    assert "New 7 Stored before 0 Rows set aside 1" in text_of(preview) and town.position() == position

    replies = twice_at_once(lambda: office.store(preview))

    assert ["7 events stored from january.csv" in text_of(reply) for reply in replies] == [True] * 3
    assert [each.recorded_by for each in town.feed(position)] == ["billing"] * 7
    rest = office.get(link_to("/rejects", replies[0])).text
    assert "L-502" in rest and "'5I0'" in rest and "B-101" not in rest
    assert "1 event stored" in text_of(office.store(uploaded(office, rest.replace(",5I0,", ",510,"))))


def test_a_preview_that_the_ledger_has_overtaken_is_shown_again(town, office):
    preview = uploaded(office, next_months_reads())
    town.import_reads(io.BytesIO(ONE_READ.encode()))
    position = town.position()

    again = office.store(preview)

    assert (again.status_code, town.position()) == (409, position)
    assert "New 6 Stored before 1" in text_of(again)


def test_advice_names_an_option_of_the_page_and_following_it_works(town, office):
    town.import_reads(io.BytesIO(ONE_READ.encode()))

    refused = uploaded(office, ONE_READ.replace("265", "256"))
    assert "the option “Replace what is stored”" in text_of(refused) and "--" not in text_of(refused)
    office.store(office.submit(refused, correct="on", reason="Read again"))

    assert town.statements("B-101").statements[-1].delivered_kwh == 256


def test_a_header_that_cannot_be_told_is_named_without_uploading_again(office):
    refused = uploaded(office, ONE_READ.replace("account", "Zork"))

    assert (refused.status_code, "the option “Columns”" in text_of(refused)) == (422, True)
    assert "New 1" in text_of(office.submit(refused, column="account=Zork"))


def test_payments_accounts_and_meter_files_go_in_by_the_same_page(town, office):
    hours = "".join(f"2026-01-{day:02} {hour:02}:00,0.5\n" for day in range(10, 13) for hour in range(24))
    files = [
        ("payments", "account,date,amount,reference\nB-101,2026-01-05,25.00,CHK-1\n", {}),
        ("accounts", "account,customer name\nGAP-1,Zephyrine Example\n", {}),
        ("meter", "start,delivered kWh\n" + hours, {"account": "TOU-1", "read_dates": "2026-01-10\r\n2026-01-13"}),
    ]
    balance = town.bills("B-101").balance

    for kind, text, options in files:
        preview = uploaded(office, text, kind, **options)
        assert office.store(preview, **options).url.path == "/uploaded", text_of(preview)

    assert town.bills("B-101").balance == balance - 25
    assert town.directory_entry("GAP-1").name == "Zephyrine Example"
    assert len(town.history("TOU-1")[-1].event.intervals.delivered_wh) == 72


@pytest.mark.parametrize("content", [b"", b"\x00\xff" * 40, b"PK\x03\x04 no zip", b"<i>a</i>,b\n1,2\n"])
def test_a_file_that_is_no_table_is_refused_in_words(town, office, content):
    position, reply = town.position(), uploaded(office, content, name='<i>"x".csv')

    assert (reply.status_code, town.position(), "<i>" in reply.text) == (422, position, False)


def test_a_file_past_the_limit_is_refused_with_the_limit(office):
    reply = uploaded(office, b"x" * (MAX_BODY_BYTES + 2**20))

    assert (reply.status_code, "up to 32 MiB" in text_of(reply)) == (413, True)


def test_an_upload_is_its_own_sessions_alone_and_the_oldest_gives_way(town, office, desk_of, monkeypatch):
    colleague, preview = desk_of("billing", "colleague"), uploaded(office, next_months_reads())
    assert colleague.get(link_to("/rejects", preview)).status_code == 404

    monkeypatch.setattr(uploads, "MAX_BYTES_KEPT", len(next_months_reads()))
    uploaded(colleague, ONE_READ)

    assert "no longer kept" in text_of(office.store(preview))


def test_a_doubted_account_waits_until_its_read_is_accepted(town, office):
    town.append([read("2025-12-10", "2026-01-10", 5900, 165, "U-301")])
    assert "Bill this account now" not in text_of(office.get("/account", account="U-301"))
    assert "No account is ready to bill" in text_of(office.get("/pending"))
    doubts = office.get("/doubts", account="U-301")

    assert office.submit(doubts, "/accept", reason=" ").status_code == 422
    after = office.submit(doubts, "/accept", reason="A kiln, as the customer says")

    assert "Nothing looks wrong" in text_of(after) and "1 bill, posting" in text_of(office.get("/pending"))
    assert (town.history("U-301")[-1].recorded_by, town.review(["U-301"])) == ("billing", [])


def test_a_run_posts_what_its_register_showed_once_and_its_files_agree(town, office):
    town.import_reads(io.BytesIO(next_months_reads().encode()), partial=True)
    earlier, pending = town.runs(), office.get("/pending")

    replies = twice_at_once(lambda: office.submit(pending, "/issue"))

    (run,) = town.runs()[len(earlier) :]
    assert {reply.url.params["run"] for reply in replies} == {str(run.run)}
    assert f"6 bills, posting ${run.total}" in text_of(pending)
    register = list(
        csv.DictReader(
            io.StringIO(office.get(link_to("/report?kind=register", replies[0])).content.decode("utf-8-sig"))
        )
    )
    assert sum(Decimal(row["posted"]) for row in register) == run.total
    assert "U-301" not in {row["account"] for row in register}
    mail = PdfReader(io.BytesIO(office.get(link_to("/mail", replies[0])).content))
    assert "14 ALMOND WAY" in mail.pages[0].extract_text().upper()


def test_a_register_that_has_changed_is_shown_again_and_not_billed(town, office):
    town.import_reads(io.BytesIO(ONE_READ.encode()))
    pending = office.get("/pending")
    town.append([read("2025-12-10", "2026-01-10", 612, 190, "R-401")])
    position = town.position()

    again = office.submit(pending, "/issue")

    assert (again.status_code, town.position(), "2 bills, posting" in text_of(again)) == (409, position, True)


def test_the_month_says_which_step_is_next(town, office):
    def next_step():
        return text_of(office.get("/month")).partition(" Next ")[0].split(". ")[-1]

    town.accept([doubt.id for doubt in town.review()], reason="Known")
    assert next_step().endswith("Upload the reads and payments")
    town.append([read("2025-12-10", "2026-01-10", 5900, 165, "U-301")])
    assert next_step().endswith("Work through the doubts")
    town.append(town.draft_read_correction("U-301/2026-01-10", delivered_kwh=590, reason="A nought too many"))
    assert next_step().endswith("Check the register, and bill")
    town.bill(recorded_by="billing")
    assert next_step().endswith("mail the statements")


def test_the_month_asks_for_the_utilitys_details_until_they_are_given(town, office):
    town.set_utility(Utility())
    assert (
        "lack the utility's name" in text_of(office.get("/month"))
        and "nemledger utility" not in office.get("/month").text
    )
    form = office.get("/utility")
    typed = {"name": "Anytown Light", "days_to_pay": "15", "address.street": "PO Box 1"}

    assert office.submit(form, **typed, timezone="Mars/Olympus").status_code == 422
    assert office.submit(form, **typed | {"days_to_pay": "soon"}).status_code == 422
    saved = office.submit(form, **typed, timezone="America/Denver")

    assert "lack the utility's name" not in text_of(saved)
    assert (town.utility().days_to_pay, town.utility().timezone) == (15, "America/Denver")
