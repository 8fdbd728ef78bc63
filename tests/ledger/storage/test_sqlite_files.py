"""A SQLite file that an auditor reads while its owner writes."""

import os
import re
import subprocess
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from ledger.storage import sqlite_files
from nemledger import AccountFilter, Busy, Ledger
from tests.support import AS_A_USER, NEMLEDGER, interconnected, jsonl, rate_book, read

OPENING = [*rate_book(), interconnected()]
JANUARY = read("2024-01-01", "2024-02-01", 100)
# What SQLite has gained since 3.34, which Debian 11 and RHEL 9 have.
NEWER_SQL = re.compile(
    r"\b(RETURNING|MATERIALIZED|STRICT|DROP COLUMN|(RIGHT|FULL)( OUTER)? JOIN|DISTINCT FROM)\b|->|"
    r"\b(unixepoch|format|concat|unhex|octet_length|string_agg|timediff|floor|ceil|pow|sqrt|ln|sign|json\w*)\(",
    re.IGNORECASE,
)


def as_a_user(*command, stdin=""):
    return subprocess.run([*AS_A_USER, NEMLEDGER, *command], input=stdin, capture_output=True, text=True)


def owner_appends(db, events):
    subprocess.run([NEMLEDGER, "append", "-", "--db", db], input=jsonl(events), text=True, check=True)


@pytest.fixture
def db(tmp_path):
    with Ledger(tmp_path / "ledger.db", create=True) as ledger:
        ledger.append(OPENING)
    return tmp_path / "ledger.db"


@pytest.fixture
def auditor(db, monkeypatch):
    """This process takes the file for read-only. The owner is another."""
    monkeypatch.setattr(os, "access", lambda _, mode: mode != os.W_OK)
    with Ledger(db) as ledger:
        yield ledger


def test_a_towns_work_needs_no_sqlite_after_3_34(tmp_path, monkeypatch):
    statements = set()

    def traced(*how, connect=sqlite_files.connect):
        connection = connect(*how)
        connection.set_trace_callback(lambda sql: statements.add(re.sub(r"'[^']*'", "", sql)))
        return connection

    monkeypatch.setattr(sqlite_files, "connect", traced)
    with Ledger(tmp_path / "town.db", create=True) as ledger:
        ledger.demo()
        ledger.rebuild()
        ledger.accounts(AccountFilter(search="r 401"), order="next_true_up")
        ledger.forget("R-401")
        ledger.revoke_token(ledger.create_token("clerk", "dispute").name)

    assert any("nemledger_capacity" in sql for sql in statements)
    # Alembic asks SQLite for its version before it writes its own table.
    assert [sql for sql in statements if NEWER_SQL.search(sql) and "nemledger_version" not in sql] == []


def test_a_reader_who_cannot_lock_sees_what_was_written_between_two_questions(db, auditor):
    assert auditor.position() == 3

    owner_appends(db, [JANUARY])

    assert (auditor.position(), auditor.audit().failures) == (4, [])


def test_a_read_that_a_writer_overtakes_is_busy_and_never_damaged(db, auditor):
    with pytest.raises(Busy, match="was written to while"), auditor.reading():
        auditor.position()
        owner_appends(db, [JANUARY])
        auditor.audit()

    assert auditor.audit().failures == []


def test_a_backup_through_a_link_in_a_read_only_folder_has_the_latest_events(db, tmp_path):
    link = tmp_path / "links" / "ledger.db"
    link.parent.mkdir()
    link.symlink_to(db)
    link.parent.chmod(0o555)
    with Ledger(db) as live:
        live.append([JANUARY])

        assert as_a_user("backup", tmp_path / "copy.db", "--db", link).returncode == 0
    with Ledger(tmp_path / "copy.db") as copy:
        assert copy.position() == 4


def test_a_reader_leaves_no_file_that_would_lock_the_owner_out(db, tmp_path):
    db.chmod(0o444)

    assert as_a_user("accounts", "--db", db).returncode == 0
    assert list(tmp_path.iterdir()) == [db]


def test_files_that_another_program_left_are_named(db):
    for end in ("-wal", "-shm"):
        db.with_name(db.name + end).write_bytes(b"\0" * 32)
        db.with_name(db.name + end).chmod(0o444)

    assert "ledger.db-shm" in as_a_user("append", "-", "--db", db, stdin=jsonl([JANUARY])).stderr


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PurePosixPath("/srv/50% solar.db"), "file:///srv/50%25%20solar.db"),
        (PureWindowsPath(r"C:\Billing\ledger.db"), "file:///C:/Billing/ledger.db"),
        (PureWindowsPath(r"\\cityhall\billing\ledger.db"), "file:////cityhall/billing/ledger.db"),
    ],
)
def test_no_uri_names_a_host(path, uri):
    assert sqlite_files.uri_of(path) == uri
