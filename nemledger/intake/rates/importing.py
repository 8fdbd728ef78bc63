"""Import rates, programs and prices from files. The readers load only when they are used."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Literal

from ledger.ports import Writer
from nemledger.common.sources import Source
from nemledger.intake.grid.options import TextOptions
from nemledger.intake.rates.publishing import RateReceipt, publish

_TEXT = TextOptions()


def import_rate(
    ledger: Writer,
    source: Source,
    *,
    rate: str | None = None,
    effective: date | None = None,
    encoding: str | None = None,
    correct: bool = False,
    dry_run: bool = False,
    recorded_by: str | None = None,
) -> RateReceipt:
    """Store the rates, programs and prices of a TOML file: all of them, or none."""
    from nemledger.intake.rates.rate_toml import read_rate_toml

    proposal = read_rate_toml(source, rate, effective, encoding)
    return publish(ledger, proposal, correct=correct, dry_run=dry_run, recorded_by=recorded_by)


def import_program(
    ledger: Writer,
    source: Source,
    *,
    encoding: str | None = None,
    correct: bool = False,
    dry_run: bool = False,
    recorded_by: str | None = None,
) -> RateReceipt:
    """Store a program's file, as `program_toml` writes it, with any amendments, prices and rates that it holds."""
    return import_rate(ledger, source, encoding=encoding, correct=correct, dry_run=dry_run, recorded_by=recorded_by)


def import_export_prices(
    ledger: Writer,
    source: Source,
    *,
    effective: date,
    program: str | None = None,
    text: TextOptions = _TEXT,
    correct: bool = False,
    dry_run: bool = False,
    recorded_by: str | None = None,
) -> RateReceipt:
    """Store a spreadsheet of prices by month and hour, for `program` or for the only one that has export prices."""
    from nemledger.intake.rates.hourly_prices import read_hourly_prices

    proposal = read_hourly_prices(source, program, effective, text)
    return publish(ledger, proposal, correct=correct, dry_run=dry_run, recorded_by=recorded_by)


def import_urdb(
    ledger: Writer,
    source: Source,
    *,
    rate: str,
    effective: date,
    label: str | None = None,
    ignore: Collection[str] = (),
    tiers: Literal["shared", "separate"] | None = None,
    period_names: Sequence[str] = (),
    holidays: Sequence[date] = (),
    encoding: str | None = None,
    correct: bool = False,
    dry_run: bool = False,
    recorded_by: str | None = None,
    program: str | None = None,
) -> RateReceipt:
    """Store a rate from the Utility Rate Database. What cannot be priced is refused, unless named in `ignore`.

    Its sell rates become the export prices of `program`, or of the only program that has such prices.
    """
    from nemledger.intake.rates.urdb import read_urdb

    proposal = read_urdb(
        source, rate, effective,
        label=label, ignore=ignore, tiers=tiers, period_names=period_names, holidays=holidays, encoding=encoding,
        program=program,
    )  # fmt: skip
    return publish(ledger, proposal, correct=correct, dry_run=dry_run, recorded_by=recorded_by)
