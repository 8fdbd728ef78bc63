"""A URDB rate structure: numbered periods with their tiers, and the period of each hour of each month."""

from decimal import Decimal
from typing import Any

import msgspec

from ledger.admission.checks.schedules import MAX_PARTS
from ledger.admission.checks.values import MAX_KWH, MAX_PRICE
from ledger.errors import quoted
from nemledger.intake.rates.urdb_record import Record, as_number, folded
from nemledger.intake.rates.urdb_screening import screen_unknown
from tariffs.exact import ZERO
from tariffs.schedule import Per

MONTHS, HOURS = 12, 24
_TIER_KEYS = ("rate", "adj", "max", "unit", "sell")
_LIMIT_UNITS: dict[str, Per] = {"kwh": "month", "kwhdaily": "day"}
_FROM_THE_TARIFF = "Correct the file from the tariff, or type the rate for `nemledger import rate`"

# Each tier's price and upper limit.
Ladder = list[tuple[Decimal, Decimal | None]]


class Structure(msgspec.Struct, frozen=True):
    """`months` holds, for each month, the period of 24 weekday hours and then of 24 weekend hours.

    `sells` has the sell rate of each tier of each period, where it states one.
    """

    ladders: dict[int, Ladder]
    months: list[list[int]]
    sells: dict[int, list[Decimal | None]]
    limits_per: Per = "month"


def read_structure(record: Record, name: str, *schedules: str) -> Structure | None:
    """None if the rate has none, or after refusing it."""
    periods = record.fields.get(name)
    if periods is None:
        if orphans := [each for each in schedules if _points_past_the_first(record.fields.get(each))]:
            record.refuse(orphans[0], f"it uses periods, and there is no {name} to price them", _FROM_THE_TARIFF)
        return None
    if not isinstance(periods, list) or len(periods) > MAX_PARTS:
        record.refuse(name, f"it is not a list of up to {MAX_PARTS} periods", _FROM_THE_TARIFF)
        return None
    before = len(record.problems)
    grids = [_grid(record, schedule, name, len(periods)) for schedule in schedules]
    if len(record.problems) > before or not all(grids):
        return None
    months = [weekday + weekend for weekday, weekend in zip(grids[0], grids[-1], strict=True)]
    used = {period for month in months for period in month}
    if unused := sorted(set(range(len(periods))) - used):
        record.warn(name, f"no hour of the year is in period {', '.join(map(str, unused))}, so no bill will use it")
    reader = _Ladders(record, is_energy=name.startswith("energy"))
    ladders = {number: reader.ladder(f"{name}[{number}]", periods[number], number) for number in sorted(used)}
    if len(reader.limits_per) > 1:
        record.refuse(name, "some limits are in 'kWh' and some in 'kWh daily'", "Give them all in one unit")
    if len(record.problems) > before or not all(ladders.values()):
        return None
    return Structure(ladders, months, reader.sells, next(iter(reader.limits_per), "month"))


def _points_past_the_first(schedule: Any) -> bool:
    return any(map(_points_past_the_first, schedule)) if isinstance(schedule, list) else bool(as_number(schedule))


def _grid(record: Record, schedule: str, structure: str, count: int) -> list[list[int]]:
    rows = record.fields.get(schedule)
    if rows is None and count == 1:
        return [[0] * HOURS] * MONTHS
    if rows is None:
        record.refuse(
            schedule, f"it is missing, so nothing says when each of {count} periods applies", _FROM_THE_TARIFF
        )
        return []
    by_month = schedule.endswith("months")
    if by_month and isinstance(rows, list):
        rows = [[period] * HOURS for period in rows]
    if not isinstance(rows, list) or [len(r) if isinstance(r, list) else 0 for r in rows] != [HOURS] * MONTHS:
        record.refuse(schedule, f"it is not 12 months{'' if by_month else ' of 24 hours'}", _FROM_THE_TARIFF)
        return []
    for month, row in enumerate(rows):
        for hour, period in enumerate(row):
            if as_number(period) not in range(count):
                defined = f"periods 0 to {count - 1}" if count > 1 else "period 0"
                record.refuse(
                    f"{schedule}[{month}]" + ("" if by_month else f"[{hour}]"),
                    f"it uses period {quoted(period)}, and {record.spelled(structure)} has only {defined}",
                    _FROM_THE_TARIFF,
                )
                return []
    return [[int(Decimal(period)) for period in row] for row in rows]


