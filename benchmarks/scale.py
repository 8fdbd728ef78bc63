"""How the work grows: with accounts, with one account's history, and on disk. The peer is the smaller size."""

import json
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from random import Random

from benchmarks import desk, town
from benchmarks.harness import NEMLEDGER, Figure, Finished, agree, run_process, scratch, seconds, side_by_side
from nemledger import Ledger

SMALL = 10_000
# Enough for each account to have a checkpoint.
READS = 7
MEGABYTES = 500
SAMPLE = 40


def run() -> Iterator[Figure]:
    with scratch() as folder:
        small, large = (_whole_ledger(folder, accounts) for accounts in (SMALL, 10 * SMALL))
        for work, a in small.items():
            b = large[work]
            yield Figure(
                f"`{work}`, {10 * SMALL:,} accounts × {READS} reads, beside {SMALL:,}",
                f"{b.seconds:.1f} s, {b.megabytes:.0f} MB", f"{a.seconds:.1f} s, {a.megabytes:.0f} MB",
                f"{b.seconds / a.seconds:.1f}× the time", f"at most 12×, under {MEGABYTES} MB",
                b.seconds <= 12 * a.seconds and b.megabytes < MEGABYTES,
            )  # fmt: skip
        towns = {
            10 * SMALL: folder / f"{10 * SMALL}.db",
            SMALL // 10: town.build_ledger(folder / "tiny.db", SMALL // 10, READS),
        }
        yield from desk.page_figures(towns, READS)
        with Ledger(towns[SMALL // 10]) as tiny, Ledger(towns[10 * SMALL]) as big:
            yield from _one_account(tiny, big)
            yield from _incremental_runs(big)
        yield _long_history(folder)
        yield from _bytes_stored(folder)


def _whole_ledger(folder: Path, accounts: int) -> dict[str, Finished]:
    source, db = town.write_events(folder / "town.jsonl", accounts, READS), folder / f"{accounts}.db"
    commands = {"append": [source], "bill": [], "statements": ["--all"], "audit": [], "rebuild": []}
    done = {
        name: run_process([NEMLEDGER, name, *more, "--json", "--db", db], keep_output=name != "statements")
        for name, more in commands.items()
    }
    agree("bills audited", json.loads(done["audit"].output)["bills"], READS * accounts)
    source.unlink()
    return done


def _one_account(tiny: Ledger, big: Ledger) -> Iterator[Figure]:
    chance = Random(0)

    def appender(ledger: Ledger) -> Iterator[None]:
        for first in count(step=SAMPLE):
            for number in range(first, first + SAMPLE):
                ledger.append([town.meter_read(number, *town.read_dates(number, READS + 1)[-2:], chance)])
            yield

    def replay(ledger: Ledger) -> None:
        for _ in range(SAMPLE):
            ledger.statements(town.account_name(chance.randrange(SMALL // 10)))

    rounds = min(9, SMALL // 10 // SAMPLE)
    for work, pair in (
        ("statements", (lambda: replay(big), lambda: replay(tiny))),
        ("append", (appender(big).__next__, appender(tiny).__next__)),
    ):
        ours, peer = (1000 * taken / SAMPLE for taken in side_by_side(*pair, rounds=rounds))
        work = f"One account's {work} among {10 * SMALL:,} accounts, beside {SMALL // 10:,}"
        yield Figure(
            work, f"{ours:.2f} ms", f"{peer:.2f} ms", f"{ours / peer:.2f}× the time", "the same", ours < 1.25 * peer
        )


def _incremental_runs(ledger: Ledger) -> Iterator[Figure]:
    fresh = min(9, SMALL // 10 // SAMPLE) * SAMPLE
    corrected = town.TIME_OF_USE | {"holidays": ["2030-01-01"]}
    correction = {"type": "RatePublished", "id": "fix", "replaces": "time of use", "rate": "time of use"}
    for work, events, concerned in (
        (f"A billing run after {fresh} new reads", [], fresh),
        (
            "A billing run after a rate is corrected",
            [correction | {"effective": town.OPENS, "schedule": corrected}],
            2 * SMALL,
        ),
    ):
        ledger.append(events)
        runs = []
        taken = seconds(lambda runs=runs: runs.append(ledger.bill()))
        examined = runs[0].examined
        yield Figure(
            work, f"{examined:,} accounts in {taken:.1f} s", "", "", f"only {concerned:,}", examined == concerned
        )


def _long_history(folder: Path) -> Figure:
    names = count()

    def life(reads: int) -> None:
        with Ledger(town.build_ledger(folder / f"history-{next(names)}.db", 10, reads)) as ledger:
            agree("audit", ledger.audit().ok, True)

    long, short = side_by_side(lambda: life(1200), lambda: life(120), rounds=3)
    work = "Append, bill and audit 1,200 reads an account, beside 120"
    return Figure(
        work, f"{long:.2f} s", f"{short:.2f} s", f"{long / short:.1f}× the time", "about 10×", long <= 13 * short
    )


def _bytes_stored(folder: Path) -> Iterator[Figure]:
    for kind, accounts, minutes in (("monthly reads", 1000, None), ("15-minute data", 60, 15)):
        size = town.build_ledger(folder / f"size-{minutes}.db", accounts, minutes=minutes).stat().st_size
        yield Figure(f"Stored per account-year with its bills, {kind}", f"{size / accounts / 2 / 1000:,.0f} kB")
