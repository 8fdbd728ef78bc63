"""A file that was sent to the server, imported with the options that came with it. For the API and the desk alike."""

import io
from collections.abc import Sequence
from datetime import date
from typing import Any

from ledger.errors import quoted, refusal
from ledger.ports import Writer
from nemledger.intake.grid.options import TextOptions
from nemledger.intake.meter import importing as meter_files
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.reconciling.reconcile import ImportReceipt
from nemledger.intake.tables import importing as tables
from nemledger.intake.tables.options import ColumnOptions, Ends


class ColumnsQuery(TextOptions, frozen=True, kw_only=True):
    column: tuple[str, ...] = ()
    default: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()

    @property
    def column_options(self) -> ColumnOptions:
        columns, defaults = pairs("column", self.column), pairs("default", self.default)
        return ColumnOptions(columns=columns, defaults=defaults, ignore=self.ignore)


class CompareQuery(ColumnsQuery, frozen=True, kw_only=True):
    ends: Ends | None = None


class TableQuery(ColumnsQuery, frozen=True, kw_only=True):
    correct: bool = False
    partial: bool = False
    dry_run: bool = False
    reason: str | None = None


class ReadsQuery(TableQuery, frozen=True, kw_only=True):
    ends: Ends | None = None


class MeterQuery(MeterOptions, frozen=True, kw_only=True):
    account: str | None = None
    read_dates: tuple[date, ...] = ()
    meter: str | None = None
    correct: bool = False
    dry_run: bool = False
    reason: str | None = None


def reads(ledger: Writer, content: bytes, query: ReadsQuery, recorded_by: str) -> ImportReceipt:
    return tables.import_reads(ledger, io.BytesIO(content), ends=query.ends, **_of_a_table(query, recorded_by))


def payments(ledger: Writer, content: bytes, query: TableQuery, recorded_by: str) -> ImportReceipt:
    return tables.import_payments(ledger, io.BytesIO(content), **_of_a_table(query, recorded_by))


def accounts(ledger: Writer, content: bytes, query: TableQuery, recorded_by: str) -> ImportReceipt:
    return tables.import_accounts(ledger, io.BytesIO(content), **_of_a_table(query, recorded_by))


def meter(ledger: Writer, content: bytes, query: MeterQuery, recorded_by: str) -> ImportReceipt:
    cut: dict[str, Any] = {"read_dates": query.read_dates, "meter": query.meter}
    return meter_files.import_meter(
        ledger, io.BytesIO(content), query.account, query, **cut, **_storing(query, recorded_by)
    )


def pairs(parameter: str, given: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given:
        name, _, value = map(str.strip, text.partition("="))
        if not name or not value or name in found:
            raise refusal(f"{quoted(text)} cannot be used", "Give each name once, as in NAME=VALUE", field=parameter)
        found[name] = value
    return found


def _of_a_table(query: TableQuery, recorded_by: str) -> dict[str, Any]:
    return {"text": query, "columns": query.column_options, "partial": query.partial, **_storing(query, recorded_by)}


def _storing(query: TableQuery | MeterQuery, recorded_by: str) -> dict[str, Any]:
    return {"correct": query.correct, "dry_run": query.dry_run, "reason": query.reason, "recorded_by": recorded_by}
