"""Ledgers and files of every released format, which each later release must open and audit to the same seal."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from nemledger import Ledger, verify
from tests.support import read

FOLDERS = sorted(Path(__file__).parent.glob("[0-9]" * 4))


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def folder(request):
    return request.param


def rows_in(folder):
    return [json.loads(line) for line in (folder / "log.jsonl").read_bytes().splitlines()[1:]]


def assert_is_whole_and_in_service(ledger, folder):
    seal, rows = (folder / "seal.txt").read_text().strip(), rows_in(folder)
    found = ledger.audit(seal)

    assert (found.failures, found.seal) == ([], seal)
    assert found.bills == sum(row["topic"] in ("BillIssued", "BillCancelled") for row in rows)
    assert verify(folder / "bundle.jsonl", ledger).failures == []

    ledger.append([read("2025-01-01", "2025-02-01", 100, account="S")])
    assert ledger.bill().issued == 1
    assert ledger.audit(seal).failures == []


def test_the_sqlite_file_opens_and_audits_to_its_seal(folder, tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((folder / "sqlite.sql").read_text("utf-8"))
    with Ledger(tmp_path / "old.db") as ledger:
        assert_is_whole_and_in_service(ledger, folder)


def test_the_exported_log_imports_and_audits_to_its_seal(folder, either_ledger):
    either_ledger.import_log(folder / "log.jsonl")

    assert_is_whole_and_in_service(either_ledger, folder)