class _Ladders:
    def __init__(self, record: Record, is_energy: bool) -> None:
        self._record, self._is_energy = record, is_energy
        self.limits_per: set[Per] = set()
        self.sells: dict[int, list[Decimal | None]] = {}

    def ladder(self, path: str, period: Any, index: int) -> Ladder:
        record = self._record
        if isinstance(period, dict) and (keys := [key for key in period if folded(key).endswith("tiers")]):
            for key in sorted(period.keys() - {keys[0]}):
                screen_unknown(record, folded(key), period[key], f"{path}.{key}")
            path, period = f"{path}.{keys[0]}", period[keys[0]]
        if not (isinstance(period, list) and 0 < len(period) <= MAX_PARTS and all(type(t) is dict for t in period)):
            record.refuse(path, f"it is not a list of 1 to {MAX_PARTS} tiers", _FROM_THE_TARIFF)
            return []
        tiers = [self._fields(f"{path}[{number}]", tier) for number, tier in enumerate(period)]
        # Often only one tier of a period states the unit.
        unit = next((tier["unit"] for tier in tiers if "unit" in tier), "kWh" if self._is_energy else "kW")
        ladder: Ladder = []
        for number, tier in enumerate(tiers):
            place, below = f"{path}[{number}]", (ladder[-1][1] if ladder else None) or ZERO
            limit = self._limit(f"{place}.max", tier.get("max"), below, is_last=number == len(tiers) - 1)
            self._check_unit(f"{place}.unit", tier.get("unit", unit), has_limit=limit is not None)
            ladder.append((self._price(place, tier), limit))
            self.sells.setdefault(index, []).append(record.number(f"{place}.sell", tier.get("sell")))
        return ladder

    def _fields(self, place: str, tier: dict[str, Any]) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for key, value in tier.items():
            if folded(key) not in _TIER_KEYS:
                screen_unknown(self._record, folded(key), value, f"{place}.{key}")
            elif value not in (None, "") and fields.setdefault(folded(key), value) != value:
                self._record.refuse(f"{place}.{key}", "it is given twice, and differently", "Give it once")
        return fields

    def _price(self, place: str, tier: dict[str, Any]) -> Decimal:
        record = self._record
        if "rate" not in tier:
            cure = 'Add its price from the tariff. If it is really free, write "rate": 0'
            record.refuse(f"{place}.rate", "the tier has no rate", cure)
        rate, adj = (record.number(f"{place}.{key}", tier.get(key)) or ZERO for key in ("rate", "adj"))
        price = rate + adj
        if not 0 <= price <= MAX_PRICE:
            record.refuse(f"{place}.rate", f"with adj it is {quoted(price)}, not 0 to {MAX_PRICE:,}", _FROM_THE_TARIFF)
        return price

    def _limit(self, place: str, given: Any, below: Decimal, is_last: bool) -> Decimal | None:
        limit = self._record.number(place, given)
        if is_last:
            # Some editors write a vast limit for none.
            if limit is not None and limit < MAX_KWH - 1:
                what = f"the last tier ends at {quoted(limit)}, and leaves use above that"
                self._record.cannot_price("max", what, "its price also holds above the limit", place)
            return None
        if given is None:
            self._record.refuse(place, "another tier follows, and this one has no limit", _FROM_THE_TARIFF)
        elif limit is not None and not below < limit <= MAX_KWH:
            message = f"{quoted(limit)} is out of order: it must be over {below}, and at most {MAX_KWH:,}"
            self._record.refuse(place, message, _FROM_THE_TARIFF)
        return limit

    def _check_unit(self, place: str, given: Any, has_limit: bool) -> None:
        unit = folded(str(given))
        if not self._is_energy:
            check_demand_unit(self._record, place, given)
        elif unit in _LIMIT_UNITS:
            self.limits_per |= {_LIMIT_UNITS[unit]} if has_limit else set()
        elif has_limit or not unit.startswith("kwh/"):
            message = f"nemledger cannot price a tier in {quoted(given)}"
            self._record.refuse(place, message, "Only 'kWh' and 'kWh daily' can be imported")


def check_demand_unit(record: Record, place: str, unit: Any) -> None:
    if folded(str(unit)) != "kw":
        record.refuse(place, f"nemledger cannot price demand in {quoted(unit)}", "Only 'kW' can be imported")
