"""`import rate`, `import program`, `import export-prices` and `import urdb`."""

from datetime import date
from typing import Annotated, Literal

import typer

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, DryRun, Encoding, Json, parse_date, write_to
from cli.intake.file_options import source_of, text_options, with_groups
from cli.rate_book.catalogue import show_in_words
from cli.rate_book.rates import show_schedule
from nemledger import RatePublished, TextOptions
from nemledger.intake.rates.publishing import Proposal, publish, subject

_RATE = typer.Option("--rate", metavar="NAME", help="The name that accounts will know the rate by.")
_EFFECTIVE = typer.Option("--effective", parser=parse_date, metavar="DATE", help="The first day that it applies to.")
Toml = Annotated[str, typer.Argument(metavar="FILE", help="TOML, or - for standard input.")]
Program = Annotated[
    str | None, typer.Option(metavar="NAME", help="Whose export prices they are, if several programs have such prices.")
]
Correct = Annotated[bool, typer.Option("--correct", help="Replace what is stored for the same date, if it differs.")]


def import_rate(
    file: Toml,
    rate: Annotated[str | None, _RATE] = None,
    effective: Annotated[date | None, _EFFECTIVE] = None,
    correct: Correct = False,
    dry_run: DryRun = False,
    encoding: Encoding = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Store rates, programs and prices typed in TOML. Importing a file again changes nothing."""
    from nemledger.intake.rates.rate_toml import read_rate_toml

    _store(read_rate_toml(source_of(file), rate, effective, encoding), db, correct, dry_run, as_json)


def import_program(
    file: Toml,
    correct: Correct = False,
    dry_run: DryRun = False,
    encoding: Encoding = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Store a program's file, and say it back in plain words. `programs NAME --toml` prints one to start from."""
    import_rate(file, None, None, correct, dry_run, encoding, db, as_json)


@with_groups(text=text_options)
def import_export_prices(
    *,
    file: Annotated[str, typer.Argument(metavar="FILE", help="CSV, TSV or xlsx, or - for standard input.")],
    effective: Annotated[date, _EFFECTIVE],
    program: Program = None,
    correct: Correct = False,
    dry_run: DryRun = False,
    text: TextOptions,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Store a spreadsheet of export prices by month and hour, for weekdays and weekends."""
    from nemledger.intake.rates.hourly_prices import read_hourly_prices

    _store(read_hourly_prices(source_of(file), program, effective, text), db, correct, dry_run, as_json)


def import_urdb(
    file: Annotated[str, typer.Argument(metavar="FILE", help="JSON from OpenEI, or - for standard input.")],
    rate: Annotated[str, _RATE],
    effective: Annotated[date, _EFFECTIVE],
    label: Annotated[str | None, typer.Option(help="Which rate, where the file holds several.")] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="KEY,KEY,…", help="Leave out what a refusal named. The log records it.")
    ] = None,
    tiers: Annotated[
        Literal["shared", "separate"] | None,
        typer.Option(help="Whether a tier limit counts the kWh of all periods together, or each period's own."),
    ] = None,
    period_names: Annotated[
        list[str] | None, typer.Option(metavar="NAME,NAME,…", help="The energy periods' names, in the file's order.")
    ] = None,
    holidays: Annotated[list[str] | None, typer.Option(metavar="D,D,…", help="Days priced as weekends.")] = None,
    program: Program = None,
    correct: Correct = False,
    dry_run: DryRun = False,
    encoding: Encoding = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Store a rate from OpenEI's Utility Rate Database. What cannot be priced is refused by name."""
    from nemledger.intake.rates.urdb import read_urdb

    days = [parse_date(day) for day in _listed(holidays)]
    proposal = read_urdb(
        source_of(file), rate, effective, label=label, ignore=_listed(ignore), tiers=tiers,
        period_names=_listed(period_names), holidays=days, encoding=encoding, program=program,
    )  # fmt: skip
    _store(proposal, db, correct, dry_run, as_json)


def _listed(options: list[str] | None) -> list[str]:
    return [each.strip() for option in options or () for each in option.split(",")]


def _store(proposal: Proposal, db: str, correct: bool, dry_run: bool, as_json: bool) -> None:
    stored = write_to(db, lambda ledger: publish(ledger, proposal, correct=correct, dry_run=dry_run), dry_run=dry_run)
    for event in () if as_json else stored.events:
        output.say(f"{'Corrected' if event.replaces else 'New'}: {subject(event)}")
        if dry_run and isinstance(event, RatePublished):
            show_schedule(event.schedule)
    for program in () if as_json else stored.programs:
        show_in_words(program)
    output.receipt(stored, as_json=as_json, dry_run=dry_run)
