"""The same partitions on every core, and on a real Dask scheduler with two worker processes."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

import pytest
from distributed import Client, LocalCluster

from benchmarks.town import events
from nemledger import Ledger, Refused, StoreError
from nemledger.common import cluster as dask_cluster
from nemledger.office import billing
from tests.support import ROOT

ACCOUNTS = 120


@pytest.fixture(autouse=True)
def _small_partitions(monkeypatch):
    monkeypatch.setattr(billing, "ACCOUNTS_PER_PARTITION", 5)


def local_cluster(folder, **how):
    return LocalCluster(host="127.0.0.1", dashboard_address=None, local_directory=folder, threads_per_worker=1, **how)


@contextmanager
def worker(cluster, folder, **environment):
    """A process of its own, as on another machine. It prefers the code that is in its folder."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--host", "127.0.0.1"]
    process = subprocess.Popen([*command, "--no-nanny", "--no-dashboard"], cwd=folder, env=os.environ | environment)
    try:
        cluster.wait_for_workers(1, timeout=120)
        yield
    finally:
        process.kill()
        process.wait()


@pytest.fixture
def unbilled(postgres_url):
    with Ledger(postgres_url, create=True) as ledger:
        ledger.append(events(3, reads=1))
        yield ledger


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
    with local_cluster(tmp_path, n_workers=2) as cluster, Client(cluster) as client:
        victim, killed = next(iter(client.run(os.getpid).values())), []

        def kill_one_in_mid_run(done, total):
            if done == 3:
                os.kill(victim, signal.SIGKILL)
                killed.append(total - done)

        assert billed(postgres_url, cluster=cluster.scheduler_address, progress=kill_one_in_mid_run) == billed(
            ":memory:"
        )
        assert killed == [21]


def test_work_that_outlasts_many_waits_still_gives_its_result(tmp_path, monkeypatch):
    monkeypatch.setattr(dask_cluster, "_SECONDS_BETWEEN_LOOKS", 0.002)
    with local_cluster(tmp_path, n_workers=1) as local, dask_cluster.connected(local.scheduler_address) as cluster:
        results = [cluster.start(partial(bytes, 20_000 * size))() for size in range(100)]

    assert list(map(len, results)) == [20_000 * size for size in range(100)]


def test_workers_that_all_leave_in_mid_run_are_not_waited_for(tmp_path, monkeypatch):
    with local_cluster(tmp_path, n_workers=1) as local, dask_cluster.connected(local.scheduler_address) as cluster:
        result = cluster.start(partial(time.sleep, 3))
        monkeypatch.setattr(dask_cluster, "_SECONDS_FOR_A_WORKER", 0.2)
        local.scale(0)

        with pytest.raises(StoreError, match="no workers"):
            result()


def test_a_cluster_cannot_share_a_sqlite_file(town):
    with pytest.raises(Refused, match="PostgreSQL"):
        town.rebuild(cluster="tcp://127.0.0.1:1")


def test_a_worker_that_rounds_otherwise_stores_no_bill(unbilled, tmp_path):
    for package in ("tariffs", "ledger", "projections", "nemledger"):
        shutil.copytree(ROOT / package, tmp_path / package)
    exact = tmp_path / "tariffs" / "exact.py"
    exact.write_text(exact.read_text("utf-8").replace("ROUND_HALF_UP", "ROUND_DOWN"), "utf-8")
    before = unbilled.position()

    with (
        local_cluster(tmp_path, n_workers=0) as cluster,
        worker(cluster, tmp_path),
        pytest.raises(Refused, match="runs other code"),
    ):
        unbilled.bill(cluster=cluster.scheduler_address)

    assert unbilled.position() == before


def test_a_worker_that_joins_late_is_asked_too():
    with pytest.raises(StoreError, match="runs other code"):
        dask_cluster._on_our_code("another release", list)


def test_a_worker_that_reaches_a_stale_copy_stores_no_balance(postgres, unbilled, tmp_path, monkeypatch):
    name = unbilled.database.url.database
    unbilled.database.close()
    postgres.psql(f"CREATE DATABASE stale TEMPLATE {name};")
    unbilled.bill()
    due = unbilled.accounts()
    monkeypatch.setenv("PGDATABASE", name)

    with (
        Ledger(postgres.get_uri("")) as ledger,
        local_cluster(tmp_path, n_workers=0) as cluster,
        worker(cluster, ROOT, PGDATABASE="stale"),
        pytest.raises(StoreError, match="found another log"),
    ):
        ledger.rebuild(cluster=cluster.scheduler_address)

    assert unbilled.accounts() == due


def test_a_scheduler_without_workers_is_not_waited_for(unbilled, tmp_path, monkeypatch):
    monkeypatch.setattr(dask_cluster, "_SECONDS_FOR_A_WORKER", 0.2)

    with local_cluster(tmp_path, n_workers=0) as cluster, pytest.raises(StoreError, match="no workers"):
        unbilled.bill(cluster=cluster.scheduler_address)
