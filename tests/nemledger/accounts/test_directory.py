"""Names and addresses: kept beside the log, found by a search, and erased for good."""

import random
import sqlite3
from contextlib import closing

import pytest

from ledger.storage import database
from nemledger import AccountFilter, Address, Busy, DirectoryEntry, Ledger, NotFound, Refused, Utility
from nemledger.accounts.directory import store_entries
from tests.support import interconnected, jsonl, rate_book, read

HOME = Address("418 Quillfeather Lane", "Stockton", "CA", "95202")
BOX = Address("PO Box 77", "Lodi", "CA", "95241")
ZEBULON = DirectoryEntry("A", "Zebulon Núñez", HOME, BOX)
EVENTS = [*rate_book(), interconnected("A"), interconnected("B"), read("2024-01-01", "2024-02-01", 300)]


def office(ledger):
    ledger.append(EVENTS)
    ledger.set_directory_entry(ZEBULON)
    return ledger


def on_disk(folder):
    return b"".join(file.read_bytes() for file in folder.glob("ledger.db*")).lower()


def test_an_entry_is_kept_listed_and_forgotten_without_an_event(either_ledger):
    ledger = office(either_ledger)

    assert ledger.directory_entry("A") == ZEBULON
    assert ledger.directory_entry("A").mail_to.lines == ["PO Box 77", "Lodi, CA 95241"]
    assert [each.name for each in ledger.accounts().accounts] == ["Zebulon Núñez", None]

    ledger.forget("A")

    assert ledger.directory_entry("A") == DirectoryEntry("A")
    assert ledger.accounts(AccountFilter(search="zebulon")).total == 0
    assert (ledger.position(), ledger.audit().failures) == (len(EVENTS), [])


def test_backups_hold_names_and_evidence_does_not(ledger, tmp_path):
    office(ledger).bill()
    ledger.export_log(tmp_path / "log.jsonl")
    ledger.export_bundle("A", tmp_path / "bundle.jsonl")
    ledger.backup(tmp_path / "backup.db")

    for name in ("log.jsonl", "bundle.jsonl"):
        assert b"Zebulon" not in (tmp_path / name).read_bytes()
    with Ledger(tmp_path / "backup.db") as copy:
        assert copy.directory_entry("A") == ZEBULON


@pytest.mark.parametrize("erase", ["forget", "change"])
def test_no_trace_of_a_name_stays_in_the_files_of_a_busy_directory(ledger, tmp_path, erase):
    accounts = [f"N{number}" for number in range(300)]
    random.Random(1).shuffle(accounts)
    ledger.append([*rate_book("riverside"), *(interconnected(name, program="riverside") for name in accounts)])
    store_entries(ledger, [DirectoryEntry(name, f"Gone{name}x", Address(f"1 Lost{name}x Road")) for name in accounts])
    ledger.bill()
    assert b"gonen7x" in on_disk(tmp_path)

    for name in accounts[:20]:
        ledger.forget(name) if erase == "forget" else ledger.set_directory_entry(DirectoryEntry(name, "Another"))

    stored = on_disk(tmp_path)
    assert [name for name in accounts if f"gone{name}x".lower().encode() in stored] == accounts[20:]
    assert [name for name in accounts if f"lost{name}x".lower().encode() in stored] == accounts[20:]


def test_forget_says_so_when_a_reader_keeps_the_text_in_the_file(ledger, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "_SECONDS_FOR_READERS", 0.01)
    office(ledger)
    with closing(sqlite3.connect(tmp_path / "ledger.db", isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM nemledger_events").fetchall()
        with pytest.raises(Busy, match="may still be in the file"):
            ledger.forget("A")

    ledger.forget("A")

    assert b"quillfeather" not in on_disk(tmp_path)


def test_an_import_keeps_what_it_leaves_out_but_no_old_city_for_a_new_street(ledger):
    office(ledger)
    moved = DirectoryEntry("A", service_address=Address(zip="95203"), mailing_address=Address("9 Elm St"))

    assert [store_entries(ledger, [moved], dry_run=is_dry) for is_dry in (True, False, False)] == [1, 1, 0]
    assert ledger.directory_entry("A") == DirectoryEntry(
        "A", ZEBULON.name, Address(HOME.street, "Stockton", "CA", "95203"), Address("9 Elm St")
    )


@pytest.mark.parametrize(
    "entry",
    [
        DirectoryEntry("A", "x" * 5000),
        DirectoryEntry("A", "Bell\x07"),
        DirectoryEntry("A", "Half \ud83d"),
        DirectoryEntry("A", service_address="1 Elm St"),
        DirectoryEntry("A", service_address=Address(zip=95202)),
    ],
)
def test_a_bad_entry_is_refused_and_the_old_one_stays(ledger, entry):
    with pytest.raises(Refused):
        office(ledger).set_directory_entry(entry)

    assert ledger.directory_entry("A") == ZEBULON


def test_only_a_known_account_has_an_entry(ledger):
    with pytest.raises(NotFound):
        office(ledger).set_directory_entry(DirectoryEntry("C", "Nobody"))


def test_the_utility_keeps_its_details_and_settings(either_ledger):
    details = Utility("City Light", HOME, "555-0100", 21, "America/Los_Angeles")
    assert either_ledger.utility() == Utility()

    either_ledger.set_utility(details)
    either_ledger.directory.store_setting("columns", ["account", "posted"])
    for bad in (Utility(timezone="Pacific"), Utility(days_to_pay=-1), Utility(days_to_pay="21")):
        with pytest.raises(Refused):
            either_ledger.set_utility(bad)

    assert either_ledger.utility() == details
    assert either_ledger.directory.setting("columns", list[str]) == ["account", "posted"]


def test_a_clerk_sets_finds_and_forgets_a_customer(run):
    run("append", "-", stdin=jsonl(EVENTS))
    run("directory", "set", "A", "--name", "Zebulon Núñez", "--service-address", HOME.street, "--city", "Stockton")
    run("directory", "set", "A", "--zip", "95202")
    run("utility", "set", "--name", "City Light", "--days-to-pay", 21)

    assert "418 Quillfeather Lane, Stockton, 95202" in run("directory", "show", "A").out
    assert "Zebulon Núñez" in run("accounts", "NUNEZ").out
    assert run("utility", "show", "--json").json["days_to_pay"] == 21
    assert "--yes" in run("forget", "A", exits=2).err

    run("forget", "A", "--yes")

    assert run("directory", "show", "A", "--json").json["name"] is None
