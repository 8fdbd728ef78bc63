"""The same partitions on every core, and on a real Dask scheduler with two worker processes."""

import os
import signal

import pytest
from distributed import Client, LocalCluster

from benchmarks.town import events
from nemledger import Ledger, Refused
from nemledger.office import billing

ACCOUNTS = 120


@pytest.fixture(autouse=True)
def _small_partitions(monkeypatch):
    monkeypatch.setattr(billing, "ACCOUNTS_PER_PARTITION", 5)


def billed(db, **how):
    with Ledger(db, create=True) as ledger:
        ledger.append(events(ACCOUNTS, reads=6))
        assert ledger.bill(**how).issued == 6 * ACCOUNTS
        how.pop("progress", None)
        assert ledger.audit(**how).failures == []
        assert ledger.rebuild(**how).accounts == ACCOUNTS
        return list(ledger.all_bills()), ledger.accounts()


def test_two_processes_give_the_same_bills_as_one(db):
    assert billed(db, workers=2) == billed(":memory:")


def test_a_cluster_that_loses_a_worker_gives_the_same_bills(postgres_url, tmp_path):
    setting = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **setting) as cluster, Client(cluster) as client:
        victim, killed = next(iter(client.run(os.getpid).values())), []

        def kill_one_in_mid_run(done, total):
            if done == 3:
                os.kill(victim, signal.SIGKILL)
                killed.append(total - done)

        assert billed(postgres_url, cluster=cluster.scheduler_address, progress=kill_one_in_mid_run) == billed(
            ":memory:"
        )
        assert killed == [21]


def test_a_cluster_cannot_share_a_sqlite_file(town):
    with pytest.raises(Refused, match="PostgreSQL"):
        town.rebuild(cluster="tcp://127.0.0.1:1")
