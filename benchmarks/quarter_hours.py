"""What a month of 15-minute data costs on one core, and how much of that holds the write lock."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from random import Random

import msgspec

from benchmarks import town
from benchmarks.harness import Figure, agree, at_most, scratch, seconds
from nemledger import Ledger

ACCOUNTS, READS = 200, 24


class TimedLedger(Ledger):
    """`held` is how many seconds the write lock was last held for, its commit included."""

    held = 0.0

    @contextmanager
    def writing(self) -> Iterator[None]:
        started = time.perf_counter()
        with super().writing():
            yield
        self.held = time.perf_counter() - started


def run() -> Iterator[Figure]:
    with scratch() as folder:
        source = town.write_events(folder / "intervals.jsonl", ACCOUNTS, READS, 15)
        ours, peer = (_lock_milliseconds(source, is_locked_first) for is_locked_first in (False, True))
        for batch, held in ours.items():
            work = f"The write lock for one 15-minute read, {batch}, beside parsing under it"
            yield at_most(work, f"{held:.2f} ms", f"{peer[batch]:.2f} ms", held / peer[batch], 0.33, 0.1)
        intervals = _milliseconds(source)
        totals = _milliseconds(town.write_events(folder / "totals.jsonl", ACCOUNTS, READS))
    for name, taken in intervals.items():
        work = f"`{name}` of one 15-minute read, beside a total"
        yield at_most(work, f"{taken:.2f} ms", f"{totals[name]:.2f} ms", taken / totals[name])


def _lock_milliseconds(source: Path, is_locked_first: bool) -> dict[str, float]:
    chance = Random(0)
    month = [town.meter_read(n, *town.read_dates(n, READS + 1)[-2:], chance, 15) for n in range(ACCOUNTS)]
    lines = list(map(msgspec.json.encode, month))
    with TimedLedger(source.with_suffix(f".{is_locked_first}.db"), create=True) as ledger:
        lock = ledger.writing if is_locked_first else nullcontext
        with lock():
            ledger.append_file(source)
        in_bulk = ledger.held / READS
        ledger.bill()
        with lock():
            ledger.append(lines)
        return {"in two years' batch": 1000 * in_bulk / ACCOUNTS, "in the next month's": 1000 * ledger.held / ACCOUNTS}


def _milliseconds(source: Path) -> dict[str, float]:
    with Ledger(source.with_suffix(".db"), create=True) as ledger:
        work = {
            "append": lambda: ledger.append_file(source),
            "bill": lambda: ledger.bill(workers=1),
            "audit": lambda: agree("bills audited", ledger.audit(workers=1).bills, ACCOUNTS * READS),
        }
        return {name: 1000 * seconds(each) / (ACCOUNTS * READS) for name, each in work.items()}
