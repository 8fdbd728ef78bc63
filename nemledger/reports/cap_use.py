"""How much of each program's cap is taken on a date."""

from collections import Counter
from datetime import date

from ledger import capacity
from ledger.admission.invariants.caps import cap_on
from ledger.ports import Reader
from nemledger.reports.model import Query, ReportColumn, Row, Table, totals_of
from projections.cache.checkpoints import recent_accounts
from tariffs.exact import ZERO, cents, tidy

_COLUMNS = (
    ReportColumn("program", "Program"),
    ReportColumn("accounts", "Accounts", "integer"),
    ReportColumn("in_service_kw", "In service kW", "quantity"),
    ReportColumn("committed_kw", "Committed kW", "quantity"),
    ReportColumn("cap_kw", "Cap kW", "quantity"),
    ReportColumn("room_kw", "Room kW", "quantity"),
    ReportColumn("used_percent", "Used %", "quantity"),
    ReportColumn("basis", "Cap"),
)
_NOTES = (
    "Committed is the most in service on this or any later day, which is what a new interconnection is checked "
    "against. Room and the percentage follow from it. Negative room comes from a waiver or a lowered cap.",
    "An account counts under the program that it was interconnected or moved to, even once that has expired.",
)
_NO_PEAK = "the percentage cap is unknown: no PeakDemandDeclared is in force"


def cap_use(ledger: Reader, query: Query) -> Table:
    book, day = ledger.rate_book().as_of(query.at), query.on or date.max
    timelines: dict[str, capacity.Timeline] = {name: {} for name in book.programs}
    accounts: Counter[str] = Counter()
    for account in recent_accounts(ledger, ledger.account_names(query.at), query.at):
        for program, timeline in capacity.timelines(account).items():
            capacity.add(timelines.setdefault(program, {}), timeline)
            accounts[program] += capacity.level_on(timeline, day) > ZERO
    rows: list[Row] = []
    for program, timeline in sorted(timelines.items()):
        in_service = capacity.level_on(timeline, day)
        committed = max([in_service, *(kw for changed, kw in capacity.levels(timeline) if changed > day)])
        cap = cap_on(book, program, day)
        limit, room = (None, None) if cap.kw is None else (tidy(cap.kw), tidy(cap.kw - committed))
        used = tidy(cents(committed * 100 / cap.kw)) if cap.kw else None
        basis = "; ".join(filter(None, (cap.basis, _NO_PEAK if cap.lacks_peak else ""))) or "none"
        rows.append((program, accounts[program], tidy(in_service), tidy(committed), limit, room, used, basis))
    return Table(_COLUMNS, rows, totals_of(_COLUMNS, rows, "accounts", "in_service_kw"), [*_NOTES], [])
