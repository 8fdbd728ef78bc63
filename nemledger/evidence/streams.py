"""From rows that may hold anything to aggregates, with what is wrong with each row. No database is needed."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

import msgspec

from ledger.admission.checks.values import is_name
from ledger.errors import LedgerError, NewerLedger, quoted
from ledger.events import RESERVED_PREFIX, BillEvent
from ledger.rate_book import RateBook
from ledger.records import ACCOUNT_PREFIX, RATE_BOOK, Recorded, Row, account_of, stream_of, to_microseconds
from ledger.storage import chain
from ledger.storage.codec import from_row
from nemledger.evidence.findings import Failure
from projections.bills.verification import Folds, faulty_bills
from projections.bills.write_offs.checking import faulty_write_offs

COLUMN_TYPES = tuple(field.type for field in msgspec.structs.fields(Row))
LAST_MOMENT = to_microseconds(datetime.max.replace(tzinfo=UTC))
UNCHAINED = "The row does not match its hash: it was changed, or the row before it was."

_BILL_ID = re.compile(rf"{RESERVED_PREFIX}(.+)/([0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}})#[0-9]+")


class CheckedStream(msgspec.Struct, frozen=True):
    """`records` are the events that could be read, and `damaged` the positions of the rows at fault."""

    id: str
    rows: list[Row]
    records: list[Recorded]
    damaged: set[int]
    failures: list[Failure]


def column_fault(row: Row) -> str | None:
    for name, kind in zip(Row.__struct_fields__, COLUMN_TYPES, strict=True):
        if type(value := getattr(row, name)) is not kind:
            return f"The row was changed: its {name} holds the wrong type of value, {quoted(value, 30)}."
    return None if 0 <= row.recorded_at <= LAST_MOMENT else "The row's recorded_at is no time."


def hash_or_none(row: Row, previous: Any) -> bytes | None:
    try:
        return chain.hash_of(row, previous)
    except (TypeError, ValueError):
        return None


def read_row(row: Row) -> tuple[Recorded | None, str | None]:
    """The event, unless it is unreadable or in the wrong stream, and any disagreement with the columns."""
    try:
        record = from_row(row)
    except NewerLedger:
        what = f"{quoted(row.topic)} in version {quoted(row.topic_version)}"
        return None, f"The row holds {what}, which this release does not know. Upgrade, if there is a later one."
    except (LedgerError, TypeError, ValueError):
        return None, "The row's event cannot be read."
    event = record.event
    if row.stream != stream_of(event):
        return None, f"The row is in stream {quoted(row.stream)}, and its event belongs in {quoted(stream_of(event))}."
    if row.id != event.id:
        return record, f"The row's id is {quoted(row.id)}, and its event's is {quoted(event.id)}."
    if row.topic != type(event).__name__:
        return record, f"The row's topic is {quoted(row.topic)}, and its event is a {type(event).__name__}."
    return record, None


def check_stream(stream: str, rows: list[Row], faults: Mapping[int, str], *, is_whole: bool = True) -> CheckedStream:
    """`rows` are in log order, and `faults` what the chain showed. Versions run on if the stream `is_whole`."""
    checked = CheckedStream(stream, rows, [], set(), [])
    version = 0
    for row in rows:
        record, fault = read_row(row)
        if faults or fault:
            fault = faults.get(row.position) or fault
        if record:
            checked.records.append(record)
        if fault:
            checked.damaged.add(row.position)
            checked.failures.append(_failure(row, record, fault))
            # Its version cannot be trusted, and a row that strayed in from another stream takes none.
            if record or row.version == version + 1:
                version += 1
            continue
        if is_whole and row.version != version + 1:
            detail = f"{quoted(stream)} goes from version {version} to {row.version}: an event is missing or misplaced."
            checked.failures.append(Failure(kind="gap", position=row.position, account=_owner(stream), detail=detail))
        version = row.version
    return checked


def rate_book_of(checked: CheckedStream) -> RateBook:
    """With as much of it as can still be put together. The bills that need the rest then fail."""
    sound = [record for record in checked.records if record.position not in checked.damaged]
    for records in (checked.records, sound):
        try:
            return RateBook(RATE_BOOK, records)
        except (LedgerError, ArithmeticError, LookupError, TypeError, ValueError):
            continue
    return RateBook()


def bill_failures(folds: Folds, damaged: set[int], after: int = 0) -> Iterator[Failure]:
    for record, bill, detail in faulty_bills(folds, damaged, after):
        yield Failure(kind="bill", position=record.position, account=bill.account, bill=bill.bill, detail=detail)


def posting_failures(folds: Folds, damaged: set[int], after: int = 0) -> Iterator[Failure]:
    """The bills and then, since they rest on all of those being sound, the write-offs. No run may be cut short."""
    failures = list(bill_failures(folds, damaged, after))
    yield from failures
    if failures or damaged or folds.account.position <= after:
        return
    account = folds.account.account
    try:
        for record, bill, detail in faulty_write_offs(folds.account, folds.book):
            yield Failure(kind="bill", position=record.position, account=account, bill=bill, detail=detail)
    except Exception as error:
        # The rule trusts what `append` checked, and a changed row can hold anything.
        detail = f"The write-offs cannot be computed again from what the log now holds ({type(error).__name__})."
        yield Failure(kind="bill", account=account, detail=detail)


def count_bills(rows: Iterable[Row], after: int = 0) -> int:
    return sum([row.topic in ("BillIssued", "BillCancelled") for row in rows if not 0 < row.position <= after])


def _failure(row: Row, record: Recorded | None, detail: str) -> Failure:
    bill = record.event.bill if record and isinstance(record.event, BillEvent) else None
    if isinstance(row.id, str) and (match := _BILL_ID.fullmatch(row.id)) and is_name(match[1]):
        bill = f"{match[1]}/{match[2]}"
    return Failure(kind="row", position=int(row.position), account=_owner(row.stream), bill=bill, detail=detail)


def _owner(stream: object) -> str | None:
    is_account = isinstance(stream, str) and stream.startswith(ACCOUNT_PREFIX)
    return name if is_account and is_name(name := account_of(str(stream))) else None
