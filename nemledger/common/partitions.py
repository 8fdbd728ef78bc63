"""Run one job over many partitions: here, on every core, or on a Dask cluster."""

import gc
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from typing import Any, TypeVar

import msgspec

from ledger.errors import StoreError, refusal
from ledger.storage.application import Store, UntouchedStore
from ledger.storage.tables import events

T = TypeVar("T")
R = TypeVar("R")

# Called with how much is done, and how much there is.
Progress = Callable[[int, int], None]
# Hands work to another process, and returns what waits for its result.
_Start = Callable[[Callable[[], Any]], Callable[[], Any]]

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
    end = ledger.last_position()
    seal = end, _hash_at(ledger, end)
    with _starter(ledger, workers.cluster, count) as (start, width):
        # Only a few are in flight, so finished results never pile up in memory.
        waiting: deque[Callable[[], R]] = deque()
        for partition in partitions:
            waiting.append(start(partial(_work, str(address), seal, job, partition)))
            if len(waiting) > 2 * width:
                yield waiting.popleft()()
        while waiting:
            yield waiting.popleft()()


@contextmanager
def _starter(ledger: Store, scheduler: str | None, count: int) -> Iterator[tuple[_Start, int]]:
    if not scheduler:
        with pool(count) as (executor, _):
            yield (lambda work: executor.submit(work).result), count
        return
    if ledger.database.is_sqlite:
        raise refusal("workers on other machines cannot share a SQLite file", "Use PostgreSQL", field="--cluster")
    # Not at the top, because importing it reads our sources.
    from nemledger.common.cluster import connected

    with connected(scheduler) as cluster:
        yield cluster.start, cluster.width


def _cores() -> int:
    from loky import cpu_count

    return int(cpu_count())


@contextmanager
def pool(count: int) -> Iterator[tuple[Executor, int]]:
    from multiprocessing import Pipe

    # loky, because the standard pool either forks open connections or runs the caller's script again.
    from loky import ProcessPoolExecutor

    their_end, our_end = Pipe(duplex=False)
    with their_end, our_end:
        executor = ProcessPoolExecutor(count, initializer=_start_worker, initargs=(their_end,))
        try:
            yield executor, count
        except BrokenExecutor:
            raise StoreError("A worker process died. Running it again is safe, and finishes the job.") from None
        finally:
            executor.shutdown(kill_workers=True)


def _work(address: str, seal: tuple[int, object], job: Callable[[Store, T], R], partition: T) -> R:
    """One address can lead another machine to another database, such as a stale copy."""
    ledger, (position, digest) = _opened(address), seal
    with ledger.reading():
        if _hash_at(ledger, position) != digest:
            raise StoreError(
                f"A worker found another log at {ledger.database.name}: it differs at position {position}, or "
                "ends before it. None of its work was used. Have every worker reach the same database, and run again."
            )
        return job(ledger, partition)


def _hash_at(ledger: Store, position: int) -> object:
    """Whatever is stored there, since an audit must get through a damaged log."""
    with ledger.database.reading() as connection:
        return connection.exec_driver_sql(f"SELECT hash FROM {events.name} WHERE position = {position:d}").scalar()


@lru_cache(maxsize=4)
def _opened(address: str) -> Store:
    return UntouchedStore(address)


def _start_worker(pipe: Any) -> None:
    # A partition's records all live until it ends, so to look through them for cycles so often is wasted.
    gc.freeze()
    gc.set_threshold(50_000)
    _leave_with_parent(pipe)


def _leave_with_parent(pipe: Any) -> None:
    """After kill -9 nobody is left to shut the pool down, but every system closes the parent's end of a pipe."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            pipe.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
