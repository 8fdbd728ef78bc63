"""A run's register: a row for each bill, with what it posts. It is the same before the run and after it."""

from collections.abc import Container, Iterator
from datetime import date
from decimal import Decimal

from ledger.events import BillEvent
from ledger.storage.application import Store
from nemledger.accounts.directory import utility
from nemledger.office import runs
from nemledger.office.billing import HeldAccount
from nemledger.office.pending import pending_shares
from nemledger.office.reviewing import review
from nemledger.office.runs import Share
from nemledger.reports.amounts import RIDER, posted_by_role, statements_of
from nemledger.reports.billed import held_flag
from nemledger.reports.model import Cell, Query, ReportFlag, Row, Table, totals_of
from nemledger.reports.register_columns import STANDARD, register_columns, register_layout
from projections.bills.issued import balance_of
from projections.bills.moves import Move, moves_of
from projections.bills.runs import is_write_off
from projections.bills.statement_moves import has_every_move, moves_between_runs
from tariffs.exact import NO_MONEY, ZERO, tidy
from tariffs.statement import Statement

_NOT_ADDED_UP = ("revision", "run", "bill_total", "balance", "amount_due", "accrued", "banked_kwh", "previous_balance")
_COLUMN_OF_MOVE = {"payment": "payments", "fee": "fees"}
_BASIS = (
    "A revision or a cancellation posts only its difference, in kWh too. Posted is charges, riders and what was "
    "written off. The balance is the account's after all its bills of the run: the previous one, the payments, fees "
    "and other moves since, which are on its first row, and what is posted. Deferred is what a bill adds to the amount "
    "accrued for the true-up, which is in no balance yet."
)


def register(ledger: Store, query: Query) -> Table:
    chosen, flags = register_layout(ledger), list[ReportFlag]()
    columns = tuple(each for each in register_columns(ledger) if each in STANDARD or each.name in (chosen or ()))
    riders = {column.name for column in columns if column.name.startswith(RIDER)}
    shares, heading = _shares(ledger, query, flags)
    rows: list[Row] = []
    for share in shares:
        name = share.account.account
        entry = ledger.directory.entries([name]).get(name) if "name" in (chosen or ()) else None
        for cells in _bills(ledger, share, riders):
            cells["name"] = entry.name if entry else None
            rows.append(tuple(cells.get(column.name, NO_MONEY) for column in columns))
    added_up = (column.name for column in columns if column.is_figure and column.name not in _NOT_ADDED_UP)
    return Table(columns, rows, totals_of(columns, rows, *added_up), [heading, _BASIS], flags, chosen or {})


def _shares(ledger: Store, query: Query, flags: list[ReportFlag]) -> tuple[Iterator[Share], str]:
    if query.pending:
        command = "nemledger bill --reviewed" if query.reviewed else "nemledger bill"
        return _pending(ledger, query, flags), f"Nothing here is issued yet. `{command}` would post it."
    if query.run is None and not runs.last_run(ledger, query.at):
        return iter(()), "There has been no billing run. `--pending` shows what the first would post."
    run = runs.find_run(ledger, "last" if query.run is None else query.run, query.at)
    when = f"{utility(ledger).local(run.recorded_at):%Y-%m-%d %H:%M %Z}"
    return runs.shares_of(ledger, run, query.at), f"Run {run.run}, recorded by {run.recorded_by} on {when}."


def _pending(ledger: Store, query: Query, flags: list[ReportFlag]) -> Iterator[Share]:
    holds: list[HeldAccount] = []
    through = query.last_day or date.max
    # The largest doubt of each account.
    doubts = {doubt.account: doubt for doubt in reversed(review(ledger, through=through))}
    for share in pending_shares(ledger, query.at, through, holds):
        if not (query.reviewed and share.account.account in doubts):
            yield share
    fate = "Left out, as it is doubted." if query.reviewed else "Doubted."
    flags += (ReportFlag(name, "doubted", f"{fate} {doubts[name].detail}") for name in sorted(doubts))
    flags += (held_flag(each.account, each.hold) for each in holds)


def _bills(ledger: Store, share: Share, riders: Container[str]) -> Iterator[dict[str, Cell]]:
    owed = balance_of(share.account)
    own = [move for move in moves_of(share.account.records) if move.record.position >= share.first_position]
    write_offs = [event for move in own if is_write_off(event := move.record.event)]
    since = _since_last_run(ledger, share, own, owed.balance)
    for move in own:
        if not isinstance(bill := move.record.event, BillEvent):
            continue
        written_off = sum((each.amount for each in write_offs if each.bill == bill.bill), NO_MONEY)
        yield {
            "account": bill.account,
            "read_date": bill.read_date,
            "revision": bill.revision,
            "run": share.run,
            "type": move.type,
            **_figures(move, riders),
            "write_off": written_off,
            "posted": bill.posted + written_off,
            "balance": owed.balance,
            "amount_due": owed.amount_due,
            **since,
        }
        since = {"previous_balance": None}


def _since_last_run(ledger: Store, share: Share, own: list[Move], balance: Decimal) -> dict[str, Cell]:
    """What leads to the `balance`, beside the run's `own` moves. A reversal counts with what it takes back."""
    account, bill = share.account, own[0].record.event
    assert isinstance(bill, BillEvent)
    if not has_every_move(account, bill):
        account = ledger.customer_generator(account.account)
    moves = moves_between_runs(account, bill)
    sums = {"previous_balance": balance - sum(move.amount for move in (*moves, *own))}
    for move in moves:
        column = _COLUMN_OF_MOVE.get((move.undoes or move).type, "other")
        sums[column] = sums.get(column, NO_MONEY) + move.amount
    return dict(sums)


def _figures(bill: Move, riders: Container[str]) -> dict[str, Cell]:
    old, new = statements_of(bill)
    posted, known = posted_by_role(bill, old, new, riders), new or old
    assert known
    taxes = sum((amount for role, amount in posted.items() if role == "rider" or role in riders), NO_MONEY)
    delivered, received = (now - was for now, was in zip(_kwh(new), _kwh(old), strict=True))
    return {
        **posted,
        "start": known.start,
        "program": known.program,
        "rate": known.rate,
        "delivered_kwh": tidy(delivered),
        "received_kwh": tidy(received),
        "net_kwh": tidy(delivered - received),
        "charges": bill.amount - taxes,
        "riders": taxes,
        "bill_total": new.total if new else NO_MONEY,
        "deferred": NO_MONEY - posted.get("carry", NO_MONEY),
        "accrued": new.carryover.money if new else None,
        "banked_kwh": new.carryover.kwh if new else None,
    }


def _kwh(statement: Statement | None) -> tuple[Decimal, Decimal]:
    return (statement.delivered_kwh, statement.received_kwh) if statement else (ZERO, ZERO)
