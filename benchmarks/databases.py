"""One town on PostgreSQL beside SQLite, and on a local Dask cluster beside plain processes."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from distributed import LocalCluster

from benchmarks import town
from benchmarks.harness import Figure, agree, at_most, scratch, seconds
from nemledger import Ledger
from tests.postgres import postgres_server

ACCOUNTS, READS, WORKERS = 2000, 24, 2


def run() -> Iterator[Figure]:
    with scratch() as folder, postgres_server() as server:
        source = town.write_events(folder / "town.jsonl", ACCOUNTS, READS)
        server.psql("CREATE DATABASE processes; CREATE DATABASE dask;")
        sqlite = _seconds(str(folder / "town.db"), source, workers=WORKERS)
        postgres = _seconds(server.get_uri("processes"), source, workers=WORKERS)
        with LocalCluster(
            n_workers=WORKERS, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, local_directory=folder
        ) as cluster:
            dask = _seconds(server.get_uri("dask"), source, cluster=cluster.scheduler_address)
    del dask["append"]
    for where, ours, peer in (
        ("PostgreSQL, beside SQLite", postgres, sqlite),
        ("Dask, beside processes", dask, postgres),
    ):
        for work, taken in ours.items():
            yield at_most(f"`{work}` on {where}", f"{taken:.1f} s", f"{peer[work]:.1f} s", taken / peer[work])


def _seconds(db: str, source: Path, **workers: Any) -> dict[str, float]:
    with Ledger(db, create=True) as ledger:
        work = {
            "append": lambda: ledger.append_file(source),
            "bill": lambda: agree("bills", ledger.bill(**workers).issued, ACCOUNTS * READS),
            "audit": lambda: agree("failures", ledger.audit(**workers).failures, []),
            "rebuild": lambda: agree("accounts", ledger.rebuild(**workers).accounts, ACCOUNTS),
        }
        return {name: seconds(each) for name, each in work.items()}
