"""How many planted mistakes `review` finds, and how many good reads it doubts.

`BENCH_HOMES` names a CSV of measured homes (see `homes.measured`). Without one, only generated towns are tried.
"""

import os
from collections.abc import Iterator
from pathlib import Path

from benchmarks.doubts.homes import CLIMATES, Home, generated, measured
from benchmarks.doubts.mistakes import KINDS, Score, Town, one_at_a_time, several_at_once, towns
from benchmarks.harness import Figure

LEAST_FOUND, MOST_DOUBTED = 0.95, 0.03
_SHORT_HISTORY, _HOMES_IN_A_TOWN = 3, 24
# Not the seeds on which the thresholds were chosen.
_FIRST_SEED = 200


def run() -> Iterator[Figure]:
    if path := os.environ.get("BENCH_HOMES"):
        yield from _measured(measured(Path(path)))
    else:
        yield Figure("Measured homes", "not tried: set `BENCH_HOMES` to a CSV of their reads")
    for seed, (name, climate) in enumerate(CLIMATES.items(), _FIRST_SEED):
        homes = generated(climate, _HOMES_IN_A_TOWN, 132, seed)
        young, old = with_short_history(homes, 12), list(towns(homes, 0, 120, 12))
        yield _figure(f"Generated, {name}, three months of history", one_at_a_time(young))
        yield _figure(f"Generated, {name}, ten years", one_at_a_time(old))
        yield _figure(f"Generated, {name}, several mistakes a month", several_at_once(young))
        yield _figure(f"Generated, {name}, no neighbours, three months", one_at_a_time(_alone(young)))
        yield _figure(f"Generated, {name}, no neighbours, ten years", one_at_a_time(_alone(old)))


def with_short_history(homes: list[Home], months: int) -> list[Town]:
    return [town for first in range(months) for town in towns(homes, first, _SHORT_HISTORY)]


def _measured(homes: list[Home]) -> Iterator[Figure]:
    young = with_short_history(homes, min(len(home.months) for home in homes) - _SHORT_HISTORY)
    score = one_at_a_time(young)
    yield _figure(f"{len(homes)} measured homes, three months of history", score, has_target=True)
    for kind in (kind for kind in KINDS if score.found[kind] < score.planted[kind]):
        yield Figure(f"… of which {kind}", f"{score.found[kind]} of {score.planted[kind]} found")
    yield _figure("The same, several mistakes a month", several_at_once(young, rounds=200), has_target=True)
    yield _figure("The same, no neighbours", one_at_a_time(_alone(young)))


def _alone(each_month: list[Town]) -> list[Town]:
    return [([account], book) for accounts, book in each_month for account in accounts]


def _figure(work: str, score: Score, has_target: bool = False) -> Figure:
    found = f"{score.share_found:.1%} of {score.planted.total():,} mistakes found"
    doubted = f"{score.share_doubted:.1%} of {score.good:,} good reads doubted"
    if not has_target:
        return Figure(work, f"{found}, {doubted}")
    is_met = score.share_found >= LEAST_FOUND and score.share_doubted <= MOST_DOUBTED
    return Figure(work, f"{found}, {doubted}", target=f"{LEAST_FOUND:.0%}, {MOST_DOUBTED:.0%}", met=is_met)
