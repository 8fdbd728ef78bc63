"""`inspect` and `import meter`."""

from typing import Annotated, Any

import msgspec
import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, Json, complete_account, open_ledger, parse_date
from cli.intake.file_options import Storing, print_import, source_of, storing_options, text_options, with_groups
from nemledger import MeterOptions, TextOptions, UsagePoint, inspect_meter
from nemledger.common.wording import counted
from nemledger.intake.meter.options import StampKind, Unit
from tariffs.exact import figure

_PANEL = "What the file means, if it cannot be told"


def _option(help: str, metavar: str | None = None, **more: Any) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel=_PANEL, **more)


File = Annotated[str, typer.Argument(metavar="FILE", help="Green Button XML, CMEP, a table, a zip of them, or -.")]


@with_groups(text=text_options)
def _meter_options(
    *,
    usage_points: Annotated[
        list[str] | None, typer.Option("--usage-point", metavar="NAME", help="Take only this one. May be repeated.")
    ] = None,
    timezone: Annotated[
        str | None, _option("Of the file's clock times: America/Denver, UTC or UTC-08:00.", "ZONE")
    ] = None,
    unit: Annotated[Unit | None, _option("Of a table's figures.", case_sensitive=False)] = None,
    stamps: Annotated[StampKind | None, _option("Which end of its interval a row's only time marks.")] = None,
    merged_hour: Annotated[
        bool, typer.Option("--merged-hour", help="The repeated hour is given once, as a sum.", rich_help_panel=_PANEL)
    ] = False,
    trust_spacing: Annotated[
        bool,
        typer.Option("--trust-spacing", help="A reading lasts until the next one.", rich_help_panel=_PANEL),
    ] = False,
    date_column: Annotated[str | None, _option("Holds the date. Give its header or number.", "COLUMN")] = None,
    time_column: Annotated[str | None, _option("Holds the time, with or without the date.", "COLUMN")] = None,
    end_column: Annotated[str | None, _option("Holds the interval's end.", "COLUMN")] = None,
    delivered_column: Annotated[str | None, _option("Holds energy from the grid.", "COLUMN")] = None,
    received_column: Annotated[str | None, _option("Holds energy from the customer.", "COLUMN")] = None,
    net_column: Annotated[str | None, _option("Holds delivered less received.", "COLUMN")] = None,
    text: TextOptions,
) -> MeterOptions:
    given = {**locals(), **msgspec.structs.asdict(text), "usage_points": tuple(usage_points or ())}
    return MeterOptions(**{name: given[name] for name in MeterOptions.__struct_fields__})


@with_groups(options=_meter_options)
def inspect(file: File, options: MeterOptions, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Show what a meter file holds. It needs no ledger."""
    found = inspect_meter(source_of(file), options)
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


@with_groups(storing=storing_options, options=_meter_options)
def import_meter(
    *,
    file: File,
    account: Annotated[
        str | None,
        typer.Option(
            "--account",
            metavar="ACCOUNT",
            autocompletion=complete_account,
            help="Whose file it is. Without it, each meter goes to the account that lists it.",
        ),
    ] = None,
    read_dates: Annotated[
        str | None, typer.Option(metavar="D,D,…", help="Cut reads between these dates, not by calendar month.")
    ] = None,
    meter: Annotated[str | None, typer.Option(metavar="NAME", help="Which of the account's meters this is.")] = None,
    storing: Storing,
    options: MeterOptions,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Store a Green Button file, a CMEP file or a table of interval data as reads."""
    dates = [] if read_dates is None else [parse_date(text.strip()) for text in read_dates.split(",")]
    with open_ledger(db) as ledger:
        receipt = ledger.import_meter(source_of(file), account, options, read_dates=dates, meter=meter, **storing)
    print_import(receipt, as_json=as_json, dry_run=storing["dry_run"])


def _row(point: UsagePoint) -> tuple[object, ...]:
    start, end = (f"{moment:%Y-%m-%d %H:%M %z}" for moment in (point.start, point.end))
    return point.name, start, end, f"{point.minutes:,}", figure(point.delivered_kwh), figure(point.received_kwh)
