"""A run's mail: an envelope for each account, addressed where the window shows it."""

import hashlib
import io
import re

import pytest
from pypdf import PdfReader

from nemledger import Address, DirectoryEntry, Utility
from nemledger.reports import mailing
from tests.nemledger.reports.printed import mailed, pages
from tests.office import Customer, refusal_of
from tests.support import interconnected, rate_book, read

ORCHARD = Address("12 Orchard Lane", "Exampleton", "CA", "95000")
SENDER = Utility("Example Power", Address("1 Civic Plaza", "Exampleton", "CA", "95000"), "555-0100", 21, "US/Pacific")


@pytest.fixture
def street(ledger, today_is):
    """A, C and D have addresses, and B has none. Each is billed $30 on February 3."""
    today_is("2024-02-03")
    ledger.append(rate_book())
    for name in "ABCD":
        ledger.append([interconnected(name), read("2024-01-01", "2024-02-01", 100, account=name)])
    for name, holder in {"A": "Ann Example", "C": "Ελένη Example", "D": "Иван Example"}.items():
        ledger.set_directory_entry(DirectoryEntry(name, holder, ORCHARD))
    ledger.set_utility(SENDER)
    ledger.bill()
    return ledger


def in_the_window(pdf):
    """What a #10 envelope shows of the first page: wherever the sheet slides, and in any case."""
    ever, always = [], []

    def look(text, matrix, text_matrix, _font, size):
        scale = matrix[0]
        left, down = (matrix[4] + scale * text_matrix[4]) / 72, 11 - (matrix[5] + scale * text_matrix[5]) / 72
        if text.strip() and left < 5.375 and 2.04 < down < 3.67:
            ever.append(text.strip())
            always.append(left >= 0.875 and down - scale * size / 72 >= 2.25 and down <= 3.16)

    PdfReader(io.BytesIO(pdf)).pages[0].extract_text(visitor_text=look)
    return " ".join(ever), all(always)


def test_a_statement_has_its_sender_its_due_date_and_us_dates(street):
    first = pages(mailed(street)[1])[0]

    assert "Example Power 1 Civic Plaza, Exampleton, CA 95000 · 555-0100" in first
    assert "Issued 02/03/2024" in first and "Amount due $30.00 Due date 02/24/2024" in first
    assert not re.search(r"\d{4}-\d\d-\d\d", first)


@pytest.mark.parametrize("name", ["Ann Example", "The Example Family Revocable Trust, " * 5 + "by its trustee"])
def test_the_window_shows_the_mailing_address_and_nothing_else(street, name):
    box = Address("PO Box 7", "Farville", "NV", "89000", "Care of the office")
    street.set_directory_entry(DirectoryEntry("A", name, ORCHARD, box))

    assert in_the_window(mailed(street)[1]) == (f"{name} PO Box 7 Care of the office Farville, NV 89000", True)


def test_an_account_with_no_address_is_named_and_comes_last(street):
    mail, pdf = mailed(street, one_sided=True)

    assert (mail.envelopes, mail.pages, mail.unaddressed) == (4, 4, ["B"])
    assert [re.search(r"Envelope (\d) of 4 · Account (\w)", page).groups() for page in pages(pdf)] == [
        ("1", "A"), ("2", "C"), ("3", "D"), ("4", "B"),
    ]  # fmt: skip
    assert ["DO NOT MAIL" in page for page in pages(pdf)] == [False, False, False, True]
    assert [warning[:44] for warning in mail.warnings] == ["No address to mail to, for 1 account: B. The"]


def test_printed_on_both_sides_each_envelope_starts_on_a_sheet_of_its_own(street):
    fees = [
        {"type": "FeeCharged", "id": f"fee-{n}", "account": "C", "date": "2024-02-05", "amount": "1", "label": "Fee"}
        for n in range(70)
    ]
    street.append([*fees, *(read("2024-02-01", "2024-03-01", 100, account=name) for name in "ACD")])
    street.bill()
    written = pages(mailed(street)[1])

    assert [number for number, page in enumerate(written) if "Amount due" in page] == [0, 2, 6]
    assert [page.rpartition(" · run ")[2].partition(" ")[2] for page in written[2:6]] == [
        "Page 1, continued", "Page 2, continued", "Page 3 of 3", "This side is blank on purpose",
    ]  # fmt: skip


