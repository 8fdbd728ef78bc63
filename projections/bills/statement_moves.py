"""Which moves of a balance each statement shows, so that it opens where the one before it closed.

A run's statement shows all that was recorded since the account's previous run. Printed bill by bill, those moves
are dealt out among the run's bills, in the order issued.
"""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import date

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.events import BillEvent
from ledger.records import Recorded
from projections.bills.moves import Move, moves_of
from projections.bills.runs import is_write_off


class Turn(msgspec.Struct, frozen=True):
    """One bill of a run, and the `moves` that go with it, its own among them."""

    bill: Move
    moves: list[Move]


def turns_of_run(account: CustomerGenerator, bill: BillEvent) -> list[Turn]:
    """Of the run that issued a bill, by read date."""
    before = _end_of_run_before(account, bill)
    opens, closes = before.position if before else 0, bill.as_of
    for record in filter(_is_from_a_run, account.records[account.count_at(bill.as_of) :]):
        if isinstance(record.event, BillEvent) and record.event.as_of != bill.as_of:
            break
        closes = record.position
    moves = [move for move in moves_of(account.records) if opens < move.record.position <= closes]
    turns = [Turn(move, []) for move in moves if isinstance(move.record.event, BillEvent)]
    places = _places(moves, [turn.bill.date for turn in turns])
    for move in moves:
        turns[places[move.record.position]].moves.append(move)
    return turns


def after_turn(account: CustomerGenerator, turns: Sequence[Turn], count: int) -> CustomerGenerator:
    """The account at the end of a run, as if only the first `count` of its turns had been taken."""
    closes = max(move.record.position for turn in turns for move in turn.moves)
    later = {move.record.position for turn in turns[count:] for move in turn.moves}
    kept = (record for record in account.records if record.position <= closes and record.position not in later)
    return account.with_records(kept)


def moves_between_runs(account: CustomerGenerator, bill: BillEvent) -> list[Move]:
    """What moved the balance after the account's previous run, and before the one that issued a bill."""
    before = _end_of_run_before(account, bill)
    opens = before.position if before else 0
    return [move for move in moves_of(account.records) if opens < move.record.position <= bill.as_of]


def has_every_move(account: CustomerGenerator, bill: BillEvent) -> bool:
    """Whether its checkpoint, if it has one, leaves out nothing that came after the statement before a bill's."""
    before = _end_of_run_before(account, bill)
    return not account.checkpoint or bool(before and account.checkpoint.version <= before.originator_version)


def _end_of_run_before(account: CustomerGenerator, bill: BillEvent) -> Recorded | None:
    return next(filter(_is_from_a_run, reversed(account.records[: account.count_at(bill.as_of)])), None)


def _places(moves: Sequence[Move], read_dates: Sequence[date]) -> dict[int, int]:
    """Money goes with the first bill read on or after its date, so no early bill shows a later month's payment.

    A correction stays in one piece, and never comes before what it corrects.
    """
    places: dict[int, int] = {}
    for move in moves:
        by_date = min(bisect_left(read_dates, move.date), len(read_dates) - 1)
        undone = places.get(move.undoes.record.position, 0) if move.undoes else 0
        places[move.record.position] = max(by_date, undone, places.get(move.record.position, 0))
    return places


def _is_from_a_run(record: Recorded) -> bool:
    return isinstance(record.event, BillEvent) or is_write_off(record.event)
