"""One table, saved in many ways, gives the same events or a message that names the option to give."""

import io
from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nemledger import Ledger, Refused, TextOptions, template
from tests.nemledger.intake.tables.office import open_office, refused, typed, usage, workbook
from tests.support import interconnected

HEADER = ["account", "start", "end", "delivered_kwh", "received_kwh"]
CLEAN = ",".join(HEADER) + "\n007,2024-01-01,2024-02-15,1234.5,80\nCafé,2024-01-01,2024-02-01,310,0.25\n"


def dated(first, middle, last):
    return CLEAN.replace("2024-01-01", first).replace("2024-02-15", middle).replace("2024-02-01", last).encode()


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234").encode(),
    "declared delimiter": b"sep=|\n" + CLEAN.replace(",", "|").encode(),
    "thousands": CLEAN.replace("1234.5", '"1,234.50"').encode(),
    "spaces": CLEAN.replace(",", " , ").replace("1234", "1\xa0234").encode(),
    "trailing delimiters": CLEAN.replace("\n", ",\n").replace("kwh,\n", "kwh\n").encode(),
    "titles and blank rows": b"Reads; all routes\nPrinted, in haste\n\n" + CLEAN.replace("\n", "\n,,\n\n").encode(),
    "accents apart": CLEAN.replace("é", "e\u0301").encode(),
    "padded with NUL": CLEAN.replace("007", "007\0\0").encode(),
    "units in cells": CLEAN.replace("1234.5", "1234.5 kWh").encode(),
    "a row of units": CLEAN.replace("_kwh\n", "\n-,,,kWh,Wh\n")
    .replace(",80", ",80000")
    .replace("0.25", "250")
    .encode(),
    "month first": dated("1/1/2024", "2/15/2024", "2/1/2024"),
    "day first": dated("01.01.24", "15.02.24", "01.02.24"),
    "month names": dated("1-Jan-24", '"February 15th, 2024"', "Thu 1 Feb 2024"),
    "times": dated("2024-01-01T00:00:00", "2024/02/15 09:30", "20240201"),
    "day numbers": dated("45292", "45337", "45323"),
    "xlsx": workbook(
        ["Reads"],
        [],
        HEADER,
        [7, datetime.fromisoformat("2024-01-01"), datetime.fromisoformat("2024-02-15"), 1234.5, 80],
        ["Café", "2024-01-01", "2024-02-01", "310", 0.15 + 0.1],
        formats={"A4": "000"},
        Notes=[["Route 4 was read late"]],
    ).getvalue(),
}


@pytest.fixture(scope="module")
def unchanging(tmp_path_factory):
    """For dry runs."""
    with Ledger(tmp_path_factory.mktemp("office") / "ledger.db", create=True) as ledger:
        open_office(ledger).append([interconnected("Café")])
        yield ledger


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_the_events_and_their_ids_are_those_of_the_clean_file(unchanging, saved):
    clean = unchanging.import_reads(typed(CLEAN), dry_run=True).would_store

    assert [str(read.delivered_kwh) for read in clean] == ["1234.5", "310"]
    assert unchanging.import_reads(io.BytesIO(saved), dry_run=True).would_store == clean


@pytest.mark.parametrize(("order", "end"), [("mdy", "2024-03-04"), ("dmy", "2024-04-03")])
def test_a_date_that_nothing_settles_is_asked_about_once(office, order, end):
    table = ",".join(HEADER) + "\n007,01/01/2024,03/04/2024,5,1\nB,01/01/2024,03/04/2024,5,1"

    assert refused(office.import_reads, table) == (
        "line 2, end: '03/04/2024' may be 4 March 2024 or 3 April 2024, and no other date settles it. "
        "Say which with --date-order mdy or --date-order dmy.\n"
        "In Python, --date-order is TextOptions(date_order=...)."
    )
    office.import_reads(typed(table), text=TextOptions(date_order=order))
    assert usage(office)[0][1] == end


@pytest.mark.parametrize(("mark", "kwh"), [("point", "1.234"), ("comma", "1234")])
def test_a_number_that_nothing_settles_is_asked_about(office, mark, kwh):
    table = ";".join(HEADER) + "\n007;2024-01-01;2024-02-01;1.234;80"

    assert "--decimal point or --decimal comma" in refused(office.import_reads, table)
    office.import_reads(typed(table), text=TextOptions(decimal=mark))
    assert str(usage(office)[0][2]) == kwh


CELLS = st.sampled_from(
    [
        *("", "007", "B", "T", "TWO", "house", "peak", "net", "delivered", "yes", "R", "stockton", "solar", "\0", '"'),
        *("0", "1", "-1", "5", "2.5", "1,234", "99999", "1e99", "-1e-99", "9" * 59, "NaN", "é" * 300, "=1+1"),
        *("2024-01-01", "2024-01-15", "2024-02-01", "2024-03-01", "0001-01-01", "9999-12-31", "1/2/24"),
    ]
) | st.text(max_size=6)
TABLES = {
    "reads": [
        *(template(kind).csv.replace("00417", "T").replace("00982", "007") for kind in ("reads", "dials", "tou")),
        "account,date,days,meter,net reading,demand\nB,2024-01-01,,a,5,\nB,2024-01-15,14,a,3,1\nB,2024-02-01,,a,9,2",
    ],
    "payments": [template("payments").csv.replace("00417", "B")],
    "accounts": [
        template("accounts").csv.replace("Residential", "R"),
        template("opening").csv.replace("00417", "B").replace("money", "billing_days"),
    ],
}


@pytest.mark.parametrize(("kind", "table"), [(kind, table) for kind, tables in TABLES.items() for table in tables])
@settings(max_examples=120)
@given(edits=st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9), CELLS), max_size=4))
def test_any_cell_anywhere_is_read_or_refused_with_a_cure(unchanging, kind, table, edits):
    rows = [line.split(",") for line in table.splitlines()]
    for row, column, cell in edits:
        rows[row % len(rows)][column % len(rows[0])] = cell
    source = io.BytesIO("\n".join(map(",".join, rows)).encode())

    try:
        receipt = getattr(unchanging, f"import_{kind}")(source, dry_run=True, correct=True)
    except Refused as refusal:
        assert edits and all(problem.message and problem.cure for problem in refusal.problems)
    else:
        assert receipt.appended == len(receipt.would_store)


@settings(max_examples=150)
@given(name=st.sampled_from(list(SAVED)), at=st.integers(0, 6000), cut=st.integers(0, 40), junk=st.binary(max_size=8))
def test_damaged_bytes_never_crash_or_write(unchanging, name, at, cut, junk):
    saved, head = SAVED[name], unchanging.event_log.head()
    at %= len(saved)

    with suppress(Refused):
        unchanging.import_reads(io.BytesIO(saved[:at] + junk + saved[at + cut :]), dry_run=True)
    assert unchanging.event_log.head() == head
