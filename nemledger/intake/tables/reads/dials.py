"""The energy that a cumulative dial counted between two readings."""

from decimal import Decimal

from ledger.events import Dial
from nemledger.intake.cells.cell import BadCell
from tariffs.exact import figure, tidy


def advance(dial: Dial) -> Decimal:
    """In the dial's own units. Only a net register can give less than 0."""
    moved = dial.current - dial.previous
    if dial.digits is None:
        if moved < 0 and dial.register != "net":
            raise BadCell(
                f"the {dial.register} dial runs backwards, from {figure(dial.previous)} to {figure(dial.current)}",
                "If it passed its highest reading, give its number of digits in a digits column or with "
                "--default digits=5. If it is a net register, name it net, as with --default register=net",
            )
        return moved
    full_turn = Decimal(10) ** dial.digits
    if not all(0 <= reading < full_turn for reading in (dial.previous, dial.current)):
        raise BadCell(
            f"a dial of {dial.digits} digits cannot show both {figure(dial.previous)} and {figure(dial.current)}",
            "Check the readings and the digits",
        )
    forwards = moved + full_turn if moved < 0 else moved
    # A net register turns both ways, so it is taken to have gone the shorter way round.
    return forwards - full_turn if dial.register == "net" and forwards * 2 > full_turn else forwards


def kwh(dial: Dial) -> Decimal:
    return tidy(advance(dial) * dial.multiplier)


def is_doubtful_rollover(dial: Dial) -> bool:
    """A slip of the pen, such as 490 after 500, looks like almost a whole turn."""
    return dial.digits is not None and dial.current < dial.previous and advance(dial) * 2 > 10**dial.digits
