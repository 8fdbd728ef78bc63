"""Price URDB rates with nemledger and with PySAM's Utilityrate5, and compare them month by month.

    python -m benchmarks.sam_cross_check DATA

DATA holds urdb/*.json and profiles/*.csv. Prints a Markdown table, and exits 1 on a difference that has no reason.
Each side reads the rate with its own importer.
"""

import json
import sys
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySAM import Utilityrate5
from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

from ledger.storage.engines import IN_MEMORY
from nemledger import Ledger, Refused, Schedule, Statement

# SAM's year starts on a Monday, and has no leap day and no daylight saving time.
READ_DATES = [date(2018 + month // 12, month % 12 + 1, 1) for month in range(13)]
# Each way of carrying over, with SAM's metering option for it.
METERING = {"none": 2, "money": 1, "kwh": 0}
PROFILES = (
    ("load_residential_hourly", None),
    ("load_commercial_hourly", None),
    ("load_residential_hourly", "pv_residential_hourly"),
    ("load_residential_15min", "pv_residential_15min"),
    ("load_commercial_hourly", "pv_residential_hourly"),
)
KINDS = ("fixed", "demand", "timed demand", "energy", "minimum")
HALF_A_CENT = 0.005

Kilowatts = NDArray[np.float64]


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


def compare(rate: Path, load: Kilowatts, generation: Kilowatts, carry: str) -> list[Pair]:
    schedule, statements = _our_statements(rate, load - generation, carry)
    sams = _sams_charges(rate, load, generation, carry)
    fixed = sum(float(line.amount) for each in statements for line in each.lines if line.kind == "fixed")
    is_daily = any(charge.per == "day" for charge in schedule.fixed)
    reasons = {"fixed": "days"} if is_daily and abs(fixed - sum(sams["fixed"])) <= 12 * HALF_A_CENT else {}
    pairs = []
    for month, statement in zip(range(12), statements, strict=True):
        if month and statements[month - 1].carryover.kwh and _periods_change(schedule, statement.start):
            reasons["energy"] = "bank"
        amounts: dict[str, list[float]] = {kind: [] for kind in KINDS}
        for line in statement.lines:
            # SAM's energy charge is net of the credit that it carries.
            kind = "timed demand" if line.label.startswith("Demand, ") else line.kind.replace("carry", "energy")
            if line.amount:
                amounts[kind].append(float(line.amount))
        for kind, each in amounts.items():
            pairs.append(Pair(kind, month + 1, sum(each), sams[kind][month], len(each), reasons.get(kind)))
    return pairs


def _periods_change(schedule: Schedule, day: date) -> bool:
    counts = [len(season.periods) for season in schedule.seasons]
    return any(s.starts == f"{day:%m-%d}" and counts[n] != counts[n - 1] for n, s in enumerate(schedule.seasons))


def _our_statements(rate: Path, net_kw: Kilowatts, carry: str) -> tuple[Schedule, list[Statement]]:
    per_hour = len(net_kw) // 8760
    milliwatt_hours = np.rint(net_kw * 1e6 / per_hour).astype(np.int64)
    rules = {"timezone": "UTC", "carry": carry, "settlement": "none", "surplus": "none", "cap_kw": None}
    events: list[dict[str, Any]] = [
        {"type": "ProgramAdopted", "id": "program", "program": "sam", "based_on": "stockton", "rules": rules},
        {"type": "Interconnected", "id": "on", "account": "A", "date": READ_DATES[0], "program": "sam", "rate": "R",
         "customer_class": "commercial", "capacity_kw": 5, "technology": "solar"},
    ]  # fmt: skip
    edges = [(day - READ_DATES[0]).days * 24 * per_hour for day in READ_DATES[1:-1]]
    for start, end, net in zip(READ_DATES, READ_DATES[1:], np.split(milliwatt_hours, edges), strict=False):
        directions = {"delivered_wh": net.clip(0).tolist(), "received_wh": (-net).clip(0).tolist()}
        intervals = {"minutes": 60 // per_hour, "exponent": -3, **directions}
        events.append(
            {"type": "MeterRead", "id": str(end), "account": "A", "start": start, "end": end, "intervals": intervals}
        )
    with Ledger(IN_MEMORY, create=True) as ledger:
        ledger.import_urdb(rate, rate="R", effective=READ_DATES[0], ignore=["sell"])
        ledger.append(events)
        return ledger.rates("R")[0].versions[0].schedule, list(ledger.statements("A").statements)


def _sams_charges(rate: Path, load: Kilowatts, generation: Kilowatts, carry: str) -> dict[str, list[float]]:
    reply = json.loads(rate.read_bytes())
    prices = URDBv8_to_ElectricityRates(reply.get("items", [reply])[0])
    # As under our programs: an export earns the retail price, or nothing.
    prices["ur_ec_tou_mat"] = [(*row[:5], row[4] if carry == "money" else 0) for row in prices["ur_ec_tou_mat"]]
    model = Utilityrate5.new()
    model.assign({
        "Lifetime": {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0},
        "SystemOutput": {"gen": generation.tolist(), "degradation": [0]},
        "Load": {"load": load.tolist()},
        "ElectricityRates": {**prices, "ur_metering_option": METERING[carry], "rate_escalation": [0]},
    })  # fmt: skip
    model.execute()
    names = ("fixed", "dc_fixed", "dc_tou", "ec", "minimum")
    return {kind: list(model.value(f"charge_w_sys_{name}_ym")[1]) for kind, name in zip(KINDS, names, strict=True)}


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
                for carry in METERING
                for pair in compare(rate, load, sun, carry)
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
