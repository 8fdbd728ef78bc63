"""Statements: a year of hourly data beside PySAM, and a whole process beside its imports."""

import subprocess
import sys
from collections.abc import Iterator
from itertools import pairwise
from random import Random
from typing import Any

from PySAM import Utilityrate5

from benchmarks import town
from benchmarks.harness import NEMLEDGER, Figure, agree, compared, middle_round, scratch, side_by_side
from benchmarks.sam_sides import EXPORT_PRICES, READ_DATES, export_prices_by_hour_of_the_year
from nemledger import Ledger

HOMES = 100


def run() -> list[Figure]:
    return [_hourly_year(net_billing=False), _hourly_year(net_billing=True), *_whole_process()]


def _hourly_year(net_billing: bool) -> Figure:
    chance = Random(1)
    homes = {f"H-{number}": [chance.randint(-1800, 2600) for _ in range(8760)] for number in range(HOMES)}
    models = [_sam_model(net, net_billing) for net in homes.values()]
    with scratch() as folder, Ledger(folder / "hourly.db", create=True) as ledger:
        ledger.append(_events(homes, net_billing))
        ours, theirs = middle_round(
            lambda: [ledger.statements(name) for name in homes],
            lambda: [model.execute() for model in models],
            rounds=31,
        )
        for name, model in zip(homes, models, strict=True):
            totals = [float(statement.total) for statement in ledger.statements(name).statements]
            pairs = zip(totals, model.Outputs.year1_monthly_utility_bill_w_sys, strict=True)
            # Half a cent for each line that we round.
            within = 0.0201 if net_billing else 0.0101
            agree(f"months of {name} that agree", sum(abs(a - b) <= within for a, b in pairs), 12)
    each = 1000 / HOMES
    work = f"Twelve statements from a stored hourly year{', with hourly export prices' * net_billing}, beside PySAM"
    return compared(work, f"{ours * each:.2f} ms", f"{theirs * each:.2f} ms", theirs / ours, 3, 5)


def _events(homes: dict[str, list[int]], net_billing: bool) -> Iterator[town.Fields]:
    rules: town.Fields = {
        "annual_billing_classes": [],
        "settlement": "anniversary_date",
        "timezone": "Etc/GMT+8",
        "cap_percent": None,
    }
    if net_billing:
        rules |= {"netting": "none", "exports": "export_prices", "surplus": "none"}
        prices = {"effective": READ_DATES[0], "export_prices": {"by_hour": EXPORT_PRICES}}
        yield {"type": "ProgramPricesPublished", "id": "prices", "program": "city", **prices}
    yield {"type": "ProgramAdopted", "id": "city", "program": "city", "based_on": "riverside", "rules": rules}
    yield {"type": "RatePublished", "id": "rate", "rate": "R", "effective": READ_DATES[0], "schedule": town.TIME_OF_USE}
    for name, net in homes.items():
        yield town.interconnection(0) | {"id": name, "account": name, "program": "city", "rate": "R"}
        for start, end in pairwise(READ_DATES):
            hours = net[(start - READ_DATES[0]).days * 24 : (end - READ_DATES[0]).days * 24]
            series = {"delivered_wh": [max(wh, 0) for wh in hours], "received_wh": [max(-wh, 0) for wh in hours]}
            read = {"type": "MeterRead", "id": f"{name}-{end}", "account": name, "start": start, "end": end}
            yield read | {"intervals": {"minutes": 60, **series}}


def _sam_model(net_wh: list[int], net_billing: bool) -> Any:
    model = Utilityrate5.new()
    model.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    model.SystemOutput.assign({"gen": [max(-wh, 0) / 1000 for wh in net_wh], "degradation": [0]})
    model.Load.assign({"load": [max(wh, 0) / 1000 for wh in net_wh]})
    model.ElectricityRates.assign({
        "en_electricity_rates": 1, "rate_escalation": [0], "ur_metering_option": 1, "ur_monthly_fixed_charge": 10,
        "ur_ec_tou_mat": [[1, 1, 1e38, 0, 0.31, 0.31], [2, 1, 1e38, 0, 0.14, 0.14]],
        "ur_ec_sched_weekday": [[1 if 16 <= hour < 21 else 2 for hour in range(24)]] * 12,
        "ur_ec_sched_weekend": [[2] * 24] * 12,
    })  # fmt: skip
    if net_billing:
        prices = export_prices_by_hour_of_the_year()
        model.ElectricityRates.assign({"ur_metering_option": 3, "ur_nb_apply_credit_current_month": 1})
        model.ElectricityRates.assign({"ur_en_ts_sell_rate": 1, "ur_ts_sell_rate": prices})
    return model


def _whole_process() -> Iterator[Figure]:
    with scratch() as folder:
        for kind, minutes in (("monthly", None), ("hourly", 60)):
            db = town.build_ledger(folder / f"{kind}.db", 30, minutes=minutes)
            command = [NEMLEDGER, "statements", town.account_name(4), "--db", str(db)]
            ours, imports = side_by_side(
                lambda command=command: subprocess.run(command, check=True, capture_output=True),
                lambda: subprocess.run([sys.executable, "-c", "import sqlalchemy, msgspec, structlog"], check=True),
                rounds=15,
            )
            yield Figure(
                f"`statements` as a whole process, {kind} reads, beside importing the libraries",
                f"{ours:.2f} s", f"{imports:.2f} s", f"{ours / imports:.2f}× the time",
                "at most 1.5×, aim 1.2×", ours / imports <= 1.5,
            )  # fmt: skip
