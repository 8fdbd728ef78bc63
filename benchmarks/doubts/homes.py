"""Homes to review: measured ones from a file, or generated ones whose hours are simulated and added up."""

import csv
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np

from tariffs.calendar import add_months

OPENS = date(2012, 1, 1)
_HOURS = np.arange(24) + 0.5


@dataclass(frozen=True)
class Month:
    start: date
    end: date
    delivered: int
    received: int


@dataclass(frozen=True)
class Home:
    account: str
    kw: float
    months: list[Month]


@dataclass(frozen=True)
class Climate:
    """Each figure is a share: of the year's average sun that summer adds, and of a home's load that a season adds."""

    sun_swing: float
    cloud: float
    cooling: float
    heating: float


CLIMATES = {
    "desert": Climate(sun_swing=0.25, cloud=0.08, cooling=1.8, heating=0.2),
    "coast": Climate(sun_swing=0.4, cloud=0.15, cooling=0.2, heating=0.4),
    "north": Climate(sun_swing=0.65, cloud=0.22, cooling=0.4, heating=1.3),
}


def measured(path: Path) -> list[Home]:
    """A row for each read: account, capacity_kw, start, end, delivered_kwh, received_kwh."""
    homes: dict[str, Home] = {}
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in sorted(csv.DictReader(file), key=lambda row: row["start"]):
            home = homes.setdefault(row["account"], Home(row["account"], float(row["capacity_kw"]), []))
            days = (date.fromisoformat(row[name]) for name in ("start", "end"))
            home.months.append(Month(*days, round(float(row["delivered_kwh"])), round(float(row["received_kwh"]))))
    return list(homes.values())


def generated(climate: Climate, homes: int, months: int, seed: int) -> list[Home]:
    """They share the weather, and differ in size, habits, holidays and the day on which they are read."""
    chance, days = np.random.default_rng(seed), 31 * (months + 2)
    year = 2 * np.pi * np.arange(days) / 365.25
    summer, heat = np.cos(year - 2.96), np.cos(year - 3.5) + _spells(chance, days, 0.2)
    sun = (1 + climate.sun_swing * summer) * np.exp(_spells(chance, days, climate.cloud))
    daylight = np.maximum(0, np.cos((_HOURS - 12.5) * np.pi / 12))
    found = []
    for number in range(homes):
        seasons = chance.uniform(0.2, 1.5, 2) * (climate.cooling, climate.heating)
        daily = 16 * chance.lognormal(0, 0.45) * np.exp(_spells(chance, days, 0.18))
        daily *= 1 + seasons[0] * np.maximum(0, heat) ** 2 + seasons[1] * np.maximum(0, -heat) ** 2
        for away in chance.integers(0, days, days // 365 + 1):
            daily[away : away + chance.integers(4, 18)] *= 0.3
        habits = 1 + chance.uniform(0.1, 0.6) * np.cos((_HOURS - chance.uniform(15, 21)) * np.pi / 12)
        load = np.outer(daily / 24, habits) * chance.gamma(3, 1 / 3, (days, 24))
        kw = round(max(1.5, daily.mean() * chance.uniform(0.4, 1.2) / 4.2), 1)
        net = load - np.outer(sun * kw * chance.uniform(3.6, 4.6), daylight / daylight.sum())
        found.append(Home(f"G-{number:03}", kw, _read(net, months, first_day=7 * (number % 3))))
    return found


def _spells(chance: np.random.Generator, days: int, spread: float) -> np.ndarray:
    """Noise that lasts for some weeks."""
    knots = np.arange(0, days + 25, 25)
    return np.interp(np.arange(days), knots, chance.normal(0, spread * 1.25, len(knots)))


def _read(net: np.ndarray, months: int, first_day: int) -> list[Month]:
    found = []
    for start, end in pairwise(add_months(OPENS + timedelta(first_day), month) for month in range(months + 1)):
        hours = net[(start - OPENS).days : (end - OPENS).days]
        found.append(Month(start, end, round(hours.clip(0).sum()), round((-hours).clip(0).sum())))
    return found
