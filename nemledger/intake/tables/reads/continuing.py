"""Rows that go on from an account's latest reads have nothing to learn from its older ones."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.checkpoint import Checkpoint
from ledger.customer_generator import CustomerGenerator, meters_named
from nemledger.intake.tables.reads.multipliers import device_of, dials_of
from nemledger.intake.tables.table import Record


def continue_from(checkpoint: Checkpoint, account: CustomerGenerator, records: Sequence[Record]) -> bool:
    """Whether reads that lie between the checkpoint and the rows have the meters and dials that the rows name."""
    first = min(map(_first_day, records))
    before = [read for read in account.reads if checkpoint.day < read.start and read.end.toordinal() <= first]
    named = {record.values[field] for record in records for field in ("meter", "serial") if field in record.values}
    dialled = {device_of(record) for record in records if _has_readings(record)}
    return (
        bool(before)
        and named <= meters_named([*before, *account.interconnections, *account.facility_changes])
        and all(any(dials_of(read, device) for read in before) for device in dialled)
    )


def _first_day(record: Record) -> Decimal:
    """As an ordinal, because nothing has checked the row's days yet."""
    row = record.values
    return Decimal(min(row.get("start", row["end"]).toordinal(), row["end"].toordinal() - max(row.get("days", 1), 1)))


def _has_readings(record: Record) -> bool:
    cells = (name for cells in (record.values, *record.by_period.values()) for name in cells)
    return any(name.endswith(("previous", "current", "reading")) for name in cells)
