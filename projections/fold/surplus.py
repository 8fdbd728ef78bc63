"""Whether surplus kWh are compensated, and the line that credits them."""

from datetime import date
from decimal import Decimal

import msgspec

from ledger.customer_generator import CustomerGenerator, latest
from ledger.events import SurplusElected
from ledger.rate_book import Program, RateBook
from projections.fold.prices import surplus_rate
from tariffs.exact import cents, tidy
from tariffs.statement import Disposition, Line


class Surplus(msgspec.Struct, frozen=True):
    """`election` is the one that counts: the latest dated on or before `cutoff`."""

    kwh: Decimal
    disposition: Disposition
    cutoff: date
    election: SurplusElected | None
    line: Line | None


def compensate(
    kwh: Decimal, read_date: date, cutoff: date, program: Program, account: CustomerGenerator, book: RateBook
) -> Surplus:
    rules = program.rules
    option, election = rules.surplus, None
    if option == "elected":
        election = latest(account.surplus_elections, cutoff)
        option = election.option if election and (election.w9 or not rules.needs_w9) else "none"
    if not kwh or option == "none":
        return Surplus(kwh, "forfeited" if kwh else "none", cutoff, election, None)
    price, source = surplus_rate(book, program, read_date)
    label = "Net surplus compensation" if option == "payment" else "Net surplus credit"
    sources = (source, election.id) if election else (source,)
    line = Line("surplus", label, tidy(-kwh), "kWh", price, cents(-kwh * price), rules.clause("surplus"), sources)
    return Surplus(kwh, option, cutoff, election, line)
