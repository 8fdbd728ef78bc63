"""The office's month over HTTP, on the demo town."""

import io
from decimal import Decimal

import pytest
from litestar.testing import TestClient
from openpyxl import load_workbook
from pypdf import PdfReader

from nemledger import REPORT_KINDS, Address, DirectoryEntry
from nemledger.demo.next_month import next_months_reads
from nemledger.web.app import create_app
from tests.nemledger.web.server import problem

READS = next_months_reads()


@pytest.fixture
def client(town):
    with TestClient(create_app(town), base_url="http://testserver.local/api/v1") as opened:
        opened.headers["Authorization"] = f"Bearer {town.create_token('office', 'billing').token}"
        yield opened


def test_a_month_from_the_reads_to_the_mail(town, client):
    assert "5I0" in problem(client.post("/import/reads", content=READS), 422)["detail"]
    stored = client.post("/import/reads", content=READS, params={"partial": True}).json()
    assert (stored["appended"], stored["rejects"]["accounts"]) == (7, ["L-502"])

    doubts = client.get("/review").json()["doubts"]
    assert (doubts[0]["account"], doubts[0]["check"]) == ("U-301", "unusual_use")
    pending = client.get("/report", params={"kind": "register", "pending": True, "reviewed": True}).json()
    run = client.post("/billing-runs", params={"reviewed": True}).json()
    assert (run["issued"], run["total"]) == (6, pending["totals"]["posted"])

    assert client.get("/runs").json()["runs"][-1]["recorded_by"] == "office"
    register = client.get("/report", params={"kind": "register", "run": run["run"]}).json()
    assert sum(Decimal(row["posted"]) for row in register["rows"]) == Decimal(run["total"])
    mail = client.get("/pdf", params={"run": run["run"], "one_sided": True})
    assert (mail.headers["x-envelopes"], mail.headers["x-unaddressed"]) == ("6", "0")
    assert "ADA SAMPLE" in PdfReader(io.BytesIO(mail.content)).pages[0].extract_text().upper()

    assert client.post("/accept", params={"id": doubts[0]["id"], "reason": "A kiln"}).json()["appended"] == 1
    assert client.post("/billing-runs", json={"reviewed": True}).json()["issued"] == 1


def test_advice_about_a_file_names_parameters_and_following_it_works(client):
    ambiguous = "account,start,end,delivered_kwh,received_kwh\nB-101,12/10/2025,01/10/2026,265,140\n"

    refused = problem(client.post("/import/reads", content=ambiguous), 422)["detail"]
    tried = client.post("/import/reads", content=ambiguous, params={"date_order": "mdy", "dry_run": True}).json()

    assert "date_order" in refused and "--" not in refused
    assert [event["end"] for event in tried["would_store"]] == ["2026-01-10"]


def test_a_payment_is_imported_and_returned_once(client):
    client.post("/import/payments", content="account,date,amount,reference\nB-101,2026-01-05,25.00,CHK-1\n")
    paid = client.get("/balance", params={"account": "B-101"}).json()

    asked = {"id": paid["lines"][-1]["event"], "fee": "20"}
    stored = [client.post("/return-payment", params=asked).json()["appended"] for _ in range(2)]

    now = client.get("/balance", params={"account": "B-101"}).json()
    assert (stored, Decimal(now["balance"]) - Decimal(paid["balance"])) == ([2, 0], 45)


@pytest.mark.parametrize("kind", REPORT_KINDS)
def test_every_report_comes_as_json_and_as_a_workbook(town, client, kind):
    rows = client.get("/report", params={"kind": kind}).json()["rows"]
    workbook = client.get("/report", params={"kind": kind, "format": "xlsx"})

    assert len(rows) == len(town.report(kind).rows) > 0
    assert load_workbook(io.BytesIO(workbook.content)).active.max_row > len(rows)


def test_a_reports_last_day_counts(client):
    one_day = {"kind": "true-ups", "from": "2025-06-10", "through": "2025-06-10"}

    assert [row["account"] for row in client.get("/report", params=one_day).json()["rows"]] == ["S-202"]


def test_one_bill_is_printed_as_the_library_prints_it(town, client):
    assert client.get("/pdf", params={"bill": "R-401/2025-12-10"}).content == town.statement_pdf("R-401/2025-12-10")
    for unclear in ({}, {"bill": "R-401/2025-12-10", "run": "last"}, {"run": "last", "revision": 1}):
        assert "not clear what to print" in problem(client.get("/pdf", params=unclear), 422)["detail"]


def test_an_entry_is_set_found_and_forgotten(town, client):
    entry = {"account": "B-101", "name": "Zephyrine Example", "service_address": {"street": "12 Quince Row"}}

    assert "nmae" in problem(client.put("/directory", json=entry | {"nmae": "x"}), 422)["detail"]
    client.put("/directory", json=entry).raise_for_status()

    assert town.directory_entry("B-101") == DirectoryEntry("B-101", "Zephyrine Example", Address("12 Quince Row"))
    assert client.get("/accounts", params={"search": "quince"}).json()["accounts"][0]["name"] == "Zephyrine Example"
    client.post("/forget", params={"account": "B-101"}).raise_for_status()
    assert client.get("/directory", params={"account": "B-101"}).json()["name"] is None


def test_the_utilitys_settings_reach_its_files(client):
    client.put("/utility", json=client.get("/utility").json() | {"days_to_pay": 10}).raise_for_status()
    client.put("/register-layout", json={"headers": {"account": "ACCT", "posted": "AMT"}}).raise_for_status()
    client.put("/journal-codes", json={"codes": {"cash": "A-77"}}).raise_for_status()

    assert client.get("/utility").json()["days_to_pay"] == 10
    assert client.get("/report?kind=register&format=csv").content.decode("utf-8-sig").startswith("ACCT,AMT\r\n")
    assert "A-77" in client.get("/report?kind=journal&summary=true").text


def test_a_program_goes_out_as_a_file_and_comes_back_under_another_name(town, client):
    file = client.get("/programs", params={"program": "stockton", "format": "toml"})

    stored = client.post("/import/program", content=file.text.replace('program = "stockton"', 'program = "ours"'))

    assert (file.headers["content-type"], stored.json()["appended"]) == ("application/toml", 1)
    assert client.get("/programs", params={"program": "ours"}).json()["programs"][0]["source"] is not None
    assert town.feed(town.position() - 1)[0].recorded_by == "office"


def test_a_sheet_of_export_prices_is_stored(client):
    sheet = "month," + ",".join(map(str, range(24))) + "".join(f"\n{month}" + ",0.04" * 24 for month in range(1, 13))

    stored = client.post("/import/export-prices", content=sheet, params={"effective": "2027-01-01"}).json()

    assert [event["program"] for event in stored["events"]] == ["net-billing"]


def test_old_bills_are_compared_and_nothing_is_stored(town, client):
    position = town.position()

    found = client.post("/compare", content="account,read date,total\nR-401,2025-12-10,375.04\n").json()

    assert [(each["theirs"], each["ours"]) for each in found["differences"]] == [("375.04", "374.04")]
    assert town.position() == position
