"""The audit of the derived tables, and how the work is shared out."""

import threading
from datetime import date
from itertools import pairwise

import pytest

from nemledger import Ledger
from nemledger.evidence import shares
from projections.fold import editions
from tariffs.calendar import add_months
from tests.nemledger.evidence.tampering import bills_named, bills_of, edit_event, sql, three_homes
from tests.support import flat_schedule, interconnected, rate_book, read

DEARER = {"type": "RatePublished", "id": "dearer", "rate": "R", "effective": "2024-03-01"} | {
    "schedule": flat_schedule("0.25")
}


@pytest.mark.parametrize(
    "statement, says",
    [
        ("UPDATE nemledger_accounts SET balance_cents = 1 WHERE account = 'B'", "(balance_cents)"),
        ("UPDATE nemledger_accounts SET summary = 'x' WHERE account = 'B'", "(summary)"),
        ("UPDATE nemledger_accounts SET next_true_up = NULL WHERE account = 'B'", "(next_true_up)"),
        ("UPDATE nemledger_accounts SET position = 999 WHERE account = 'B'", "'B' at position '999'"),
        ("UPDATE nemledger_accounts SET position = 16 WHERE account = 'B'", "the log at position 16"),
        ("DELETE FROM nemledger_accounts WHERE account = 'B'", "lacks 'B'"),
        ("UPDATE nemledger_accounts SET account = 'ghost' WHERE account = 'B'", "has 'ghost'"),
        ("UPDATE nemledger_checkpoints SET position = 999", "claims position '999'"),
        ("DELETE FROM nemledger_uses WHERE account = 'B' AND kind = 'rate'", "lacks rate 'R' for 'B'"),
        ("INSERT INTO nemledger_uses VALUES ('rate', 'O', 'B')", "gives 'B' the 'rate' 'O'"),
        ("UPDATE nemledger_capacity SET change_kw = 'NaN'", "and the log by 9"),
        ("INSERT INTO nemledger_capacity VALUES ('stockton', '2030-01-01', '-9')", "and the log by 0"),
        ("DROP TABLE nemledger_accounts", "nemledger_accounts is gone"),
        ("DROP TABLE nemledger_uses", "nemledger_uses is gone"),
        ("DROP TABLE nemledger_capacity", "nemledger_capacity is gone"),
        ("DROP TABLE nemledger_checkpoints", "nemledger_checkpoints is gone"),
    ],
)
def test_a_derived_table_that_strays_from_the_log_fails_until_it_is_rebuilt(homes, statement, says):
    sql(homes, statement)
    found = homes.audit()
    homes.rebuild()

    assert (found.ok, {each.kind for each in found.failures}) == (False, {"derived"})
    assert any(says in each.detail for each in found.failures), found.failures
    assert homes.audit(found.seal).ok


def test_a_read_model_that_is_behind_passes_and_is_left_behind(homes):
    homes.append([DEARER, interconnected("C"), read("2024-04-01", "2024-05-01", 5)])
    everything = "SELECT * FROM nemledger_accounts, nemledger_checkpoints ORDER BY account"
    with homes.database.reading() as connection:
        before = connection.exec_driver_sql(everything).all()
        assert homes.audit().ok
        assert connection.exec_driver_sql(everything).all() == before
    homes.accounts()
    assert homes.audit().ok


def test_a_checkpoint_that_vouches_for_stale_rows_fails(homes):
    sql(homes, "UPDATE nemledger_checkpoints SET position = ?", homes.append([DEARER]).position)

    assert {each.account for each in homes.audit().failures} == {"A", "B"}


def test_any_type_or_bytes_in_the_read_model_fail_without_a_crash(local_homes, run):
    for table, column in [
        *(("accounts", name) for name in ("account", "position", "next_true_up", "summary")),
        ("checkpoints", "position"), ("checkpoints", "edition"), ("uses", "name"), ("uses", "account"),
        ("capacity", "program"), ("capacity", "day"), ("capacity", "change_kw"),
    ]:  # fmt: skip
        for value in ("CAST(x'ff' AS TEXT)", "x'00ff'"):
            first = f"rowid = (SELECT min(rowid) FROM nemledger_{table})"
            sql(local_homes, f"UPDATE nemledger_{table} SET {column} = {value} WHERE {first}")
            assert run("audit", "--json", exits=1).json["failures"][0]["kind"] == "derived", (table, column)
            local_homes.rebuild()
            assert local_homes.audit().ok, (table, column)


def test_writers_at_work_cause_no_false_alarm(homes):
    stop = threading.Event()

    def keep_writing():
        for number in range(12):
            name = f"N-{number}"
            homes.append([interconnected(name), read("2024-01-01", "2024-02-01", 5, account=name)])
            homes.bill() if number % 2 else homes.accounts()
        stop.set()

    writer = threading.Thread(target=keep_writing)
    writer.start()
    try:
        audits = [homes.audit()]
        while writer.is_alive():
            audits.append(homes.audit())
    finally:
        writer.join()

    assert stop.is_set()
    assert [each.failures for each in audits if not each.ok] == []


def test_an_account_billed_monthly_is_folded_once_and_again_for_each_correction(ledger, monkeypatch):
    days = [add_months(date(2024, 1, 1), month) for month in range(11)]
    ledger.append([*rate_book(), interconnected()])
    for start, end in pairwise(days):
        ledger.append([read(start, end, 100)])
        ledger.bill()
    ledger.append([read(days[2], days[3], 90, id="reread", replaces=f"A-{days[3]}")])
    ledger.bill()
    folds, fold = [], editions.EDITIONS[1]
    monkeypatch.setitem(editions.EDITIONS, 1, lambda *arguments: folds.append(1) or fold(*arguments))

    assert ledger.audit().ok
    assert len(folds) == 2


@pytest.fixture
def one_account_to_a_share(monkeypatch):
    monkeypatch.setattr(shares, "_ACCOUNTS_PER_QUERY", 1)
    monkeypatch.setattr(shares, "ACCOUNTS_PER_PARTITION", 1)


def test_worker_processes_find_what_one_process_does(homes, one_account_to_a_share):
    steps = []
    assert homes.audit(progress=lambda *step: steps.append(step)).ok
    edit_event(homes, "B-2024-03-01", b'"101"', b'"11"')
    found = homes.audit(workers=2)

    assert steps == [(1, 3), (2, 3), (3, 3)]
    assert found == homes.audit(workers=1)
    assert (found.events, bills_named(found)) == (28, bills_of("B", 3, 4))


def test_a_dask_cluster_reads_the_rate_book_afresh_for_each_audit(postgres_url, one_account_to_a_share):
    from distributed import LocalCluster

    cluster = LocalCluster(n_workers=1, host="127.0.0.1", protocol="tcp", processes=False, dashboard_address=None)
    with cluster, Ledger(postgres_url, create=True) as ledger:
        assert three_homes(ledger).audit(cluster=cluster.scheduler_address).ok
        edit_event(ledger, "rate", b"0.20", b"0.10")
        found = ledger.audit(cluster=cluster.scheduler_address)

    assert bills_named(found) == bills_of("A", 2, 3, 4) | bills_of("B", 2, 3, 4)
