"""A full disk, a read-only ledger, a lock, a dropped connection and a restart: a clear error, and no loss."""

import os
import shutil
import subprocess
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
from sqlalchemy import make_url

from benchmarks import town
from ledger.storage.log import Log
from nemledger import AccountFilter, Busy, Ledger, ReadOnly, StoreError
from tests.postgres import postgres_server
from tests.support import AS_A_USER, NEMLEDGER, ROOT, interconnected, jsonl, rate_book, read

OPENING = [*rate_book(), interconnected()]
JANUARY = read("2024-01-01", "2024-02-01", 100)


@pytest.fixture
def small_disk():
    """A real file system of 16 MB, where any user may write."""
    folder = tempfile.mkdtemp(prefix="nemledger-disk-")
    try:
        if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", folder], capture_output=True).returncode:
            pytest.skip("filling a disk needs the right to mount a tmpfs")
        yield Path(folder)
        subprocess.run(["umount", "--lazy", folder], check=True)
    finally:
        os.rmdir(folder)


@contextmanager
def nearly_full(disk):
    ballast = disk / "ballast"
    ballast.write_bytes(bytes(shutil.disk_usage(disk).free - 100_000))
    yield
    ballast.unlink()


@pytest.mark.parametrize("store", ["sqlite", "postgres"])
def test_a_full_disk(store, small_disk, request):
    db = small_disk / "ledger.db"
    if store == "postgres":
        server, space = request.getfixturevalue("postgres"), small_disk / "space"
        space.mkdir()
        shutil.chown(space, server.pgdata.owner())
        server.psql(f"CREATE TABLESPACE small LOCATION '{space}'; CREATE DATABASE cramped TABLESPACE small;")
        request.addfinalizer(lambda: server.psql("DROP DATABASE cramped WITH (FORCE); DROP TABLESPACE small;"))
        db = server.get_uri("cramped")
    events = list(town.events(60, reads=12))
    with Ledger(db, create=True) as ledger:
        ledger.append(events[:100])
        with nearly_full(small_disk), pytest.raises(StoreError, match="is full"):
            ledger.append(events)
        assert ledger.position() == 100
        ledger.append(events)
        with nearly_full(small_disk), pytest.raises(StoreError, match="is full"):
            ledger.bill()

        assert ledger.bill().issued == 60 * 12
        assert ledger.audit().failures == []


@pytest.mark.parametrize("folder_mode", [0o555, 0o755])
def test_a_read_only_file_can_be_read_and_says_why_it_cannot_be_written(tmp_path, folder_mode):
    db = tmp_path / "archive" / "ledger.db"
    db.parent.mkdir()
    with Ledger(db, create=True) as ledger:
        ledger.append([*OPENING, JANUARY])
    db.chmod(0o444)
    db.parent.chmod(folder_mode)

    def run(*command):
        line = jsonl([read("2024-02-01", "2024-03-01")])
        return subprocess.run([*AS_A_USER, NEMLEDGER, *command, "--db", db], input=line, capture_output=True, text=True)

    refused = run("append", "-")
    assert (refused.returncode, "read-only" in refused.stderr) == (2, True)
    assert "2024-02-01" in run("accounts").stdout
    assert run("audit").returncode == 0


def test_the_documented_database_roles_can_do_their_work_and_no_more(postgres, postgres_url):
    with Ledger(postgres_url, create=True) as ledger, ledger.database.writing() as connection:
        grants = (ROOT / "docs" / "operations.md").read_text("utf-8").partition("```sql\n")[2].partition("```")[0]
        connection.exec_driver_sql(grants)
    writer, reader = (str(make_url(postgres_url).set(username=f"nemledger_{role}")) for role in ("writer", "reader"))
    with Ledger(writer) as ledger:
        ledger.append([*OPENING, JANUARY])
        assert (ledger.bill().issued, ledger.rebuild().accounts) == (1, 1)
        ledger.append([read("2024-02-01", "2024-03-01")])
        with pytest.raises(ReadOnly), ledger.database.writing() as connection:
            connection.exec_driver_sql("DROP TRIGGER nemledger_events_no_change ON nemledger_events")
    with Ledger(reader) as ledger:
        assert ledger.accounts(AccountFilter(unbilled=True)).total == ledger.accounts().total == 1
        assert ledger.audit().failures == []
        with pytest.raises(ReadOnly, match="read-only"):
            ledger.bill()


def test_a_busy_writer_is_waited_for_but_not_for_ever(db, either_ledger):
    either_ledger.append(OPENING)
    with Ledger(db, wait=0.2) as hasty, Ledger(db, wait=60) as patient:
        waiting = threading.Thread(target=patient.append, args=([JANUARY],))
        with either_ledger.database.writing():
            waiting.start()
            with pytest.raises(Busy, match=r"0\.2 seconds"):
                hasty.append([JANUARY])
            assert (hasty.statements("A").statements, hasty.accounts().total) == ([], 1)
        waiting.join()

    assert either_ledger.position() == 4


@contextmanager
def interrupted(interruption):
    """The interruption comes when rows have been sent to the database, and not yet committed."""

    def insert_and_interrupt(log, rows, insert=Log.insert):
        insert(log, rows)
        interruption()

    with pytest.MonkeyPatch.context() as patch, pytest.raises(StoreError, match="Running it again is safe"):
        patch.setattr(Log, "insert", insert_and_interrupt)
        yield


def test_a_dropped_connection(postgres, postgres_url):
    def drop():
        name = make_url(postgres_url).database
        postgres.psql(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}';")

    with Ledger(postgres_url, create=True) as ledger:
        with interrupted(drop):
            ledger.append([*OPENING, JANUARY])
        assert ledger.append([*OPENING, JANUARY]).appended == 4
        drop()

        assert ledger.bill().issued == 1


def test_a_server_that_crashes_and_restarts():
    with postgres_server() as server, Ledger(server.get_uri(), create=True) as ledger:
        ledger.append(OPENING)
        later = [JANUARY, read("2024-02-01", "2024-03-01"), read("2024-03-01", "2024-04-01")]
        with interrupted(lambda: server.control("restart")):
            ledger.append(later)

        assert ledger.position() == 3
        assert ledger.append(later).appended == 3
        assert ledger.audit().failures == []
