"""Every correction, void and adjustment of a period, by who made it."""

from collections.abc import Iterator
from operator import itemgetter

from ledger.events import AdjustmentPosted, Voided
from ledger.ports import Reader
from ledger.records import Recorded
from ledger.stream import target_of
from nemledger.dispute.descriptions import describe
from nemledger.reports.billed import position_before
from nemledger.reports.model import Query, ReportColumn, Row, Table, totals_of
from projections.bills.moves import moves_of
from projections.bills.runs import is_write_off
from tariffs.exact import NO_MONEY

_COLUMNS = (
    ReportColumn("recorded_by", "Recorded by"),
    ReportColumn("actor", "Decided by"),
    ReportColumn("date", "Date", "date"),
    ReportColumn("position", "Position", "integer"),
    ReportColumn("account", "Account"),
    ReportColumn("type", "Type"),
    ReportColumn("amount", "Amount", "money"),
    ReportColumn("what", "What"),
    ReportColumn("reason", "Reason"),
    ReportColumn("event", "Event"),
)
_NOTES = (
    "Each belongs to the day (UTC) on which the ledger recorded it. Who recorded it is the token or the system's "
    "user. Who decided it is as the sender gave it.",
    "The amount is what it added to the balance at once. A corrected read or rate has none: it reaches the balance "
    "through the revisions in a run's register.",
)
_RECORDS_PER_PAGE = 1000


def corrections(ledger: Reader, query: Query) -> Table:
    rows: list[Row] = []
    for page in _pages(ledger, query):
        made = [each for each in page if target_of(each.event) or isinstance(each.event, AdjustmentPosted)]
        targets = ledger.records_with_ids([id for each in made if (id := target_of(each.event))])
        by_id: dict[str | None, Recorded] = {each.event.id: each for each in targets}
        rows += (_row(each, by_id.get(target_of(each.event))) for each in made)
    rows.sort(key=itemgetter(0))
    return Table(_COLUMNS, rows, totals_of(_COLUMNS, rows, "amount"), [*_NOTES], [])


def _pages(ledger: Reader, query: Query) -> Iterator[list[Recorded]]:
    last = min(query.at, position_before(ledger, query.end)) if query.end else query.at
    for after in range(position_before(ledger, query.start), last, _RECORDS_PER_PAGE):
        yield ledger.records_after(after, min(_RECORDS_PER_PAGE, last - after))


def _row(record: Recorded, target: Recorded | None) -> Row:
    event = record.event
    if target:
        kind = "void" if isinstance(event, Voided) else "correction"
    else:
        kind = "write_off" if is_write_off(event) else "adjustment"
    amounts = [move.amount for move in moves_of(filter(None, (target, record))) if move.record is record]
    return (
        record.recorded_by,
        event.actor,
        record.recorded_at.date(),
        record.position,
        getattr(event, "account", None),
        kind,
        sum(amounts, NO_MONEY) if amounts else None,
        describe(event, {target.event.id: target.event} if target else {}),
        event.reason,
        event.id,
    )
