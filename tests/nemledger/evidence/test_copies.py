"""Exported logs, backups, and the files that they go to."""

import io
import os
import stat
import threading

import pytest
from msgspec.structs import replace

from ledger.storage import chain
from nemledger import Damaged, Ledger, Refused
from nemledger.evidence import log_import
from nemledger.evidence.lines import line_of, row_of
from tests.nemledger.evidence.tampering import EVENTS, edit_event, tamper, three_homes, with_fresh_chain
from tests.support import interconnected, read


def exported(ledger):
    ledger.export_log(out := io.BytesIO())
    return out.getvalue()


def forged(text, id, change):
    header, *lines = text.splitlines(keepends=True)
    rows = [row_of(line)[0] for line in lines]
    new = list(with_fresh_chain(change(row) if row.id == id else row for row in rows))
    seals = (chain.seal(len(each), each[-1].hash).encode() for each in (rows, new))
    return b"".join([header.replace(*seals), *map(line_of, new)])


def test_a_log_that_was_saved_as_utf16_goes_in(town):
    with Ledger(":memory:", create=True) as copy:
        copy.import_log(io.BytesIO(exported(town).decode().encode("utf-16")))

        assert exported(copy) == exported(town)


def test_a_log_goes_to_postgres_and_back_with_the_same_bytes_and_seal(town, postgres_url):
    name = "\u2028é\U0001f31e\\ x"
    town.append([interconnected(name, rate="Domestic", reason="a\nb\u0000\u0085")], recorded_by=name)
    original, seal = exported(town), town.audit().seal
    with Ledger(postgres_url, create=True) as there, Ledger(":memory:", create=True) as back:
        assert there.import_log(io.BytesIO(original)).seal == seal
        back.import_log(io.BytesIO(exported(there)))

        assert exported(back) == original
        assert there.audit(seal).ok and back.audit(seal).ok
        page = town.accounts()
        assert there.accounts() == replace(page, accounts=[replace(each, name=None) for each in page.accounts])
        assert there.bill().issued == 0


def test_importing_again_is_harmless_and_a_longer_log_extends_its_own_start(local_homes, new_ledger):
    copy, early = new_ledger, exported(local_homes)
    local_homes.append([interconnected("C"), read("2024-04-01", "2024-05-01", 5)])
    receipts = [copy.import_log(io.BytesIO(text)) for text in (early, early, exported(local_homes), early)]

    assert [(r.appended, r.duplicates, r.position) for r in receipts] == [
        (28, 0, 28),
        (0, 28, 28),
        (2, 28, 30),
        (0, 28, 30),
    ]
    assert copy.audit() == local_homes.audit()


@pytest.fixture(params=["sqlite", "postgres"])
def new_ledger(request):
    with Ledger(
        ":memory:" if request.param == "sqlite" else request.getfixturevalue("postgres_url"), create=True
    ) as new:
        yield new


def test_a_ledger_with_another_history_is_left_alone(homes):
    before = exported(homes)
    with Ledger(":memory:", create=True) as other, pytest.raises(Refused, match="differ at position 1"):
        homes.import_log(io.BytesIO(exported(three_homes(other))))

    assert exported(homes) == before


def test_a_file_that_is_cut_short_altered_or_forged_stores_nothing(local_homes, new_ledger, monkeypatch):
    monkeypatch.setattr(log_import, "_ROWS_PER_STEP", 4)
    text = exported(local_homes)
    lines = text.splitlines(keepends=True)

    def edited(old, new):
        return lambda row: replace(row, state=row.state.replace(old, new))

    for content, says in [
        (b"".join(lines[:-1]), "ends at position 27 of 28"),
        (text[:-50], "line 29: the line is cut short"),
        (b"".join(lines[:9] + lines[10:]), "line 10: position 9 is next"),
        (text + lines[-1], "the file goes on"),
        (text.replace(b'"amount":"30.00"', b'"amount":"31.00"'), "line 17: the row does not match its hash"),
        (lines[0] + forged(text, "paid", edited(b"30", b"31")).split(b"\n", 1)[1], "seal on the first line"),
        (forged(text, "paid", lambda row: replace(row, version=9)), "version 5 of 'account:A' is next"),
        (forged(text, "paid", lambda row: replace(row, recorded_at=1)), "recorded earlier"),
        (forged(text, "paid", lambda row: replace(row, topic="FeeCharged")), "its event is a PaymentReceived"),
        (forged(text, "paid", lambda row: replace(edited(b"paid", b"rate")(row), id="rate")), "used twice"),
        (forged(text, "B-2024-03-01", edited(b'"101"', b'"NaN"')), "cannot be replayed"),
        (text.replace(b'"format_version":1', b'"format_version":2'), "Upgrade"),
        (b"".join(lines[1:]), "not an exported log"),
        (b"", "not an exported log"),
    ]:
        with pytest.raises(Refused, match=says):
            new_ledger.import_log(io.BytesIO(content))
        assert new_ledger.position() == 0


