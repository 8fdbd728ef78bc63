"""`inspect` and `import meter`."""

from typing import Annotated, Any

import msgspec
import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, DryRun, Json, complete_account, open_ledger, parse_date
from cli.intake.file_options import (
    Correct,
    DateOrderOption,
    DecimalOption,
    Delimiter,
    FileEncoding,
    Reason,
    SheetName,
    print_import,
    source_of,
)
from nemledger import MeterOptions, UsagePoint, inspect_meter
from nemledger.common.wording import counted
from nemledger.intake.meter.options import StampKind, Unit
from tariffs.exact import figure

_PANEL = "What the file means, if it cannot be told"


def _option(help: str, metavar: str | None = None, **more: Any) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel=_PANEL, **more)


File = Annotated[str, typer.Argument(metavar="FILE", help="Green Button XML, a table, a zip of them, or -.")]
UsagePoints = Annotated[
    list[str] | None, typer.Option("--usage-point", metavar="NAME", help="Take only this one. May be repeated.")
]
Timezone = Annotated[str | None, _option("Of the file's clock times: America/Denver, UTC or UTC-08:00.", "ZONE")]
UnitOption = Annotated[Unit | None, _option("Of a table's figures.", case_sensitive=False)]
Stamps = Annotated[StampKind | None, _option("Which end of its interval a row's only time marks.")]
MergedHour = Annotated[
    bool, typer.Option("--merged-hour", help="The repeated hour is given once, as a sum.", rich_help_panel=_PANEL)
]
DateColumn = Annotated[str | None, _option("Holds the date. Give its header or number.", "COLUMN")]
TimeColumn = Annotated[str | None, _option("Holds the time, with or without the date.", "COLUMN")]
EndColumn = Annotated[str | None, _option("Holds the interval's end.", "COLUMN")]
DeliveredColumn = Annotated[str | None, _option("Holds energy from the grid.", "COLUMN")]
ReceivedColumn = Annotated[str | None, _option("Holds energy from the customer.", "COLUMN")]
NetColumn = Annotated[str | None, _option("Holds delivered less received.", "COLUMN")]


def inspect(
    context: typer.Context,
    file: File,
    usage_points: UsagePoints = None,
    timezone: Timezone = None,
    unit: UnitOption = None,
    stamps: Stamps = None,
    merged_hour: MergedHour = False,
    date_column: DateColumn = None,
    time_column: TimeColumn = None,
    end_column: EndColumn = None,
    delivered_column: DeliveredColumn = None,
    received_column: ReceivedColumn = None,
    net_column: NetColumn = None,
    encoding: FileEncoding = None,
    delimiter: Delimiter = None,
    decimal: DecimalOption = None,
    date_order: DateOrderOption = None,
    sheet: SheetName = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Show what a meter file holds. It needs no ledger."""
    found = inspect_meter(source_of(file), _options(context))
    output.warn(found.warnings)
    if as_json:
        output.print_json(found)
        return
    output.say(
        f"{found.format}: {counted(found.intervals, 'interval')}, "
        f"{figure(found.delivered_kwh)} kWh delivered and {figure(found.received_kwh)} kWh received."
    )
    output.say()
    headers = ("Usage point", "From", "To", "Minutes", "Delivered kWh", "Received kWh")
    output.table(headers, map(_row, found.usage_points), right=(3, 4, 5))


def import_meter(
    context: typer.Context,
    file: File,
    account: Annotated[str, typer.Option("--account", metavar="ACCOUNT", autocompletion=complete_account)],
    read_dates: Annotated[
        str | None, typer.Option(metavar="D,D,…", help="Cut reads between these dates, not by calendar month.")
    ] = None,
    meter: Annotated[str | None, typer.Option(metavar="NAME", help="Which of the account's meters this is.")] = None,
    correct: Correct = False,
    reason: Reason = None,
    dry_run: DryRun = False,
    usage_points: UsagePoints = None,
    timezone: Timezone = None,
    unit: UnitOption = None,
    stamps: Stamps = None,
    merged_hour: MergedHour = False,
    date_column: DateColumn = None,
    time_column: TimeColumn = None,
    end_column: EndColumn = None,
    delivered_column: DeliveredColumn = None,
    received_column: ReceivedColumn = None,
    net_column: NetColumn = None,
    encoding: FileEncoding = None,
    delimiter: Delimiter = None,
    decimal: DecimalOption = None,
    date_order: DateOrderOption = None,
    sheet: SheetName = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Store a Green Button file or a table of interval data as one account's reads."""
    dates = [] if read_dates is None else [parse_date(text.strip()) for text in read_dates.split(",")]
    with open_ledger(db) as ledger:
        receipt = ledger.import_meter(
            source_of(file),
            account,
            _options(context),
            read_dates=dates,
            meter=meter,
            correct=correct,
            dry_run=dry_run,
            reason=reason,
        )
    print_import(receipt, as_json=as_json, dry_run=dry_run)


def _options(context: typer.Context) -> MeterOptions:
    """Both commands have a parameter for each field."""
    given = {field.name: context.params[field.name] for field in msgspec.structs.fields(MeterOptions)}
    given["usage_points"] = tuple(given["usage_points"] or ())
    return MeterOptions(**given)


def _row(point: UsagePoint) -> tuple[object, ...]:
    start, end = (f"{moment:%Y-%m-%d %H:%M %z}" for moment in (point.start, point.end))
    return point.name, start, end, f"{point.minutes:,}", figure(point.delivered_kwh), figure(point.received_kwh)
