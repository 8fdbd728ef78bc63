"""What every benchmark shares: timing, a process's peak memory, and the figures that they report."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

NEMLEDGER = str(Path(sys.executable).with_name("nemledger"))


@dataclass(frozen=True)
class Figure:
    """One row of the report. `met` is None where there is no target."""

    work: str
    ours: str
    peer: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None


@dataclass(frozen=True)
class Finished:
    """`megabytes` is the peak of the resident memory of a process and its workers, added together."""

    seconds: float
    megabytes: float
    output: str


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def side_by_side(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """The median seconds of each. They take turns, so that a slow spell of the machine hits all alike."""
    taken = [[seconds(work) for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*taken, strict=True)]


def middle_round(ours: Callable[[], object], peer: Callable[[], object], rounds: int) -> tuple[float, float]:
    """The seconds of the round with the median ratio. Two medians could each come from another spell of the machine."""
    taken = sorted(((seconds(ours), seconds(peer)) for _ in range(rounds)), key=lambda both: both[0] / both[1])
    return taken[rounds // 2]


def run_process(command: Sequence[object], keep_output: bool = True) -> Finished:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen([str(word) for word in command], stdout=output if keep_output else subprocess.DEVNULL)
        while True:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            with suppress(psutil.TimeoutExpired):
                code = process.wait(0.05)
                break
        taken = time.perf_counter() - started
        output.seek(0)
        if code:
            raise subprocess.CalledProcessError(code, str(command), output.read())
        return Finished(taken, peak / 10**6, output.read())


@contextmanager
def scratch() -> Iterator[Path]:
    """On the disk that `BENCH_DIR` names, or the system's temporary one."""
    with tempfile.TemporaryDirectory(prefix="nemledger-bench-", dir=os.environ.get("BENCH_DIR")) as folder:
        yield Path(folder)


def agree(what: str, ours: object, theirs: object) -> None:
    if ours != theirs:
        raise AssertionError(f"{what}: ours is {ours}, and the peer's is {theirs}")


def print_figures(figures: Sequence[Figure]) -> None:
    for f in figures:
        verdict = {True: "met", False: "MISSED", None: ""}[f.met]
        print(f"| {f.work} | {f.ours} | {f.peer} | {f.ratio} | {f.target} | {verdict} |", flush=True)


def compared(work: str, ours: str, peer: str, ratio: float, least: float | None, aim: float) -> Figure:
    """A figure whose ratio should be at least `least`, and ideally `aim`."""
    goals = [*([f"at least {least:g}×"] if least else []), *([f"aim {aim:g}×"] if aim != least else [])]
    return Figure(work, ours, peer, f"{ratio:.2f}×", ", ".join(goals), ratio >= least if least else None)


def at_most(work: str, ours: str, peer: str, ratio: float, most: float | None = None, aim: float = 0) -> Figure:
    """A figure whose time should be at most `most` times the peer's, and ideally `aim` times."""
    target = f"at most {most:g}×, aim {aim:g}×" if most else ""
    return Figure(work, ours, peer, f"{ratio:.2f}× the time", target, ratio <= most if most else None)
