"""A URDB rate's `sell` rates, as a program's export prices by season and period."""

from decimal import Decimal

from nemledger.intake.rates.urdb_record import Record
from nemledger.intake.rates.urdb_structures import Structure

_BY_THE_PROGRAM = "the account's program is to credit exports"


def sell_rates(record: Record, energy: Structure, is_wanted: bool) -> dict[int, Decimal]:
    """By period. Unless they are wanted, there are none where each is zero or the retail price."""
    stated = {period: {sell for sell in sells if sell is not None} for period, sells in energy.sells.items()}
    differ = any(
        sell and sell != price
        for period, sells in energy.sells.items()
        for sell, (price, _) in zip(sells, energy.ladders[period], strict=True)
    )
    if not (differ or (is_wanted and any(stated.values()))):
        return {}
    if record.ignores("sell"):
        record.cannot_price("sell", "exports have a sell rate of their own", _BY_THE_PROGRAM)
        return {}
    for period, sells in stated.items():
        place = f"energyratestructure[{period}]"
        if len(sells) > 1:
            record.cannot_price("sell", "the sell rate changes with the tier", _BY_THE_PROGRAM, place)
        elif not sells:
            record.warn(
                place, "it has no sell rate, so an account that exports in it is held. Write 0 if it earns none"
            )
    return {period: min(sells) for period, sells in stated.items() if sells}