def test_a_refused_import_creates_no_ledger_and_a_pipe_will_do(local_homes, run, tmp_path):
    text = run("export", "log").out
    run("import", "log", "-", "--db", "new.db", stdin=text[:-50], exits=2)
    run("import", "log", "absent.jsonl", "--db", "new.db", exits=2)

    assert not (tmp_path / "new.db").exists()
    assert run("import", "log", "-", "--db", "new.db", "--json", stdin=text).json["seal"] == local_homes.audit().seal


def test_an_export_that_meets_damage_leaves_the_earlier_file_whole(homes, tmp_path):
    (folder := tmp_path / "out").mkdir()
    homes.export_log(out := folder / "log.jsonl")
    before = out.read_bytes()
    tamper(homes, f"DELETE FROM {EVENTS} WHERE position = 20")

    with pytest.raises(Damaged, match="position 20"):
        homes.export_log(out, overwrite=True)
    assert (out.read_bytes(), list(folder.iterdir())) == (before, [out])


@pytest.mark.parametrize("command", ["export log --out", "export bundle A --out", "backup"])
def test_no_command_writes_over_the_ledger_or_unasked_over_another_file(local_homes, run, tmp_path, command):
    (tmp_path / "notes").write_text("mine")
    (tmp_path / "link").symlink_to("ledger.db")
    os.link(tmp_path / "ledger.db", tmp_path / "twin")
    os.mkfifo(tmp_path / "pipe")
    for name in ("ledger.db", "./ledger.db-wal", "link", "twin"):
        assert "the ledger's own file" in run(*command.split(), name, "--force", exits=2).err
    for name, says in ((".", "a folder"), ("", "a folder"), ("pipe", "a device"), ("no/folder", "cannot be written")):
        assert says in run(*command.split(), name, "--force", exits=2).err

    assert "--force" in run(*command.split(), "notes", exits=2).err
    assert (tmp_path / "notes").read_text() == "mine"
    run(*command.split(), "notes", "--force")
    assert (tmp_path / "notes").stat().st_size > 1000
    assert run(*command.split(), os.fsdecode(b"caf\xe9"), "--json").json["file"] == "caf\\xe9"
    assert local_homes.audit().ok


def test_a_backup_taken_during_a_write_holds_what_was_committed_and_is_as_private(local_homes, tmp_path):
    (tmp_path / "ledger.db").chmod(0o600)
    (folder := tmp_path / "out").mkdir()
    seal, made = local_homes.audit().seal, []
    with local_homes.database.writing():
        local_homes.append([interconnected("C")])
        other = threading.Thread(target=lambda: made.append(local_homes.backup(folder / "copy.db")))
        other.start()
        other.join()

    assert (made[0].ok, made[0].audit.seal) == (True, seal)
    assert [(each.name, stat.S_IMODE(each.stat().st_mode)) for each in folder.iterdir()] == [("copy.db", 0o600)]
    with Ledger(folder / "copy.db") as copy:
        assert copy.audit().seal == seal
        assert copy.append([interconnected("C")]).position == 29


def test_a_backup_of_a_damaged_ledger_never_replaces_a_good_one(local_homes, run):
    run("backup", "good.db")
    edit_event(local_homes, "paid", b"30.00", b"300.00")

    assert "left as it was" in run("backup", "good.db", "--force", exits=1).out
    assert run("backup", "evidence.db", "--json", exits=1).json["file"] == "evidence.db"
    run("audit", "--db", "good.db")
    run("audit", "--db", "evidence.db", exits=1)


def test_a_backup_never_replaces_a_database_that_is_open(local_homes, tmp_path):
    with Ledger(tmp_path / "other.db", create=True), pytest.raises(Refused, match="in use"):
        local_homes.backup(tmp_path / "other.db", overwrite=True)


def test_postgres_is_backed_up_another_way(postgres_url, tmp_path):
    with Ledger(postgres_url, create=True) as ledger, pytest.raises(Refused, match="pg_dump"):
        ledger.backup(tmp_path / "copy.db")
