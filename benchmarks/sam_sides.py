"""One rate and one year, billed by nemledger and by PySAM under each of its five metering options."""

import json
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySAM import Utilityrate5
from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

from ledger.storage.engines import IN_MEMORY
from nemledger import Ledger, Schedule, Statement

Kilowatts = NDArray[np.float64]

# SAM's year starts on a Monday, and has no leap day and no daylight saving time.
READ_DATES = [date(2018 + month // 12, month % 12 + 1, 1) for month in range(13)]
# In the order of SAM's `ur_metering_option`.
METERING = {
    "net metering in kWh": {"carry": "kwh", "leftover_kwh": "surplus"},
    "net metering in dollars": {"carry": "money"},
    "net billing": {"carry": "none", "netting": "none", "exports": "export_prices"},
    "net billing with carryover": {"carry": "money", "netting": "none", "exports": "export_prices"},
    "buy all, sell all": {"carry": "none", "netting": "gross", "exports": "export_prices"},
}
KINDS = ("fixed", "demand", "timed demand", "energy", "minimum")
# Illustrative: each hour of each month has its own, and weekends earn less.
EXPORT_PRICES = {
    days: [[f"0.{least + 37 * month + 53 * hour:04}" for hour in range(24)] for month in range(12)]
    for days, least in (("weekday", 400), ("weekend", 200))
}


def export_prices_by_hour_of_the_year() -> list[float]:
    days = (READ_DATES[0] + timedelta(number) for number in range(365))
    tables = (EXPORT_PRICES["weekend" if day.weekday() >= 5 else "weekday"][day.month - 1] for day in days)
    return [float(price) for table in tables for price in table]


def our_statements(
    rate: Path, load: Kilowatts, generation: Kilowatts, metering: str
) -> tuple[Schedule, list[Statement]]:
    # SAM spends credit down to nothing, and then charges the minimum.
    rules = {"title": "SAM", "timezone": "UTC", "settlement": "none", "surplus": "none", "minimum_uses_credit": True}
    events: list[dict[str, Any]] = [
        {"type": "ProgramAdopted", "id": "program", "program": "sam", "rules": rules | METERING[metering]},
        {"type": "Interconnected", "id": "on", "account": "A", "date": READ_DATES[0], "program": "sam", "rate": "R",
         "customer_class": "commercial", "capacity_kw": 5, "technology": "solar", "production_meter": "generator"},
        *_reads("grid", load - generation),
        *_reads("generator", -generation),
    ]  # fmt: skip
    if "exports" in METERING[metering]:
        prices = {"effective": READ_DATES[0], "export_prices": {"by_hour": EXPORT_PRICES}}
        events.append({"type": "ProgramPricesPublished", "id": "prices", "program": "sam", **prices})
    with Ledger(IN_MEMORY, create=True) as ledger:
        ledger.import_urdb(rate, rate="R", effective=READ_DATES[0], ignore=["sell"])
        ledger.append(events)
        return ledger.rates("R")[0].versions[0].schedule, list(ledger.statements("A").statements)


def _reads(meter: str, net_kw: Kilowatts) -> list[dict[str, Any]]:
    per_hour, reads = len(net_kw) // 8760, []
    milliwatt_hours = np.rint(net_kw * 1e6 / per_hour).astype(np.int64)
    edges = [(day - READ_DATES[0]).days * 24 * per_hour for day in READ_DATES[1:-1]]
    for start, end, net in zip(READ_DATES, READ_DATES[1:], np.split(milliwatt_hours, edges), strict=False):
        directions = {"delivered_wh": net.clip(0).tolist(), "received_wh": (-net).clip(0).tolist()}
        read = {"type": "MeterRead", "id": f"{meter}-{end}", "account": "A", "meter": meter, "start": start, "end": end}
        reads.append(read | {"intervals": {"minutes": 60 // per_hour, "exponent": -3, **directions}})
    return reads


def sams_charges(rate: Path, load: Kilowatts, generation: Kilowatts, metering: str) -> dict[str, list[float]]:
    """By kind and month. The energy charge is net of what exports earned, and of the credit that SAM carries."""
    reply = json.loads(rate.read_bytes())
    prices = URDBv8_to_ElectricityRates(reply.get("items", [reply])[0])
    at_retail = metering == "net metering in dollars"
    prices["ur_ec_tou_mat"] = [(*row[:5], row[4] if at_retail else 0) for row in prices["ur_ec_tou_mat"]]
    if "exports" in METERING[metering]:
        hourly = np.repeat(export_prices_by_hour_of_the_year(), len(load) // 8760)
        prices |= {"ur_en_ts_sell_rate": 1, "ur_ts_sell_rate": hourly.tolist(), "ur_nb_apply_credit_current_month": 1}
    model = Utilityrate5.new()
    model.assign({
        "Lifetime": {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0},
        "SystemOutput": {"gen": generation.tolist(), "degradation": [0]},
        "Load": {"load": load.tolist()},
        "ElectricityRates": {**prices, "ur_metering_option": list(METERING).index(metering), "rate_escalation": [0]},
    })  # fmt: skip
    model.execute()
    names = ("fixed", "dc_fixed", "dc_tou", "ec", "minimum")
    return {kind: list(model.value(f"charge_w_sys_{name}_ym")[1]) for kind, name in zip(KINDS, names, strict=True)}
