import json
import sqlite3
import time
from datetime import UTC, datetime, timedelta

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine, inspect, text
from sqlalchemy.exc import DBAPIError

from ledger.admission import parsed
from ledger.storage import migrations, tables
from ledger.storage.engines import locate
from nemledger import IdConflict, Ledger, NewerLedger, NotALedger, NotFound, Refused, StoreError, VersionConflict
from tests.support import interconnected, rate_book, read

OPENING = [*rate_book(), interconnected()]
JANUARY = read("2024-01-01", "2024-02-01", "1.10")


def payment(number, **fields):
    return {
        "type": "PaymentReceived",
        "id": f"p{number}",
        "account": "A",
        "date": "2024-02-01",
        "amount": "1",
        **fields,
    }


def test_a_retry_is_harmless_whatever_its_spelling_and_even_after_a_correction(either_ledger):
    either_ledger.append([*OPENING, JANUARY, JANUARY | {"id": "fix", "replaces": JANUARY["id"]}])
    respelled = json.dumps(dict(reversed(JANUARY.items()))).replace('"1.10"', "1.1")
    receipt = either_ledger.append([*OPENING, respelled])

    assert (receipt.appended, receipt.duplicates, receipt.position) == (0, 4, 5)
    with pytest.raises(IdConflict, match="differs in delivered_kwh"):
        either_ledger.append([JANUARY | {"delivered_kwh": "1.2"}])


@pytest.mark.parametrize("bytes_held", [0, 700, 10**6])
def test_a_batch_of_many_steps_is_still_all_or_nothing(either_ledger, monkeypatch, bytes_held):
    monkeypatch.setattr(parsed, "_EVENTS_PER_STEP", 3)
    monkeypatch.setattr(parsed, "_BYTES_HELD", bytes_held)
    events = [JANUARY, *map(payment, range(8)), payment(0), *OPENING]
    with pytest.raises(Refused, match="line 14, start"):
        either_ledger.append([*events, JANUARY | {"id": "twice"}])
    assert either_ledger.position() == 0
    assert either_ledger.rate_book().programs == {}

    receipt = either_ledger.append(events)
    assert (receipt.appended, receipt.duplicates) == (12, 1)
    assert [each.position for each in either_ledger.feed()] == list(range(1, 13))


def test_an_account_is_judged_on_all_of_its_events_whichever_steps_they_fall_in(ledger, monkeypatch):
    monkeypatch.setattr(parsed, "_EVENTS_PER_STEP", 2)
    twice, others = JANUARY | {"id": "twice"}, [interconnected("B"), interconnected("C"), interconnected("D")]
    events = [*OPENING, JANUARY, twice, *others]
    with pytest.raises(Refused, match="line 5, start"):
        ledger.append(events)

    assert ledger.append([*events, {"type": "Voided", "id": "undo", "account": "A", "voids": "twice"}]).appended == 9


def test_a_large_batch_with_nowhere_to_wait_says_so(ledger, monkeypatch, tmp_path):
    monkeypatch.setattr(parsed, "_BYTES_HELD", 0)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))

    with pytest.raises(StoreError, match="Set TMPDIR"):
        ledger.append(OPENING)
    assert ledger.position() == 0


def test_a_slow_sender_holds_up_no_other_writer(either_ledger, db):
    def events():
        yield from OPENING
        with Ledger(db, wait=0.1) as other:
            other.append(rate_book("biggs")[:1])
        yield JANUARY

    assert either_ledger.append(events()).position == 5


def test_an_expected_version_stops_a_stale_writer_and_spares_a_retry(either_ledger):
    either_ledger.append(OPENING, expected_versions={"A": 0})
    assert either_ledger.append([JANUARY], expected_versions={"A": 1}).appended == 1
    assert either_ledger.append([JANUARY], expected_versions={"A": 1}).duplicates == 1
    with pytest.raises(VersionConflict, match="at version 2, not 1"):
        either_ledger.append([payment(1)], expected_versions={"A": 1})


@pytest.mark.parametrize("change", ["UPDATE nemledger_events SET topic = 'x'", "DELETE FROM nemledger_events"])
def test_the_database_itself_refuses_to_change_the_log(either_ledger, change):
    either_ledger.append(OPENING)
    with pytest.raises(DBAPIError, match="append-only"), either_ledger.database.engine.connect() as connection:
        connection.execute(text(change))


@pytest.mark.parametrize("own", ["position, 'x', 'x', 9", "99, id, 'x', 9", "99, 'x', stream, version"])
def test_sqlite_refuses_to_replace_a_row_by_any_of_its_keys(ledger, own):
    ledger.append(OPENING)
    rest = "topic, topic_version, recorded_at, recorded_by, state, hash"
    with pytest.raises(DBAPIError, match="append-only"), ledger.database.engine.connect() as connection:
        connection.execute(text(f"REPLACE INTO nemledger_events SELECT {own}, {rest} FROM nemledger_events LIMIT 1"))
    with ledger.database.writing() as connection:
        connection.execute(text("DROP TRIGGER nemledger_events_no_replace"))

    assert ["REPLACE" in failure.detail for failure in ledger.audit().failures] == [True]


def test_the_migrations_make_the_tables_that_the_code_expects(either_ledger):
    with either_ledger.database.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": tables.VERSION_TABLE})
        assert compare_metadata(context, tables.metadata) == []
    assert max(migrations.known_versions()) == tables.SCHEMA_VERSION


