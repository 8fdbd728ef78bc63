"""The energy that a cumulative dial counted between two readings."""

from decimal import Decimal

from msgspec.structs import replace

from ledger.events import Dial
from nemledger.intake.cells.cell import BadCell
from tariffs.exact import figure, tidy, to_watt_hour


def kwh(dial: Dial) -> Decimal:
    """Only a net register can give less than 0. Raises `BadCell`."""
    moved = dial.current - dial.previous
    if dial.digits is None:
        if moved < 0 and dial.register != "net":
            raise BadCell(backwards(dial), rollover_cure(dial))
        return tidy(moved * dial.multiplier)
    full_turn = Decimal(10) ** dial.digits
    if not all(0 <= reading < full_turn for reading in (dial.previous, dial.current)):
        raise BadCell(
            f"a dial of {dial.digits} digits cannot show both {figure(dial.previous)} and {figure(dial.current)}",
            "Check the readings and the digits",
        )
    forwards = moved + full_turn if moved < 0 else moved
    # A net register turns both ways, so it is taken to have gone the shorter way round.
    shorter = forwards - full_turn if dial.register == "net" and forwards * 2 > full_turn else forwards
    return tidy(shorter * dial.multiplier)


def counting(dial: Dial, energy: Decimal) -> Dial | None:
    """The dial with the current reading at which it has counted this many kWh, if there is one."""
    current = dial.previous + to_watt_hour(energy / dial.multiplier)
    if dial.digits:
        current = (current + 10**dial.digits) % 10**dial.digits
    moved = replace(dial, current=tidy(current))
    return moved if (dial.register == "net" or energy >= 0) and kwh(moved) == energy else None


def has_gone_back(dial: Dial) -> bool:
    """Whether it is likelier to stand below its previous reading than to have passed its highest."""
    full_turn = Decimal(10) ** (dial.digits or _digits_shown(dial))
    moved = (dial.current - dial.previous) / full_turn
    if dial.digits is None:
        return -0.8 < moved < 0
    return -0.5 < moved < 0 or moved > 0.9


def backwards(dial: Dial) -> str:
    return f"the {dial.register} dial runs backwards, from {figure(dial.previous)} to {figure(dial.current)}"


def rollover_cure(dial: Dial) -> str:
    """Digits turn any fall into almost a whole turn, so they are offered only near the top of the dial."""
    if has_gone_back(dial) or dial.current > dial.previous:
        return "Correct the reading that is wrong. If the meter was exchanged, give each meter a row"
    return f"If it passed its highest reading, give this row {_digits_shown(dial)} in a digits column"


def _digits_shown(dial: Dial) -> int:
    return len(str(int(abs(dial.previous))))
