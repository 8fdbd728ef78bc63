"""Why is it high? Each cause of the change from an earlier bill, with the figures behind it."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import ROUND_HALF_UP, Decimal
from itertools import islice

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from nemledger.common import wording
from nemledger.dispute.explanation import Contrast, ContrastPart
from nemledger.dispute.phrases import count, day, kwh, listed
from projections.causes.contrasting import Basis, Factor, Measure, counterpart, energy, is_net_only, split, total
from projections.fold.step import Step
from tariffs.exact import ZERO, dollars

_LABELS: dict[Factor, str] = {
    "days": "Days",
    "use": "Use",
    "exports": "Exports",
    "prices": "Prices",
    "carryover": "Carryover",
    "true_up": "True-up",
}
_BASES = {"last_year": "the same month last year", "last_bill": "the last bill"}
_PRICES_NAMED = 4
_ROUGH = "Neither rate can price the other bill's read, so this holds the change in days, use and exports too."
_DEFERRED = "Energy is deferred to the true-up, so use and exports show there."


def contrasts(
    steps: Sequence[Step], new: Step, account: CustomerGenerator, book: RateBook
) -> tuple[Contrast | None, Contrast | None]:
    """Of the total and, where both bills defer their energy, of that. An account's first statement has neither."""
    earlier = [step for step in steps if step.span.end < new.span.end]
    if not earlier:
        return None, None
    old, basis = counterpart(earlier, new)
    is_deferred = old.terms.is_annual and new.terms.is_annual and not new.statement.true_up
    accrued = _contrast(old, new, basis, account, book, energy) if is_deferred else None
    return _contrast(old, new, basis, account, book, total), accrued


def _contrast(
    old: Step, new: Step, basis: Basis, account: CustomerGenerator, book: RateBook, measure: Measure
) -> Contrast:
    found, change = split(old, new, account, book, measure), measure(new) - measure(old)
    texts: dict[Factor, str] = {
        "days": f"{count(new.span.days, 'day').capitalize()}, against {old.span.days:,}.",
        "use": _use(old, new),
        "exports": _exports(old, new),
        "prices": f"{_prices(old, new, found.amounts['prices'])} {_ROUGH if found.is_rough else ''}".strip(),
        "carryover": _carryover(old, new),
        "true_up": _true_up(old, new),
    }
    how = f"{dollars(abs(change))} {'more' if change > 0 else 'less'} than" if change else "no more or less than"
    than = f"{how} {_BASES[basis]}, which was {dollars(measure(old))} on {day(old.span.end)}."
    level = "high" if change > 0 else "low" if change else "the same"
    if measure is energy:
        question = f"Why is the accrued charge {level}?"
        text = f"This month's energy comes to {dollars(measure(new))}, and waits for the true-up. That is {than}"
    else:
        question = f"Why is it {level}?"
        text = f"It is {than} {_DEFERRED}" if old.terms.is_annual and new.terms.is_annual else f"It is {than}"
    return Contrast(
        question=question,
        basis=basis,
        read_date=old.span.end,
        total=measure(old),
        change=change,
        text=text,
        parts=[ContrastPart(factor, label, found.amounts[factor], texts[factor]) for factor, label in _LABELS.items()],
    )


def _a_day(old: Step, new: Step, was: Decimal, now: Decimal) -> str:
    def daily(amount: Decimal, step: Step) -> Decimal:
        return (amount / step.span.days).quantize(Decimal("0.1"), ROUND_HALF_UP)

    return f"{kwh(now)}, against {kwh(was)}: {daily(now, new):,} a day, against {daily(was, old):,}."


def _use(old: Step, new: Step) -> str:
    if is_net_only(old, new):
        was, now = (step.statement.delivered_kwh - step.statement.received_kwh for step in (old, new))
        return f"Net use was {_a_day(old, new, was, now)}"
    if old.production and new.production:
        text = f"The account used {_a_day(old, new, old.flows.use, new.flows.use)}"
    else:
        text = f"The grid delivered {_a_day(old, new, old.statement.delivered_kwh, new.statement.delivered_kwh)}"
    if any(line.kind == "demand" for line in new.statement.lines):
        text += " This includes the change in demand."
    return text + (" The hours of use count too." if len(new.span.cells) > len(new.span.segments) else "")


def _exports(old: Step, new: Step) -> str:
    if is_net_only(old, new):
        return "The meter gave only the net, so exports are counted under use."
    if old.production and new.production:
        was, now = (sum(step.flows.exports, ZERO) for step in (old, new))
        return f"The system produced {_a_day(old, new, was, now)}"
    return f"The grid received {_a_day(old, new, old.statement.received_kwh, new.statement.received_kwh)}"


def _prices(old: Step, new: Step, amount: Decimal) -> str:
    if changes := list(_price_changes(old, new)):
        return f"{'. '.join(changes)}."
    return "The program's prices, or what the customer is charged or paid for, changed." if amount else "No change."


def _price_changes(old: Step, new: Step) -> Iterator[str]:
    if old.terms.program.name != new.terms.program.name:
        yield f"The program is {new.terms.program.rules.title}, and was {old.terms.program.rules.title}"
    if old.span.rate != new.span.rate:
        yield f"The rate is {new.span.rate}, and was {old.span.rate}"
    elif new.span.last.id != old.span.segments[0].version.id:
        yield f"Rate {new.span.rate} has had other prices since {day(new.span.last.effective)}"
    published = new.terms.valuing.prices.on(new.span.end - timedelta(1))
    if published and published.effective > old.span.start:
        yield f"Exports have had other prices since {day(published.effective)}"
    was, now = ([*dict.fromkeys(each.season.name for each in step.span.segments)] for step in (old, new))
    if was != now and all(was + now):
        yield f"The season is {listed(now)}, and was {listed(was)}"
    yield from islice(_line_prices(old, new), _PRICES_NAMED)


def _line_prices(old: Step, new: Step) -> Iterator[str]:
    """Those that both bills have, outside a true-up."""
    was = {line.label: line.price for line in old.statement.lines if line.unit != "$"}
    for line in new.statement.lines:
        earlier, is_settled = was.get(line.label), line.kind == "surplus" and new.statement.true_up
        if line.price is not None and earlier is not None and earlier != line.price and not is_settled:
            yield f"{line.label}: {dollars(line.price)} a {line.unit}, against {dollars(earlier)}"


def _carryover(old: Step, new: Step) -> str:
    if old.terms.is_annual != new.terms.is_annual:
        ways = {True: "deferred to the true-up", False: "billed each month"}
        return f"Energy is {ways[new.terms.is_annual]}, and was {ways[old.terms.is_annual]}."
    return f"It began with {wording.carried(new.before.carryover)}, against {wording.carried(old.before.carryover)}."


def _true_up(old: Step, new: Step) -> str:
    def settled(step: Step) -> str:
        if (true_up := step.statement.true_up) is None:
            return "has no true-up"
        net = (
            f"net use of {kwh(true_up.net_kwh)}"
            if true_up.net_kwh >= ZERO
            else f"net exports of {kwh(-true_up.net_kwh)}"
        )
        return f"settles {net} since {day(true_up.start)}"

    if not (old.statement.true_up or new.statement.true_up):
        return "Neither bill has one."
    return f"This bill {settled(new)}. That one {settled(old)}."
