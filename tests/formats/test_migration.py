"""From stored format 0001 to today's: whole or not at all, and never behind the back of one who only reads."""

from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import make_url

from ledger.storage import migrations, tables
from ledger.storage.application import UntouchedStore
from nemledger import AccountFilter, DirectoryEntry, Ledger, ReadOnly
from tests.faults.child import Child, together
from tests.formats import stored
from tests.support import AS_A_USER

OFFICE = Path(__file__).parent / "0001-office"
SEAL = (OFFICE / "seal.txt").read_text().strip()
FIRST_TABLES = {table.name for table in tables.FIRST_FORMAT} | {tables.VERSION_TABLE}


@pytest.fixture
def old(db):
    return stored.restore(OFFICE, db)


def test_a_migration_that_fails_at_its_end_leaves_the_old_format(old, monkeypatch):
    def upgrade_and_fail(connection, upgrade=migrations.upgrade):
        upgrade(connection)
        raise KeyboardInterrupt

    monkeypatch.setattr(migrations, "upgrade", upgrade_and_fail)
    with pytest.raises(KeyboardInterrupt):
        Ledger(old)

    assert stored.format_and_tables(old) == ("0001", FIRST_TABLES)


def test_three_programs_open_an_old_ledger_at_once(old):
    results = together(Child(old, ["audit", "--seal", SEAL]) for _ in range(3))

    assert [found.get("ok") for (found,) in results] == [True] * 3
    assert stored.format_and_tables(old)[0] == tables.SCHEMA_VERSION


def test_old_accounts_are_found_by_the_search(old):
    with Ledger(old) as ledger:
        assert [each.account for each in ledger.accounts(AccountFilter(search="TIMED-bank")).accounts] == ["timed bank"]


def test_a_ledger_that_has_lost_its_derived_tables_migrates_and_is_rebuilt(old):
    with closing(UntouchedStore(old)) as store, store.database.reading() as connection:
        for table in (tables.accounts, tables.checkpoints):
            table.drop(connection)
    with Ledger(old) as ledger:
        ledger.rebuild()

        assert ledger.audit(SEAL).failures == []


def test_an_auditors_read_only_backup_answers_and_keeps_every_byte(tmp_path):
    backup = stored.restore(OFFICE, tmp_path / "2025.db")
    backup.chmod(0o444)
    before = backup.read_bytes()
    questions = [["audit", "--seal", SEAL], ["reproduce", "timed bank/2024-12-01"], ["accounts", "timed b"]]
    questions += [["directory", "show", "timed bank"], ["utility", "show"], ["runs"], ["review"], ["balance", "bank"]]
    questions += [["bill", "--dry-run"], ["report", "register", "--pending"], ["report", "register", "--run", "last"]]

    reader = Child(str(backup), *questions, ["bill"], prefix=AS_A_USER).wait_until_ready()
    reader.go()
    audit, reproduction, account, *rest, billing = reader.results()

    assert (audit["ok"], reproduction["ok"], account["account"]) == (True, True, "timed bank")
    assert {"refused": True} not in rest, reader.err
    assert (billing, "read-only" in reader.err) == ({"refused": True}, True)
    assert (backup.read_bytes(), list(tmp_path.iterdir())) == (before, [backup])


def test_a_postgres_role_reads_before_the_owner_migrates_and_writes_after(postgres_url):
    stored.restore(OFFICE, postgres_url)
    with closing(UntouchedStore(postgres_url)) as store, store.database.reading() as connection:
        connection.exec_driver_sql("CREATE ROLE old_clerk LOGIN")
        connection.exec_driver_sql("GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO old_clerk")

    with Ledger(str(make_url(postgres_url).set(username="old_clerk"))) as clerk:
        assert (clerk.audit(SEAL).ok, clerk.accounts(AccountFilter(search="timed b")).total) == (True, 1)
        with pytest.raises(ReadOnly, match="Have its owner"):
            clerk.bill()

        Ledger(postgres_url).close()

        clerk.set_directory_entry(DirectoryEntry("timed bank", "Li Ng"))
        clerk.bill()
        assert clerk.accounts(AccountFilter(search="li ng")).total == 1
