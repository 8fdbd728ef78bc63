"""Run one job over many partitions: here, on every core, or on a Dask cluster."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeVar

import msgspec

from ledger.errors import StoreError, refusal
from ledger.storage.application import Store

T = TypeVar("T")
R = TypeVar("R")

# Called with how much is done, and how much there is.
Progress = Callable[[int, int], None]

ACCOUNTS_PER_PARTITION = 200
# Starting a worker takes about half a second, so less work than this is quicker on one core.
_PARTITIONS_WORTH_A_POOL = 8


class Workers(msgspec.Struct, frozen=True):
    """`count` processes (None picks by the size of the work), or a Dask scheduler's address."""

    count: int | None = None
    cluster: str | None = None


def run(
    ledger: Store,
    job: Callable[[Store, T], R],
    partitions: Sequence[T],
    workers: Workers,
    progress: Progress | None = None,
) -> Iterator[R]:
    """Results come in order. A job only reads, so running one twice is harmless."""
    for done, result in enumerate(_results(ledger, job, partitions, workers), 1):
        yield result
        if progress:
            progress(done, len(partitions))


def _results(ledger: Store, job: Callable[[Store, T], R], partitions: Sequence[T], workers: Workers) -> Iterator[R]:
    if workers.count is not None and workers.count < 1:
        raise refusal(f"{workers.count} is too few", "Give 1 or more", field="workers")
    address, count = ledger.database.address, workers.count
    if count is None:
        count = _cores() if len(partitions) >= _PARTITIONS_WORTH_A_POOL else 1
    count = min(count, len(partitions))
    # Another process cannot see a ledger in memory, or this thread's open transaction.
    if not workers.cluster and (count <= 1 or address is None or ledger.database.is_writing):
        yield from (job(ledger, partition) for partition in partitions)
        return
    with _cluster(ledger, workers.cluster) if workers.cluster else pool(count) as (executor, width):
        # Only a few are in flight, so finished results never pile up in memory.
        waiting: deque[Future[R]] = deque()
        for partition in partitions:
            waiting.append(executor.submit(_work, str(address), job, partition))
            if len(waiting) > 2 * width:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _cores() -> int:
    from loky import cpu_count

    return int(cpu_count())


@contextmanager
def pool(count: int) -> Iterator[tuple[Executor, int]]:
    # loky, because the standard pool either forks open connections or runs the caller's script again.
    from loky import ProcessPoolExecutor

    executor = ProcessPoolExecutor(count, initializer=_leave_with_parent, initargs=(os.getpid(),))
    try:
        yield executor, count
    except BrokenExecutor:
        raise StoreError("A worker process died. Running it again is safe, and finishes the job.") from None
    finally:
        executor.shutdown(kill_workers=True)


@contextmanager
def _cluster(ledger: Store, address: str) -> Iterator[tuple[Executor, int]]:
    if ledger.database.is_sqlite:
        raise refusal("workers on other machines cannot share a SQLite file", "Use PostgreSQL", field="--cluster")
    try:
        from distributed import Client
    except ImportError:
        raise refusal("Dask is not installed", 'Run pip install ".[cluster]"', field="--cluster") from None
    client_class: Any = Client
    try:
        client = client_class(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise refusal("no Dask scheduler answers there", "Check the address", field="--cluster") from None
    with client:
        yield client.get_executor(pure=False), max(1, sum(client.nthreads().values()))


def _work(address: str, job: Callable[[Store, T], R], partition: T) -> R:
    return job(_opened(address), partition)


@lru_cache(maxsize=4)
def _opened(address: str) -> Store:
    return Store(address)


def _leave_with_parent(parent: int) -> None:
    """After kill -9 nobody is left to shut the pool down."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
