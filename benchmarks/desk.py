"""The desk's pages from a real server, with a large town stored and, in turns with that, with a small one."""

import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from random import Random

from benchmarks import customers
from benchmarks.harness import Figure, scratch
from benchmarks.town import account_name, build_ledger, read_dates
from tests.nemledger.web.desk.office import Desk
from tests.nemledger.web.server import serving

CITY, LARGE, SMALL = 100_000, 10_000, 1_000
READS, REQUESTS, WARM_UP = 24, 300, 10
TARGET_MS = 100
MOST, AIM = 3, 1.5

# For an account's number: a path, its query, and something that only the right page holds.
Request = Callable[[int], tuple[str, dict[str, object], str]]
ACCOUNT_PAGES = {"account": ("/account", "Month by month"), "bill": ("/bill", "Line by line")}
FINDING: dict[str, Request] = {
    "home page": lambda _: ("/", {}, "Refunds due"),
    "search by name": lambda number: ("/search", {"search": customers.name(number)}, customers.name(number)),
    "search by surname": lambda number: ("/search", {"search": customers.surname(number)}, customers.surname(number)),
}


def run() -> list[Figure]:
    with scratch() as folder:
        towns = {size: build_ledger(folder / f"{size}.db", size, READS) for size in (LARGE, SMALL)}
        named = {size: customers.build_ledger(folder / f"named-{size}.db", size) for size in (CITY, SMALL)}
        return [*page_figures(towns, READS), *finding_figures(named)]


def page_figures(ledgers: dict[int, Path], reads: int) -> Iterator[Figure]:
    """`ledgers` are two towns by their size, the larger first."""
    with _desks(ledgers) as desks:
        for page, (path, proof) in ACCOUNT_PAGES.items():
            large, small = _percentiles(desks, _about_an_account(path, proof, reads))
            yield _figure(f"{page} page", desks, large, small, f"within {TARGET_MS} ms", large <= TARGET_MS)


def finding_figures(ledgers: dict[int, Path]) -> Iterator[Figure]:
    with _desks(ledgers) as desks:
        for work, request in FINDING.items():
            large, small = _percentiles(desks, request)
            yield _figure(work, desks, large, small, f"at most {MOST}×, aim {AIM}×", large <= MOST * small)


def _about_an_account(path: str, proof: str, reads: int) -> Request:
    return lambda number: (path, {"account": account_name(number), "date": read_dates(number, reads)[-1]}, proof)


@contextmanager
def _desks(ledgers: dict[int, Path]) -> Iterator[dict[int, Desk]]:
    with ExitStack() as stack:
        servers = {size: stack.enter_context(serving(path)) for size, path in ledgers.items()}
        yield {size: Desk(server.client(), server.tokens["dispute"]) for size, server in servers.items()}


def _percentiles(desks: dict[int, Desk], request: Request) -> list[float]:
    """The 95th of each town. No account is asked for twice."""
    numbers = {size: Random(size).sample(range(size), WARM_UP + REQUESTS) for size in desks}
    turns = [
        [_milliseconds(desk, *request(numbers[size][turn])) for size, desk in desks.items()]
        for turn in range(WARM_UP + REQUESTS)
    ]
    return [statistics.quantiles(taken, n=20)[-1] for taken in zip(*turns[WARM_UP:], strict=True)]


def _milliseconds(desk: Desk, path: str, query: dict[str, object], proof: str) -> float:
    started = time.perf_counter()
    reply = desk.get(path, **query)
    taken = 1000 * (time.perf_counter() - started)
    if reply.status_code != 200 or proof not in reply.text or "/account?" not in reply.text:
        raise AssertionError(f"{reply.url} gave {reply.status_code}, or lacks {proof!r}")
    return taken


def _figure(work: str, desks: dict[int, Desk], large: float, small: float, target: str, met: bool) -> Figure:
    many, few = desks
    return Figure(
        work=f"The desk's {work}, 95th percentile, {many:,} accounts",
        ours=f"{large:.0f} ms",
        peer=f"{small:.0f} ms with {few:,} accounts",
        ratio=f"{large / small:.2f}× the time",
        target=target,
        met=met,
    )
