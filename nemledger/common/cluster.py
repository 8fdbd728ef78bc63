"""A Dask cluster, whose workers count only if they run the very code that we do."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from ledger.errors import LedgerError, StoreError, quoted, refusal
from ledger.storage.fingerprint import CODE, fingerprint

R = TypeVar("R")

# A version number would not do, since it stays the same through a patch.
_RELEASE = CODE + fingerprint("nemledger")
_SECONDS_FOR_A_WORKER = 10
_SECONDS_BETWEEN_LOOKS = 1
_SAME_CODE = "Install this release of nemledger on the scheduler and every worker, and restart them"


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        # Its futures are the standard library's. Dask's own can fail when a wait for one times out.
        self._executor = client.get_executor(pure=False)
        self._require_workers()
        self.width = max(1, sum(client.nthreads().values()))
        try:
            codes = client.run(_release)
        except Exception as error:
            raise refusal(f"a worker cannot run this release ({error!r})", _SAME_CODE, field="--cluster") from None
        if others := sorted(worker for worker, code in codes.items() if code != _RELEASE):
            raise refusal(f"the worker at {quoted(others[0])} runs other code", _SAME_CODE, field="--cluster")

    def start(self, work: Callable[[], R]) -> Callable[[], R]:
        """Returns what waits for the result."""
        return partial(self._result, self._executor.submit(_on_our_code, _RELEASE, work))

    def _result(self, future: Future[R]) -> R:
        while not wait([future], _SECONDS_BETWEEN_LOOKS).done:
            self._require_workers()
        try:
            return future.result()
        except LedgerError:
            raise
        except Exception as error:
            raise StoreError(f"The cluster failed ({error!r}). Running it again is safe.") from None

    def _require_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except (OSError, RuntimeError):
            raise StoreError(
                f"The Dask scheduler has had no workers for {_SECONDS_FOR_A_WORKER} seconds. "
                "Start one, or leave out --cluster. Running it again is safe."
            ) from None


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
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
        yield Cluster(client)


def _release() -> str:
    return _RELEASE


def _on_our_code(code: str, work: Callable[[], R]) -> R:
    """A worker may join after the others were asked."""
    if code != _RELEASE:
        raise StoreError(f"A worker runs other code, and none of its work was used. {_SAME_CODE}.")
    return work()
