"""Imports and exports in words: how they were netted, and how they were priced."""

from collections.abc import Sequence
from decimal import Decimal

from nemledger.dispute.charge_words import Words, price_source, product
from nemledger.dispute.phrases import count, day, kwh, listed
from nemledger.dispute.workings import Workings
from projections.fold.netting import Gross, NotNetted
from projections.fold.step import Step
from tariffs.exact import dollars
from tariffs.pricing.energy import tier_limits
from tariffs.pricing.exports import Earning
from tariffs.statement import Line

# A share by days may have no decimal form.
_SHOWN = Decimal("0.000001")


def energy(line: Line, workings: Workings) -> Words:
    step = workings.step
    number, cell = next((n, cell) for n, cell in enumerate(step.span.cells) if line.label in cell.labels)
    imported, priced = step.flows.imports[number], step.valued.priced[number]
    sentences = [_in_cell(step, number, _imported(step, number))]
    if 0 <= priced < imported:
        cover = "The bank" if step.terms.carrying.unit == "kwh" else "kWh rolled over from the period before"
        sentences.append(f"{cover} covered {kwh(imported - priced)}, which leaves {kwh(priced)}.")
    sentences += _in_tiers(line, step, number, cell.labels.index(line.label), step.valued.priced)
    return " ".join(sentences), product(line), ()


def export(line: Line, workings: Workings) -> Words:
    step = workings.step
    if step.valued.earnings:
        return _at_export_prices(line, step.valued.earnings[step.valued.exports.index(line)], workings)
    number, cell = next((n, cell) for n, cell in enumerate(step.span.cells) if line.label in cell.export_labels)
    sentences = [
        _in_cell(step, number, _exported(step, step.flows.exports[number])),
        "The program buys it at the rate's own prices.",
        *_in_tiers(line, step, number, cell.export_labels.index(line.label), step.flows.exports),
    ]
    return " ".join(sentences), product(line), ()


def _imported(step: Step, number: int) -> str:
    flows = step.flows
    taken, given = flows.delivered[number], flows.received[number]
    if isinstance(step.terms.netting, NotNetted):
        return f"grid delivered {kwh(taken)}. This program charges for all of it."
    is_net_only = any(read.net_only for read in step.reads)
    measured = "meter showed" if is_net_only else f"grid delivered {kwh(taken)} and received {kwh(given)}:"
    net = (
        f"{measured} net use of {kwh(taken - given)}."
        if taken >= given
        else f"{measured} a net export of {kwh(given - taken)}."
    )
    if isinstance(step.terms.netting, Gross):
        used = f"With the {kwh(flows.exports[number])} that were produced, {kwh(flows.imports[number])} were used."
        return f"{net} {used} This program charges for all of it."
    return net


def _exported(step: Step, amount: Decimal) -> str:
    if isinstance(step.terms.netting, Gross):
        return f"generator produced {kwh(amount)}."
    if isinstance(step.terms.netting, NotNetted):
        return f"grid received {kwh(amount)}."
    return f"account sent {kwh(amount)} more than it used."


def _in_cell(step: Step, number: int, what: str) -> str:
    cell, is_cut = step.span.cells[number], len(step.span.segments) > 1
    dates = f"from {day(cell.segment.start)} to {day(cell.segment.end)}" if is_cut else ""
    hours = f" in {cell.period.name} hours" if len(cell.segment.season.periods) > 1 else ""
    sentence = f"{dates}{hours} the {what}".strip()
    return sentence[0].upper() + sentence[1:]


def _in_tiers(line: Line, step: Step, number: int, tier: int, kwh_by_cell: Sequence[Decimal]) -> list[str]:
    assert line.quantity is not None and line.price is not None
    cell, sentences = step.span.cells[number], []
    if len(step.span.segments) > 1 and any(read.intervals is None for read in step.all_reads):
        sentences.append("The read spans a change of rate or season, so its kWh are shared out by days.")
    limits = tier_limits(cell, kwh_by_cell[number], step.span, kwh_by_cell)
    amount, verb = kwh(line.quantity.copy_abs()), "credited" if line.quantity < 0 else "charged"
    if not limits:
        return [*sentences, f"That is {verb} at {dollars(line.price)} a kWh."]
    over = [f"over {kwh(limits[tier - 1])}"] if tier else []
    within = listed(over + ([f"up to {kwh(limits[tier])}"] if tier < len(limits) else []))
    sentences.append(f"Tier {tier + 1} ({within}) takes {amount}, {verb} at {dollars(line.price)} a kWh.")
    if tuple(limits) != cell.limits:
        sentences.append("The tier limits are this period's share of limits that all hours have in common.")
    elif list(limits) != [each.up_to_kwh for each in cell.period.tiers[:-1]]:
        sentences.append(f"The rate's tier limits are scaled to {count(cell.segment.days, 'day')}.")
    return sentences


def _at_export_prices(line: Line, earning: Earning, workings: Workings) -> Words:
    step = workings.step
    exported = f"{f'In {earning.period} hours the' if step.span.has_periods else 'The'} {_exported(step, earning.kwh)}"
    if line.price is not None:
        return f"{exported} Each earns {dollars(line.price)}, {price_source(line, workings)}.", product(line), ()
    shares = earning.kwh_by_price()
    how = (
        "Each interval earns the price in force at its start"
        if step.flows.exported
        else "More than one price was in force, so the kWh are shared out among them by days"
    )
    mean = dollars((earning.value / earning.kwh).quantize(_SHOWN))
    spread = f"from {dollars(min(shares))} to {dollars(max(shares))} a kWh, and {mean} on average"
    text = f"{exported} {how}: {spread if len(shares) > 1 else f'{mean} a kWh for all of these'}."
    factors = " − ".join(f"{kwh(share.quantize(_SHOWN))} × {dollars(price)}" for price, share in shares.items())
    return text, product(line, f"-{factors}", -earning.value), ()
