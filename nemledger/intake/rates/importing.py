"""Import rates from files. The readers load only when they are used."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Literal

from ledger.ports import Writer
from nemledger.common.sources import Source
from nemledger.intake.rates.publishing import RateReceipt, publish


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
) -> RateReceipt:
    """Store a rate from the Utility Rate Database. What cannot be priced is refused, unless named in `ignore`."""
    from nemledger.intake.rates.urdb import read_urdb

    proposal = read_urdb(
        source, rate, effective,
        label=label, ignore=ignore, tiers=tiers, period_names=period_names, holidays=holidays, encoding=encoding,
    )  # fmt: skip
    return publish(ledger, proposal, correct=correct, dry_run=dry_run, recorded_by=recorded_by)
