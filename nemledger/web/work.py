"""Where a request's work runs, so that slow work never stalls quick work.

Each kind has threads of its own. Writers that wait for the lock therefore take none from readers.
"""

import asyncio
import contextvars
import logging
import signal
import sys
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from logging.handlers import BufferingHandler
from typing import Any, Concatenate, ParamSpec, TypeVar

from structlog.contextvars import bound_contextvars, get_contextvars

from ledger.errors import Damaged
from ledger.storage.application import Store
from nemledger.common.partitions import pool

P = ParamSpec("P")
R = TypeVar("R")

# A log shorter than this is audited or billed sooner than a process starts.
EVENTS_WORTH_A_PROCESS = 2000

# Together they stay within the connections that the PostgreSQL engine allows itself.
_READERS = ThreadPoolExecutor(16, "nemledger-read")
_WRITERS = ThreadPoolExecutor(4, "nemledger-write")
_LONG_JOBS = ThreadPoolExecutor(4, "nemledger-long")
_ONE_AT_A_TIME = ThreadPoolExecutor(1, "nemledger-alone")
_LOGGER = logging.getLogger("nemledger")


async def read(job: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R:
    return await _on(_READERS, partial(job, *args, **kwargs))


async def write(job: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R:
    """For work that may wait for the write lock."""
    return await _on(_WRITERS, partial(job, *args, **kwargs))


async def long(job: Callable[Concatenate[Store, P], R], ledger: Store, /, *args: P.args, **kwargs: P.kwargs) -> R:
    """For work on the whole ledger. It gets a process, because a busy thread would hog the GIL.

    `job` is a module's function, and its arguments and result can be pickled.
    """
    return await _on(_LONG_JOBS, partial(_here_or_apart, job, ledger, args, kwargs))


async def alone(job: Callable[Concatenate[Store, P], R], ledger: Store, /, *args: P.args, **kwargs: P.kwargs) -> R:
    """As `long`, and only once the last such job is done."""
    return await _on(_ONE_AT_A_TIME, partial(_here_or_apart, job, ledger, args, kwargs))


def _here_or_apart(job: Callable[..., R], ledger: Store, args: Any, kwargs: Any) -> R:
    address = ledger.database.address
    if address is None or not _is_large(ledger):
        return job(ledger, *args, **kwargs)
    with pool(1) as (process, _):
        future = process.submit(_apart, job, args, kwargs, address, ledger.database.wait, get_contextvars())
        result, records = future.result()
    for record in records:
        if _LOGGER.isEnabledFor(record.levelno):
            _LOGGER.handle(record)
    return result


def _is_large(ledger: Store) -> bool:
    try:
        return ledger.last_position() >= EVENTS_WORTH_A_PROCESS
    except Damaged:
        # An audit must still run, to say what the damage is.
        return False


def _apart(
    job: Callable[..., R], args: Any, kwargs: Any, address: str, wait: float, context: dict[str, Any]
) -> tuple[R, list[logging.LogRecord]]:
    """Runs in the job's own process, and hands what was logged back to the server."""
    # Ctrl-C reaches every process of a terminal, and the server lets requests under way finish.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    kept = BufferingHandler(sys.maxsize)
    _LOGGER.addHandler(kept)
    _LOGGER.setLevel(logging.DEBUG)
    with bound_contextvars(**context), closing(Store(address, wait=wait)) as ledger:
        return job(ledger, *args, **kwargs), kept.buffer


async def _on(threads: Executor, job: Callable[[], R]) -> R:
    # The context carries the request id into whatever the job logs.
    return await asyncio.get_running_loop().run_in_executor(threads, contextvars.copy_context().run, job)
