"""A period's double-entry journal, for the general ledger."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from operator import itemgetter

import msgspec

from ledger.ports import Reader
from nemledger.reports.billed import flagged_accounts
from nemledger.reports.journal_entries import Entry, entries
from nemledger.reports.model import Query, ReportColumn, ReportFlag, Row, Table, totals_of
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
    # Whatever is still unbilled will be recorded after this, however old its read is.
    unposted = msgspec.structs.replace(query, start=None) if query.dated_by == "recorded" else query
    for account, own_flags in flagged_accounts(ledger, unposted):
        flags += own_flags
        for entry in entries(account):
            day = entry.record.recorded_at.date() if query.dated_by == "recorded" else entry.service_date
            if not query.covers(day):
                opening += entry.debits["receivable"] if query.start and day < query.start else 0
                recorded_elsewhere += query.covers(entry.service_date)
                continue
            movement += entry.debits["receivable"]
            if query.summary:
                _add(sums, entry)
            else:
                rows += _lines(entry, day, account.account, query.codes)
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


def _add(sums: dict[str, tuple[Decimal, Decimal]], entry: Entry) -> None:
    for role, amount in entry.debits.items():
        debit, credit = sums.get(role, (NO_MONEY, NO_MONEY))
        sums[role] = (debit + amount, credit) if amount > 0 else (debit, credit - amount)


def _lines(entry: Entry, day: date, account: str, codes: Mapping[str, str]) -> Iterator[Row]:
    """Debits first, as a journal is written."""
    which = (day, entry.record.position, account, entry.service_date, entry.type)
    for role, amount in sorted(entry.debits.items(), key=lambda line: line[1] < 0):
        if amount:
            sides = (amount, None) if amount > 0 else (None, -amount)
            yield (*which, codes[role], role, *sides, entry.memo)
