"""Choose the columns that hold the energy which passed the meter, and the columns that give their units."""

import re
from collections.abc import Collection, Sequence

from ledger.errors import quoted, refusal
from nemledger.intake.cells.words import DIRECTIONS, ENERGY_UNITS, OTHER_UNITS, POWER_UNITS, Direction
from nemledger.intake.meter.layouts.interval_rows import vocabulary as say
from nemledger.intake.meter.layouts.interval_rows.columns import Column
from nemledger.intake.meter.notes import Notes

NAME_THEM = (
    "Name the meter's two directions with --delivered-column and --received-column, "
    "or with --net-column one signed column that holds it all"
)

_IS_NOT_AN_AMOUNT = re.compile(r"[$€£/]|\b(per|price|rate|gas)\b", re.IGNORECASE)


def energy_columns(columns: Sequence[Column], notes: Notes, line: int) -> dict[Column, Direction]:
    """A direction has one column, or one for each time-of-use period and perhaps their total."""
    every = [column for column in columns if column.role == "energy"]
    usable = [column for column in every if not column.is_output]
    if len(every) == 1 and not usable:
        return {every[0]: "received"}
    electric = [c for c in usable if c.unit not in OTHER_UNITS and not c.has(say.OTHER_SERVICES)]
    # Energy is better than power, and either is better than what may be a dial.
    amounts = [c for c in electric if c.unit not in POWER_UNITS and not c.has(("demand", "power"))] or electric
    candidates = [column for column in amounts if not column.has(say.READING)] or amounts or usable[:1]
    chosen = {direction: found for direction in DIRECTIONS if (found := _of(direction, candidates, line))}
    if not {"delivered", "net"} & chosen.keys() and (plain := _of(None, candidates, line)):
        chosen["delivered" if chosen else "net"] = plain
    if not chosen:
        raise refusal("no column has the energy that passed the meter", "Download the usage from the meter", line=line)
    directions = {column: direction for direction, found in chosen.items() for column in found}
    _voice_doubts(directions, columns, notes, line)
    if len(chosen) == 2 and "net" in chosen:
        # The whole load or the panels' output, less the net, is not the meter's other direction.
        return {column: direction for column, direction in directions.items() if column.is_sure}
    return directions


def unit_columns(columns: Sequence[Column], energy: Collection[Column]) -> dict[Column, Column]:
    """For each column of energy that has one. "Demand Unit" says nothing of "Usage"."""
    units = [column for column in columns if column.role == "unit"]
    measured = [c for c in columns if c in energy or c.role == "energy" or c.has(say.MEASURED_BESIDE)]
    measured = [column for column in measured if column not in units]
    owners = {unit: _owners(unit, units, measured) for unit in units}
    # The unit that fewest columns share is the most surely their own.
    by_reach = sorted(units, key=lambda unit: len(owners[unit]), reverse=True)
    return {owner: unit for unit in by_reach for owner in owners[unit] if owner in energy}


def _owners(unit: Column, units: Sequence[Column], measured: Sequence[Column]) -> list[Column]:
    """By the words that their headers share, or else by where they stand."""
    words = set(unit.words) - say.UNIT_NAMES - {"of", "measure"}
    alike = [column for column in measured if column.is_power == unit.is_power]
    named = [c for c in alike if words and (words <= set(c.words) or (c.direction and c.direction == unit.direction))]
    if named or (unit.is_power and alike):
        return named or alike
    leads = units[0].index < measured[0].index
    nearest = min(measured, key=lambda c: ((c.index > unit.index) != leads, abs(c.index - unit.index)))
    is_anothers = nearest.index == unit.index - 1 and not nearest.unit and nearest.has(say.POWER | say.MEASURED_BESIDE)
    return list(measured) if len(units) == 1 and not is_anothers else [nearest]


def _of(direction: Direction | None, candidates: Sequence[Column], line: int) -> list[Column]:
    found = [column for column in candidates if column.direction == direction]
    found = [column for column in found if column.is_sure] or found
    parts = [column for column in found if column.period]
    wholes = [column for column in found if not column.period]
    wholes = [column for column in wholes if column.unit] or wholes
    if wholes and not all(column.unit or column.has(say.ENERGY) or column.direction for column in parts):
        parts = []
    is_divided = len({column.period for column in parts}) == len(parts) > 1
    if is_divided and len(wholes) <= 1 and all(say.is_plain_total(column.words) for column in wholes):
        return [*wholes, *parts]
    if len(found := [*wholes, *parts] if len(parts) > 1 else wholes or parts) > 1:
        listed = " and ".join(quoted(column.header) for column in found[:4])
        cure = f"If they are parts of it, add a column of their sum. {NAME_THEM}"
        raise refusal(f"the energy may be in any of {listed}", cure, line=line)
    return found


def _voice_doubts(chosen: dict[Column, Direction], columns: Sequence[Column], notes: Notes, line: int) -> None:
    if any(column.is_sure and direction == "net" for column, direction in chosen.items()):
        return
    is_sure, has_both = all(column.is_sure for column in chosen), len(set(chosen.values())) > 1
    for column in columns:
        if column in chosen or column.has((*say.READING, "cumulative", "register", "dial")):
            continue
        if column.role == "energy" and column.has(say.PRODUCTION):
            if not is_sure:
                message = f"beside {quoted(column.header)}, the other columns may be the whole load, not the meter's"
                cure = "Get the meter's own file. If they did pass the meter, " + NAME_THEM[0].lower() + NAME_THEM[1:]
                notes.doubt(message, cure, line)
        elif not has_both and column.unit in ENERGY_UNITS and not _IS_NOT_AN_AMOUNT.search(column.header):
            notes.doubt(f"{quoted(column.header)} was not read, and may be the other direction", NAME_THEM, line)
    if has_both and not is_sure:
        read_as = " and ".join(f"{quoted(column.header)} as {name}" for column, name in chosen.items())
        notes.warn(f"Columns were read as the meter's two directions: {read_as}.")