def test_a_table_that_is_rebuilt_has_the_indexes_that_it_was_migrated_to(either_ledger):
    def conditions():
        indexes = inspect(either_ledger.database.engine).get_indexes(tables.accounts.name)
        options = {index["name"]: index.get("dialect_options", {}) for index in indexes}
        return {name: str(own[key]) for name, own in options.items() for key in own if key.endswith("_where")}

    migrated = conditions()
    with either_ledger.database.writing() as connection:
        tables.accounts.drop(connection)
    either_ledger.rebuild()

    assert (len(migrated), conditions()) == (2, migrated)


def test_recorded_times_never_go_back_and_name_a_position(either_ledger, monkeypatch):
    noon = datetime(2025, 3, 1, 12, tzinfo=UTC)
    for hours, events in ((0, OPENING), (24, [JANUARY]), (-5, [payment(1)])):
        with monkeypatch.context() as patch:
            patch.setattr(time, "time_ns", lambda hours=hours: (int(noon.timestamp()) + 3600 * hours) * 10**9)
            either_ledger.append(events, recorded_by="clerk")

    assert [each.recorded_at - noon for each in either_ledger.history("A")] == [timedelta(days) for days in (0, 1, 1)]
    moments = ["2025-02-28", "2025-03-01", "2025-03-02T11:59:59", "2025-03-02T04:00-08:00", "4"]
    assert [either_ledger.position(when) for when in moments] == [0, 3, 3, 5, 4]
    assert either_ledger.statements("A", as_of="2025-03-01").statements == []


def test_any_text_comes_back_as_it_went_in(either_ledger):
    name, reason = "<b>&\"=1+1/../é%_?'😀", "line\nbreak \x00 \u2028 e\u0301"
    either_ledger.append([*rate_book(), interconnected(name, reason=reason), JANUARY | {"account": name}])
    either_ledger.bill()

    assert either_ledger.history(name)[0].event.reason == reason
    assert either_ledger.bills(name).bills[0].bill == f"{name}/2024-02-01"
    assert either_ledger.audit().ok


@pytest.mark.parametrize("commits", [True, False])
@pytest.mark.parametrize("ours_first", [True, False])
def test_events_commit_or_roll_back_with_the_callers_own_rows(db, either_ledger, commits, ours_first):
    engine = create_engine(locate(db))
    with engine.begin() as connection:
        connection.execute(text("CREATE TABLE receipts (number INTEGER)"))
    with engine.connect() as connection:
        steps = [
            lambda: either_ledger.append(OPENING, connection=connection),
            lambda: connection.execute(text("INSERT INTO receipts VALUES (1)")),
        ]
        for step in steps if ours_first else reversed(steps):
            step()
        with pytest.raises(Refused):
            either_ledger.append([payment(1), payment(2, account="nobody")], connection=connection)
        assert either_ledger.position() == 0
        connection.commit() if commits else connection.rollback()

        assert connection.scalar(text("SELECT count(*) FROM receipts")) == commits
    engine.dispose()
    assert either_ledger.position() == 3 * commits
    assert bool(either_ledger.rate_book().programs) == commits


def test_a_connection_to_another_ledger_is_refused(db, either_ledger, tmp_path, postgres):
    postgres.psql("DROP DATABASE IF EXISTS another; CREATE DATABASE another;")
    for another in (tmp_path / "another.db", postgres.get_uri("another")):
        engine = create_engine(locate(another))
        with Ledger(another, create=True) as other, engine.connect() as connection:
            with pytest.raises(Refused, match="does not lead to the ledger"):
                either_ledger.append(OPENING, connection=connection)
            connection.commit()

            assert (either_ledger.position(), other.position()) == (0, 0)
        engine.dispose()


def test_reading_creates_no_ledger(db, tmp_path):
    for _ in range(2):
        with pytest.raises(NotFound, match="no ledger"):
            Ledger(db)
    assert list(tmp_path.iterdir()) == []


def foreign_database(path):
    with sqlite3.connect(path) as connection:
        connection.execute("CREATE TABLE recipes (name)")
    connection.close()


def newer_ledger(path):
    Ledger(path, create=True).close()
    with sqlite3.connect(path) as connection:
        connection.execute("UPDATE nemledger_version SET version_num = '0099'")
    connection.close()


@pytest.mark.parametrize(
    ("make", "error"),
    [
        (lambda path: path.write_text("Dear diary\n" * 50), NotALedger),
        (lambda path: path.write_text("x"), NotALedger),
        (foreign_database, NotALedger),
        (newer_ledger, NewerLedger),
    ],
)
def test_another_kind_of_file_is_left_untouched(tmp_path, make, error):
    path = tmp_path / "mine.db"
    make(path)
    before = path.read_bytes()
    with pytest.raises(error, match="left untouched"):
        Ledger(path, create=True)

    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_a_file_name_is_never_read_as_options(tmp_path):
    Ledger(tmp_path / "100% solar?mode=memory#1.db", create=True).close()

    assert [path.name for path in tmp_path.iterdir()] == ["100% solar?mode=memory#1.db"]


@pytest.mark.parametrize(
    "shape",
    [
        "postgresql://u:hunter2@/none?host={}",
        "postgresql://u@/none?host={}&password=hunter2",
        "mysql://u:hunter2@/x",
        "postgresql://u:hunter2@:port/x",
    ],
)
def test_a_password_never_reaches_a_message(tmp_path, shape):
    with pytest.raises((StoreError, Refused)) as caught:
        Ledger(shape.format(tmp_path))

    assert "hunter2" not in str(caught.value)
    assert caught.value.__suppress_context__ or caught.value.__context__ is None
