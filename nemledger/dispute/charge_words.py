"""The lines that price one read, in words: each function gives a line's text and its arithmetic."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.events import ProgramPricesPublished
from nemledger.common import wording
from nemledger.dispute.phrases import added_up, count, day, kwh
from nemledger.dispute.workings import Workings
from projections.fold.provenance import Origin
from tariffs.exact import NO_MONEY, dollars, figure
from tariffs.pricing.charges import Part
from tariffs.pricing.riders import riders_in_force
from tariffs.pricing.segments import Span
from tariffs.statement import Line

Words = tuple[str, str, Sequence[Origin]]


def product(line: Line, factors: str | None = None, unrounded: Decimal | None = None) -> str:
    """Says so where the amount may have been rounded."""
    if line.quantity is not None and line.price is not None:
        unrounded = line.quantity * line.price
    is_exact = unrounded == line.amount
    return f"{factors or wording.arithmetic(line)} = {dollars(line.amount)}{'' if is_exact else ', to the cent'}"


def _demand(part: Part) -> str:
    charge = next(charge for charge in part.segment.season.demand if charge.label == part.label)
    hours = " during this charge's own hours" if charge.is_timed else ""
    window = f", averaged over {charge.window_minutes} minutes" if charge.window_minutes else ""
    return f"A charge for the highest demand drawn from the grid{hours}{window}, owed whatever was generated."


def fixed_or_demand(line: Line, workings: Workings) -> Words:
    step = workings.step
    parts = [part for part in step.standing.parts if (part.kind, part.label) == (line.kind, line.label)]
    if line.kind == "demand":
        sentences = [_demand(parts[0])]
    else:
        sentences = ["A fixed charge, owed whatever was generated.", *_band(parts[0], workings)]
        if parts[0].per_kw:
            sentences.append(f"It is charged for each of the {figure(step.service.capacity_kw)} kW installed.")
        elif parts[0].count != 1:
            sentences.append(f"It is charged for each of {parts[0].count} meters.")
    if step.span.days != step.span.month_days and not parts[0].daily:
        sentences.append(_prorated(step.span))
    days = sum(segment.days for segment in {part.segment for part in parts})
    if line.price is None:
        sentences.append("More than one price applies, so each part is worked out and the sum is rounded once.")
        factors = " + ".join(_factors(part, part.segment.days, step.span) for part in parts)
    else:
        factors = _factors(parts[0], sum(part.segment.days for part in parts), step.span)
    if days != step.span.days:
        sentences.append(f"It applies to {days} of the read's {step.span.days} days.")
    return " ".join(sentences), product(line, factors), ()


def monthly_minimum(line: Line, workings: Workings) -> Words:
    step, least = workings.step, workings.step.standing.minimum
    so_far = least - line.amount
    if not step.standing.minimum:
        text = "Energy charges cannot come to less than nothing, so this line brings them back to zero."
        return text, f"{added_up([-line.amount, line.amount])} = {dollars(NO_MONEY)}", ()
    text = f"The rate's minimum for this read is {dollars(least)}, and the charges above come to {dollars(so_far)}."
    return f"{text} This line makes up the difference.", f"{added_up([least, -so_far])} = {dollars(line.amount)}", ()


def program_fee(line: Line, workings: Workings) -> Words:
    span = workings.step.span
    assert line.price is not None
    text = f"The program's monthly fee, {price_source(line, workings)}."
    factors = f"{dollars(line.price)} a month × {_months(span.days, span)}"
    return text if span.days == span.month_days else f"{text} {_prorated(span)}", product(line, factors), ()


def nbc(line: Line, workings: Workings) -> Words:
    text = (
        f"A charge on every kWh that the grid delivered, which exports do not reduce, {price_source(line, workings)}."
    )
    return text, product(line), ()


def rider(line: Line, workings: Workings) -> Words:
    step = workings.step
    assert line.quantity is not None
    alike = [each for each in riders_in_force(step.span, workings.rules) if each.label == line.label]
    price_of = {each.per_kwh if each.percent is None else each.percent / 100: each for each in alike}
    text = {
        "billed": "Applies to the kWh that this bill charges for, after any netting.",
        "delivered": "Applies to every kWh that the grid delivered.",
        "charges": "A percentage of this bill's fixed, demand, energy, minimum and true-up charges, after carryover.",
        "all": "A percentage of all the charges above, including fees and earlier riders.",
    }[price_of[line.price].base]
    if line.unit == "$" and step.surplus and step.surplus.line:
        text += " Surplus compensation is left out." if step.surplus.kwh else " The credit paid out is left out."
    if line.unit == "$" and step.valued.exports:
        text += (
            " Export credit counts as far as it was used."
            if step.terms.carrying.unit
            else " Export credit is left out."
        )
    return text + (" A refund gives its share back." if line.quantity < 0 else ""), product(line), ()


def price_source(line: Line, workings: Workings) -> str:
    published = workings.book.live[line.sources[0]]
    assert isinstance(published, ProgramPricesPublished)
    return f"at the price in force from {day(published.effective)}"


def _band(part: Part, workings: Workings) -> list[str]:
    step = workings.step
    charge = next(each for each in part.segment.version.schedule.fixed if each.label == part.label)
    if charge.by == "service_amps" and step.service.service_amps is not None:
        return [f"Its amount goes by the size of the service, which is {figure(step.service.service_amps)} amps."]
    if charge.by == "daily_kwh":
        what = {"read": "net", "none": "delivered", "gross": "used"}[workings.rules.netting_in_force]
        return [f"Its amount goes by daily use: {kwh(step.flows.use)} {what} over {count(step.span.days, 'day')}."]
    return []


def _factors(part: Part, days: int, span: Span) -> str:
    if part.kind == "demand":
        return f"{figure(Decimal(part.count))} kW × {dollars(part.price)} × {_months(days, span)}"
    times = f" × {figure(Decimal(part.count))} {'kW' if part.per_kw else 'meters'}"
    length = f"a day × {days} day{'s' * (days != 1)}" if part.daily else f"a month × {_months(days, span)}"
    return f"{dollars(part.price)} {length}{times if part.per_kw or part.count != 1 else ''}"


def _months(days: int, span: Span) -> str:
    return "1 month" if days == span.month_days else f"{days}/{span.month_days} of a month"


def _prorated(span: Span) -> str:
    return f"The read covers {count(span.days, 'day')}, which is not a usual month, so the charge is prorated."
