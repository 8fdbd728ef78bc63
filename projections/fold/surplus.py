"""Whether surplus kWh are compensated, and the line that credits them."""

from datetime import date
from decimal import Decimal

import msgspec

from ledger.customer_generator import CustomerGenerator, latest
from ledger.events import SurplusElected
from ledger.rate_book import Program, RateBook
from projections.fold.prices import surplus_rate
from tariffs.exact import cents, tidy
from tariffs.program import Rules, SurplusOption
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
        option = asked_for(election, rules)
    if not kwh or option == "none":
        return Surplus(kwh, "forfeited" if kwh else "none", cutoff, election, None)
    if option == "rollover":
        return Surplus(kwh, "rolled_over", cutoff, election, None)
    price, source = surplus_rate(book, program, read_date)
    label = "Net surplus compensation" if option == "payment" else "Net surplus credit"
    sources = (source, election.id) if election else (source,)
    line = Line("surplus", label, tidy(-kwh), "kWh", price, cents(-kwh * price), rules.clause("surplus"), sources)
    return Surplus(kwh, option, cutoff, election, line)


def asked_for(election: SurplusElected | None, rules: Rules) -> SurplusOption:
    """An election that is incomplete, or that the program does not offer, counts as one for nothing."""
    if election and rules.offers(election.option) and (election.w9 or not rules.needs_w9):
        return election.option
    return "none"
