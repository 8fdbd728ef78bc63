"""A doubt, and how one is raised about a read."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import MeterRead
from ledger.rate_book import RateBook, in_force
from tariffs.exact import NO_MONEY, cents

Check = Literal[
    "impossible_exports",
    "stuck_meter",
    "exports_stopped",
    "swapped_channels",
    "wrong_multiplier",
    "unusual_use",
    "unusual_exports",
    "odd_length",
    "estimates_in_a_row",
    "dials",
    "unlisted_meter",
    "shared_meter",
    "missing_read",
    "future_payment",
    "early_payment",
    "large_payment",
    "excess_refund",
    "adjusted_and_corrected",
]


class Doubt(msgspec.Struct, frozen=True, kw_only=True):
    """`event` is None for a read that is missing. `id` is what `accept` takes: the event's id, if there is one.

    `detail` gives the figures that raised it, and `advice` what to do. `at_stake` is an estimate, in dollars.
    """

    account: str
    event: str | None
    check: Check
    detail: str
    advice: str
    at_stake: Decimal
    date: dt.date
    id: str


class Finding(msgspec.Struct, frozen=True):
    """What a check says of a read. `kwh` is how much net energy would be billed wrongly."""

    check: Check
    detail: str
    advice: str
    kwh: float = 0


def doubt_about(read: MeterRead, finding: Finding, account: CustomerGenerator, book: RateBook) -> Doubt:
    meter = f", meter {quoted(read.meter)}" if read.meter else ""
    return Doubt(
        account=account.account,
        event=read.id,
        check=finding.check,
        detail=f"{read.start} to {read.end}{meter}: {finding.detail}",
        advice=finding.advice,
        at_stake=worth(finding.kwh, account, book, read.start),
        date=read.end,
        id=read.id,
    )


def most_dollars_first(doubts: Iterable[Doubt]) -> list[Doubt]:
    return sorted(doubts, key=lambda doubt: (-doubt.at_stake, doubt.account, doubt.date, doubt.id, doubt.check))


def worth(kwh: float, account: CustomerGenerator, book: RateBook, day: dt.date) -> Decimal:
    """At the rate's average price. The bill itself would hide a mistake that only swells a carryover."""
    versions = book.rate(account.service_on(day).rate).versions
    if not versions:
        return NO_MONEY
    schedule = (in_force(versions, day) or versions[0]).schedule
    prices = [tier.price for season in schedule.seasons for period in season.periods for tier in period.tiers]
    return cents(abs(Decimal(round(kwh)) * sum(prices) / len(prices)))
