"""Why an account owes what it does: every move of its balance, in the order in which they were recorded."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal

import msgspec

from ledger.events import BillEvent, Voided
from ledger.ports import Reader
from nemledger.accounts.moments import When
from nemledger.accounts.replaying import load
from projections.bills.issued import balance_of
from projections.bills.moves import Move, MoveType, moves_of
from tariffs.exact import NO_MONEY, exact

_NAMES = {"payment": "Payment", "refund": "Refund", "fee": "Fee", "adjustment": "Adjustment", "write_off": "Write-off"}


class BalanceLine(msgspec.Struct, frozen=True, kw_only=True):
    """`amount` is what the `event` added, and `balance` is after it. `date` is the bill's read date, or the money's.

    `bill` names the bill that it is, or concerns.
    """

    type: MoveType
    date: date
    label: str
    amount: Decimal
    balance: Decimal
    event: str
    bill: str | None
    position: int
    recorded_at: datetime


class RunningBalance(msgspec.Struct, frozen=True):
    """The last of `lines` ends at `balance`."""

    account: str
    lines: list[BalanceLine]
    balance: Decimal
    amount_due: Decimal
    refund_due: Decimal
    as_of: int


@exact
def running_balance(ledger: Reader, account: str, as_of: When = None) -> RunningBalance:
    """Oldest first. What was voided or corrected keeps its line, and a later one reverses it."""
    loaded, _, at = load(ledger, account, as_of)
    owed, lines = balance_of(loaded), list(balance_lines(moves_of(loaded.records), NO_MONEY))
    return RunningBalance(account, lines, owed.balance, owed.amount_due, owed.refund_due, at)


def balance_lines(
    moves: Iterable[Move], balance: Decimal, written: Callable[[date], str] = str
) -> Iterator[BalanceLine]:
    """From an opening `balance`, with the labels' dates as they are `written`."""
    for move in moves:
        balance += move.amount
        yield BalanceLine(
            type=move.type,
            date=_returned_on(move) or move.date,
            label=_label(move, written),
            amount=move.amount,
            balance=balance,
            event=move.record.event.id,
            bill=getattr(move.record.event, "bill", None),
            position=move.record.position,
            recorded_at=move.record.recorded_at,
        )


def _returned_on(move: Move) -> date | None:
    return event.returned_on if isinstance(event := move.record.event, Voided) else None


def _label(move: Move, written: Callable[[date], str]) -> str:
    event, day = move.record.event, written(move.date)
    if isinstance(event, BillEvent):
        return f"Bill of {day}" + {"revision": ", revised", "cancellation": ", cancelled"}.get(move.type, "")
    if move.undoes:
        what = f"{_NAMES[move.undoes.type]} of {day}" if move.undoes.type in _NAMES else "Balance brought forward"
        how = "reversed" if isinstance(event, Voided) else "reversed, to be corrected"
        when = f" on {written(returned)}" if (returned := _returned_on(move)) else ""
        return f"{what} {how}{when}" + (f": {event.reason}" if event.reason else "")
    plain = {"payment": "Payment received", "refund": "Refund paid", "opening": "Balance brought forward"}
    return str(getattr(event, "label", None) or plain[move.type]) + (", as corrected" if event.replaces else "")
