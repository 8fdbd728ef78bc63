"""A period's double-entry journal, for the general ledger: each move of a balance is one balanced entry."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from operator import itemgetter

import msgspec

from ledger.events import BillEvent
from ledger.ports import Reader
from nemledger.reports.amounts import posted_by_role, statements_of
from nemledger.reports.billed import flags_of, period_accounts, position_before
from nemledger.reports.model import Query, ReportColumn, ReportFlag, Row, Table, totals_of
from projections.bills.moves import Move, moves_of
from tariffs.exact import NO_MONEY, dollars

_SUMMARY = (
    ReportColumn("code", "Code"),
    ReportColumn("role", "Role"),
    ReportColumn("debit", "Debit", "money"),
    ReportColumn("credit", "Credit", "money"),
)
_DETAIL = (
    ReportColumn("date", "Date", "date"),
    ReportColumn("position", "Position", "integer"),
    ReportColumn("account", "Account"),
    ReportColumn("service_date", "Service date", "date"),
    ReportColumn("type", "Entry"),
    *_SUMMARY,
    ReportColumn("memo", "Memo"),
)
_BASIS = {
    "recorded": "An entry belongs to the day (UTC) on which the ledger recorded it. A revision or reversal therefore "
    "falls in the period in which it was made, and a period that has ended never changes.",
    "service": "An entry belongs to its bill's read date or its event's date. A later revision or reversal therefore "
    "changes this period: to reproduce these figures, ask for them as of the same position.",
}


def journal(ledger: Reader, query: Query) -> Table:
    rows: list[Row] = []
    flags: list[ReportFlag] = []
    sums: dict[str, tuple[Decimal, Decimal]] = {}
    opening = movement = NO_MONEY
    recorded_elsewhere = 0
    book, is_by_recorded = ledger.rate_book().as_of(query.at), query.dated_by == "recorded"
    # Whatever is still unbilled will be recorded after this, however old its read is.
    unposted = msgspec.structs.replace(query, start=None) if is_by_recorded else query
    for account in period_accounts(ledger, query, position_before(ledger, query.start) if is_by_recorded else None):
        flags += flags_of(account, book, unposted)
        opening += account.checkpoint.sums.balance if account.checkpoint else 0
        for move in moves_of(account.records):
            day = move.record.recorded_at.date() if is_by_recorded else move.date
            if not query.covers(day):
                opening += move.amount if query.start and day < query.start else 0
                recorded_elsewhere += query.covers(move.date)
                continue
            movement += move.amount
            if query.summary:
                _add(sums, _debits(move, query.codes))
            else:
                rows += _lines(move, day, account.account, query.codes)
    if query.summary:
        rows = sorted((query.codes[role], role, *sides) for role, sides in sums.items() if any(sides))
    else:
        rows.sort(key=itemgetter(0, 1))
    notes = [
        _BASIS[query.dated_by],
        f"Receivables open at {dollars(opening)} and close at {dollars(opening + movement)}.",
    ]
    if recorded_elsewhere and not rows:
        notes.append("This period's service was all recorded outside it. To see it, use `--dated-by service`.")
    columns = _SUMMARY if query.summary else _DETAIL
    return Table(columns, rows, totals_of(columns, rows, "debit", "credit"), notes, flags)


def _debits(move: Move, codes: Mapping[str, str]) -> dict[str, Decimal]:
    """By role. They add up to zero, for a credit is negative."""
    if isinstance(move.record.event, BillEvent):
        credits = posted_by_role(move, *statements_of(move), codes)
    else:
        kind = (move.undoes or move).type
        credits = {"cash" if kind in ("payment", "refund") else kind: move.amount}
    return {"receivable": move.amount} | {role: -amount for role, amount in credits.items()}


def _memo(move: Move) -> str:
    event = move.record.event
    if isinstance(event, BillEvent):
        return f"Bill of {event.read_date}, revision {event.revision}"
    if move.undoes:
        return f"Reverses {move.undoes.record.event.id}"
    if move.type in ("payment", "refund"):
        return f"{move.type.capitalize()} {event.id}"
    return getattr(event, "label", "Balance brought forward")


def _add(sums: dict[str, tuple[Decimal, Decimal]], debits: dict[str, Decimal]) -> None:
    for role, amount in debits.items():
        debit, credit = sums.get(role, (NO_MONEY, NO_MONEY))
        sums[role] = (debit + amount, credit) if amount > 0 else (debit, credit - amount)


def _lines(move: Move, day: date, account: str, codes: Mapping[str, str]) -> Iterator[Row]:
    """Debits first, as a journal is written."""
    which, memo = (day, move.record.position, account, move.date, move.type), _memo(move)
    for role, amount in sorted(_debits(move, codes).items(), key=lambda line: line[1] < 0):
        if amount:
            sides = (amount, None) if amount > 0 else (None, -amount)
            yield (*which, codes[role], role, *sides, memo)
