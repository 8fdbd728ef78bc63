"""What one row says about each register: its usage, or its dial's readings."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import msgspec

from nemledger.intake.cells.words import DIRECTIONS
from nemledger.intake.tables.reads.fields import UNITS
from nemledger.intake.tables.reads.multipliers import Multipliers
from nemledger.intake.tables.table import Record, Table
from tariffs.exact import ONE, tidy

_FIGURES = ("kwh", "previous", "current", "reading")


class Measure(msgspec.Struct):
    """One register: its usage, its dial's readings, or both."""

    kwh: Decimal | None
    previous: Decimal | None
    current: Decimal | None
    multiplier: Decimal
    digits: Decimal | None
    # A lone dial that names no direction is taken for net, for as long as it runs forwards.
    is_undeclared: bool = False


def measures_of(
    table: Table, record: Record, cells: dict[str, Any], multipliers: Multipliers
) -> Iterator[tuple[str, Measure]]:
    row = record.values
    given: dict[str, dict[str, Any]] = {
        d: found for d in DIRECTIONS if (found := {f: cells[k] for f in _FIGURES if (k := f"{d}_{f}") in cells})
    }
    is_undeclared = False
    if bare := {figure: cells[figure] for figure in _FIGURES if figure in cells}:
        direction = row.get("register") or _direction_left(given, bare)
        if direction is None and bare.keys() != {"kwh"} and not _names_a_direction(table):
            direction, is_undeclared = "net", True
        if direction is None or bare.keys() & given.get(direction, {}).keys():
            cure = (
                "Head its column delivered, received or net, or add a register column, or name it as in "
                "--column delivered_kwh=HEADER. If the file has net registers only, give --default register=net"
            )
            message = "it does not say which way the energy went"
            if "register" not in table.fields:
                table.refuse(record.line, next(iter(bare)), message, cure)
            table.fault(record.line, "register", message, "Give the row's register, and its figures only once")
            return
        given.setdefault(direction or "", {}).update(bare)
    for direction, figures in given.items():
        names = (f"{direction}_{{}}", "{}")
        multiplier, digits = (
            next((source[key] for source in (cells, row) for n in names if (key := n.format(what)) in source), None)
            for what in ("multiplier", "digits")
        )
        if "current" in figures and "reading" in figures:
            cure = "Delete one of the columns, or leave it out with --ignore"
            table.fault(record.line, "reading", "it is given beside a current reading", cure)
        kwh, unit = figures.get("kwh"), UNITS[row.get("unit", "kwh")]
        if figures.keys() == {"kwh"} and multiplier not in (None, 1):
            cure = "If the usage includes it, empty this cell. If not, give the dial readings"
            table.fault(record.line, "multiplier", "it stands beside usage, which may or may not include it", cure)
        if multiplier is None:
            multiplier = multipliers.for_blank(record) if kwh is None else ONE
        if unit != 1:
            kwh, multiplier = kwh and tidy(kwh * unit), tidy(multiplier * unit)
        current = figures.get("current", figures.get("reading"))
        yield direction, Measure(kwh, figures.get("previous"), current, multiplier, digits, is_undeclared)


def _names_a_direction(table: Table) -> bool:
    return any(name.startswith((*DIRECTIONS, "register")) and name != "net_only" for name in table.fields)


def _direction_left(given: dict[str, dict[str, Decimal]], bare: dict[str, Decimal]) -> str | None:
    """ "Usage" beside "Export" is delivered, and readings beside "Net kWh" alone are the net register's."""
    if "received" in given:
        return None if "net" in given and "delivered" in given else "delivered"
    return "net" if given.keys() == {"net"} and "kwh" not in bare else None