def test_a_run_printed_in_parts_reads_as_one_printed_whole(street, monkeypatch):
    whole = pages(mailed(street)[1])
    monkeypatch.setattr(mailing, "_ENVELOPES_PER_PART", 1)
    mail, pdf = mailed(street)
    fonts = [
        {font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values()}
        for page in PdfReader(io.BytesIO(pdf)).pages
    ]

    assert pages(pdf) == whole and "Иван Example" in whole[4]
    assert (mail.pages, mail.sha256) == (8, hashlib.sha256(pdf).hexdigest())
    assert not fonts[0] & fonts[2]
    assert mailed(street, workers=2)[1] == pdf


def test_many_revised_bills_make_one_envelope_that_says_why_and_by_how_much():
    home = Customer("riverside")
    home.reads([100] * 12)
    home.billed()
    home.ledger.append(home.ledger.draft_read_correction("A/2020-03-01", delivered_kwh=150, reason="It was misread"))
    home.billed()
    mail, pdf = mailed(home.ledger)
    text = " ".join(pages(pdf))

    assert mail.envelopes == 1
    assert "REVISED BILLS 10 earlier bills changed, as shown below. $10.00 was added to your balance." in text
    assert "03/01/2020 (1) 100 150 $10.00 $10.00 $0.00 +$10.00 12/01/2020 (1) 100 100 $230.00 $240.00 +$10.00" in text
    assert (
        "(1) Read 02/01/2020 to 03/01/2020 corrected: delivered 150 kWh (was 100 kWh). Reason: It was misread" in text
    )
    assert "That is all that changed on 8 other bills." in text


def test_the_meter_and_its_readings():
    home = Customer("stockton")
    dial = {
        "register": "delivered",
        "previous": "9990",
        "current": "5",
        "multiplier": "40",
        "digits": 4,
        "serial": "M-7",
    }
    home.read(600, 0, dials=[dial], quality="estimated")
    home.billed()

    assert "M-7 From the grid, estimated 9990 5 40 600" in pages(mailed(home.ledger)[1])[0]


def test_what_the_clerk_should_know_before_mailing(street):
    street.set_utility(Utility())
    street.set_directory_entry(DirectoryEntry("B", "山田 太郎", ORCHARD))
    street.append(street.draft_read_correction("C/2024-02-01", delivered_kwh=5, reason="Misread"))
    mail, pdf = mailed(street)

    assert mail.outdated == ["C"] and "Due date 03/04/2024" in pages(pdf)[0]
    expected = ("cannot be printed, for 1 account: B", "outdated a bill, for 1 account: C", "utility's name", "30 days")
    assert all(words in warning for words, warning in zip(expected, mail.warnings, strict=True))


def test_the_mail_never_replaces_a_ledger_or_an_exported_log(street, tmp_path):
    street.export_log(tmp_path / "log.jsonl")

    assert "the ledger's own file" in refusal_of(street.mail, "last", tmp_path / "ledger.db")
    assert "an exported log" in refusal_of(street.mail, "last", tmp_path / "log.jsonl")


def test_the_command(street, run, tmp_path):
    id = street.runs()[0].run
    written = run("pdf", "--run", id, "--out", "mail.pdf", "--json")

    assert written.json["sha256"] == hashlib.sha256((tmp_path / "mail.pdf").read_bytes()).hexdigest()
    assert "No address to mail to, for 1 account: B." in written.err
    assert f"to run-{id}.pdf: 4 envelopes on 8 pages" in run("pdf", "--run", "last").out
    assert "There is no run 3." in run("pdf", "--run", 3, exits=2).err
    run("pdf", "A/2024-02-01", "--run", id, exits=2)
    run("pdf", exits=2)
