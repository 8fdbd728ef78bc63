"""Price URDB rates with nemledger and with PySAM's Utilityrate5, and compare them month by month.

    python -m benchmarks.sam_cross_check DATA

DATA holds urdb/*.json and profiles/*.csv. Prints a Markdown table, and exits 1 on a difference that has no reason.
Each side reads the rate with its own importer.
"""

import sys
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.sam_sides import KINDS, METERING, Kilowatts, our_statements, sams_charges
from nemledger import Refused, Schedule

PROFILES = (
    ("load_residential_hourly", None),
    ("load_commercial_hourly", None),
    ("load_residential_hourly", "pv_residential_hourly"),
    ("load_residential_15min", "pv_residential_15min"),
    ("load_commercial_hourly", "pv_residential_hourly"),
)
HALF_A_CENT = 0.005


@dataclass(frozen=True)
class Pair:
    """One kind of line in one month. We round each line to the cent, and SAM rounds nothing."""

    kind: str
    month: int
    ours: float
    sams: float
    lines: int
    # Why the two may differ here.
    reason: str | None

    @property
    def gap(self) -> float:
        return abs(self.ours - self.sams)

    @property
    def agrees(self) -> bool:
        return self.gap <= HALF_A_CENT * max(self.lines, 2)


def compare(rate: Path, load: Kilowatts, generation: Kilowatts, metering: str) -> list[Pair]:
    # What an inverter draws at night is use. SAM would count it as a negative sale.
    load, generation = load - generation.clip(max=0), generation.clip(0)
    schedule, statements = our_statements(rate, load, generation, metering)
    sams = sams_charges(rate, load, generation, metering)
    fixed = sum(float(line.amount) for each in statements for line in each.lines if line.kind == "fixed")
    is_daily = any(charge.per == "day" for charge in schedule.fixed)
    reasons = {"fixed": "days"} if is_daily and abs(fixed - sum(sams["fixed"])) <= 12 * HALF_A_CENT else {}
    rules, pairs = METERING[metering], []
    if generation.any() and rules["carry"] == "none":
        reasons["minimum"] = "outside"
    if generation.any() and rules.get("netting") == "gross":
        reasons |= {"demand": "gross", "timed demand": "gross"}
    for month, statement in zip(range(12), statements, strict=True):
        if month and statements[month - 1].carryover.kwh and _periods_change(schedule, statement.start):
            reasons["energy"] = "bank"
        amounts: dict[str, list[float]] = {kind: [] for kind in KINDS}
        for line in statement.lines:
            kind = "energy" if line.kind in ("export", "carry") else line.kind
            kind = "timed demand" if line.label.startswith("Demand, ") else kind
            if line.amount:
                amounts[kind].append(float(line.amount))
        for kind, each in amounts.items():
            pairs.append(Pair(kind, month + 1, sum(each), sams[kind][month], len(each), reasons.get(kind)))
    return pairs


def _periods_change(schedule: Schedule, day: date) -> bool:
    counts = [len(season.periods) for season in schedule.seasons]
    return any(s.starts == f"{day:%m-%d}" and counts[n] != counts[n - 1] for n, s in enumerate(schedule.seasons))


def _profile(data: Path, name: str) -> Kilowatts:
    return np.loadtxt(data / "profiles" / f"{name}.csv", encoding="utf-8-sig")


def _cell(pairs: list[Pair]) -> str:
    """The widest gap where the two agree, then how often they do not, and why."""
    if not any(pair.ours or pair.sams for pair in pairs):
        return ""
    agreeing = [pair.gap for pair in pairs if pair.agrees]
    said = [f"{max(agreeing) * 100:.1f}¢"] if agreeing else []
    if apart := [pair for pair in pairs if not pair.agrees]:
        why = ", ".join(sorted({pair.reason or "NO REASON" for pair in apart}))
        said.append(f"{len(apart)} differ, by up to ${max(pair.gap for pair in apart):.2f} (*{why}*)")
    return "; ".join(said)


def main(data: Path) -> int:
    rates = sorted((data / "urdb").glob("*.json"))
    if not rates:
        sys.exit(f"There is no rate in {data / 'urdb'}.")
    loads = [_profile(data, load) for load, _ in PROFILES]
    suns = [_profile(data, sun) if sun else 0 * load for load, (_, sun) in zip(loads, PROFILES, strict=True)]
    print(f"| rate | months | {' | '.join(KINDS)} |\n|---|---|{'---|' * len(KINDS)}")
    unexplained = 0
    for rate in rates:
        try:
            pairs = [
                pair
                for load, sun in zip(loads, suns, strict=True)
                for metering in METERING
                for pair in compare(rate, load, sun, metering)
            ]
        except Refused as refused:
            print(f"| `{rate.stem}` | refused at `{refused.problems[0].field}` |{' |' * len(KINDS)}")
            continue
        cells = [_cell([pair for pair in pairs if pair.kind == kind]) for kind in KINDS]
        print(f"| `{rate.stem}` | {len(pairs) // len(KINDS)} | {' | '.join(cells)} |")
        unexplained += sum(not (pair.agrees or pair.reason) for pair in pairs)
    return int(unexplained > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
