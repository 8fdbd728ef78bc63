"""A program's own prices on a read date: the surplus rate, the program fee and the NBC."""

from datetime import date
from decimal import Decimal

from ledger.rate_book import Program, RateBook
from tariffs.calendar import add_months
from tariffs.exact import cents
from tariffs.pricing.segments import Span
from tariffs.statement import Line, Unknown


def surplus_rate(book: RateBook, program: Program, on: date) -> tuple[Decimal, str]:
    """The rate, and the id of the event that published it."""
    published = book.price(program.name, on, "surplus_rate", "surplus_candidates")
    if published is None:
        raise _unpublished(program, "surplus_rate", on)
    months = program.rules.surplus_rate_months
    if months is not None and on >= (lapsed := add_months(published.effective, months)):
        raise Unknown(
            "missing_price",
            f"The surplus rate of {program.name} from {published.effective} lapsed on {lapsed}. "
            f"Append a ProgramPricesPublished with the surplus_rate in force on {on}.",
        )
    if published.surplus_candidates:
        return min(published.surplus_candidates.values()), published.id
    assert published.surplus_rate is not None
    return published.surplus_rate, published.id


def program_charge_lines(book: RateBook, program: Program, span: Span, delivered: Decimal) -> list[Line]:
    fee, fee_source = _price(book, program, "program_fee", span.end)
    nbc, nbc_source = _price(book, program, "nbc_per_kwh", span.end)
    rules = program.rules
    return [
        Line(
            "program_fee", "NEM program fee", span.months(span.days), "month", fee,
            cents(fee * span.days / span.month_days), rules.clause("program_fee"), (fee_source,),
        ),
        Line(
            "nbc", "Non-bypassable charge", delivered, "kWh", nbc,
            cents(nbc * delivered), rules.clause("nbc"), (nbc_source,),
        ),
    ]  # fmt: skip


def _price(book: RateBook, program: Program, field: str, on: date) -> tuple[Decimal, str]:
    published = book.price(program.name, on, field)
    if published is None:
        raise _unpublished(program, field, on)
    return getattr(published, field), published.id


def _unpublished(program: Program, field: str, on: date) -> Unknown:
    return Unknown(
        "missing_price",
        f"{program.name} has no {field} in force on {on}. Append a ProgramPricesPublished that gives it.",
    )
