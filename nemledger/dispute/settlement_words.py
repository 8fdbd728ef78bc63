"""Carryover, the true-up and surplus in words, each followed back to its months."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.events import ProgramPricesPublished
from nemledger.common import wording
from nemledger.dispute.charge_words import Words, price_source, product
from nemledger.dispute.descriptions import SURPLUS_OPTIONS
from nemledger.dispute.explanation import ExplainedCarryover
from nemledger.dispute.phrases import added_up, day, kwh, listed
from nemledger.dispute.workings import Workings
from projections.fold.provenance import Origin
from projections.fold.settling import EachRead
from projections.fold.true_ups import BankIsSurplus, RefundEarlierMonths
from tariffs.exact import NO_MONEY, dollars, figure
from tariffs.statement import Line


def carry(line: Line, workings: Workings) -> Words:
    if line.quantity is not None:
        return _kwh_carry(line, line.quantity, workings)
    before, after, size = workings.step.before, workings.step.after, dollars(line.amount.copy_abs())
    if workings.step.terms.is_annual:
        what = "charge" if line.amount < 0 else "credit"
        text = f"Energy is billed once a year, so this {what} of {size} moves to the running balance until the true-up."
        return text, f"running balance {added_up([before.money, -line.amount])} = {dollars(after.money)}", ()
    sums = f"credit {added_up([-before.money, line.amount])} = {dollars(-after.money)}"
    if line.amount > 0:
        return f"Exports earned {size}, which is kept as a credit against later energy charges.", sums, ()
    drawn = workings.provenance.drawn
    return f"Earlier credit pays {size} of the energy charge. Oldest first, that is {_earned(drawn)}.", sums, drawn


def true_up(line: Line, workings: Workings) -> Words:
    period = workings.step.after
    assert line.quantity is not None
    if isinstance(workings.step.terms.settling, RefundEarlierMonths):
        assert period.refundable is not None
        offset = line.quantity.copy_abs()
        text = (
            f"The tariff nets over the whole period. {kwh(period.banked_kwh)} were left in the bank, and "
            f"{kwh(period.billed_kwh)} had been billed, for {dollars(period.refundable)} above any minimum. "
            f"So {kwh(offset)} cancel out, and are refunded at the average price paid."
        )
        factors = f"{dollars(-period.refundable)} × {kwh(offset)} ÷ {kwh(period.billed_kwh)}"
        return text, product(line, factors, -period.refundable * offset / period.billed_kwh), workings.provenance.billed
    minimums = period.minimums or NO_MONEY
    text = (
        f"Since {day(period.start)} the account used {kwh(period.net_kwh)} more than it sent. Each month's energy "
        f"was deferred, and the running balance came to {dollars(period.money)}."
    )
    if minimums:
        text += f" The {dollars(minimums)} already billed as minimum charges counts towards it."
    terms = [origin.money for origin in workings.provenance.months if origin.money] + [-minimums] * bool(minimums)
    sums = f"{added_up(terms)} = {dollars(period.money - minimums)}"
    if period.money - minimums != line.amount:
        text, sums = f"{text} That leaves nothing to pay.", f"{sums}, so {dollars(line.amount)}"
    return text, sums, workings.provenance.months


def annual_minimum(line: Line, workings: Workings) -> Words:
    closing, whole_year = workings.step.settled, workings.step.span.last.schedule.annual_minimum
    assert closing and closing.annual_minimum is not None and whole_year is not None
    least, charged = closing.annual_minimum, closing.annual_minimum - line.amount
    share = "" if least == whole_year else f", or {dollars(least)} for a period of this length"
    text = (
        f"The rate's minimum is {dollars(whole_year)} a year{share}. The period's charges came to "
        f"{dollars(charged)}, and this line makes up the difference."
    )
    return text, f"{added_up([least, -charged])} = {dollars(line.amount)}", ()


def surplus(line: Line, workings: Workings) -> Words:
    step = workings.step
    assert step.surplus and line.price is not None
    amount, origins = kwh(step.surplus.kwh), workings.provenance.months
    if isinstance(step.terms.settling, EachRead):
        earned, origins = f"The account sent {amount} to the grid.", []
    elif isinstance(step.terms.settling, BankIsSurplus):
        earned, origins = f"{amount} were left in the bank when the period closed.", workings.provenance.left
    else:
        earned = f"Since {day(step.after.start)} the account sent {amount} more than it used."
    sentences = [earned, f"Each earns {dollars(line.price)}, {price_source(line, workings)}."]
    published = workings.book.live[line.sources[0]]
    if isinstance(published, ProgramPricesPublished) and len(candidates := published.surplus_candidates or {}) > 1:
        sentences.append(f"That is the lesser of {listed([f'{n} ({dollars(p)})' for n, p in candidates.items()])}.")
    form, election = SURPLUS_OPTIONS[step.surplus.disposition], step.surplus.election
    sentences.append(
        f"The election of {day(election.date)} asks for {form}." if election else f"The program gives it as {form}."
    )
    return " ".join(sentences), product(line), origins


def carryover(workings: Workings) -> ExplainedCarryover | None:
    step, carried = workings.step, workings.step.statement.carryover
    if step.terms.carrying.unit is None:
        return None
    if step.settled:
        return ExplainedCarryover("The true-up closes the period, so nothing is carried forward.", [])
    if step.terms.is_annual:
        text = f"The running balance for energy since {day(step.after.start)} is {dollars(carried.money.copy_abs())}"
        standing = "" if not carried.money else " owed" if carried.money > 0 else " in credit"
        return ExplainedCarryover(f"{text}{standing}. It is settled at the true-up.", workings.provenance.months)
    if left := workings.provenance.left:
        return ExplainedCarryover(f"Carried forward: {wording.carried(carried)}, of which {_earned(left)}.", left)
    return ExplainedCarryover("Nothing is carried forward.", [])


def _kwh_carry(line: Line, moved: Decimal, workings: Workings) -> Words:
    lines = workings.step.statement.lines
    earlier = (each.quantity or 0 for each in lines[: lines.index(line)] if each.kind == "carry")
    was, size = workings.step.before.banked_kwh + sum(earlier), moved.copy_abs()
    sums = f"bank {figure(was)} {'+' if moved > 0 else '−'} {figure(size)} = {kwh(was + moved)}"
    if moved > 0:
        return f"A net export of {kwh(size)} goes into the bank, to cover later use.", sums, ()
    drawn = workings.provenance.drawn
    return f"The bank covers {kwh(size)} of use at no charge. Oldest first, that is {_earned(drawn)}.", sums, drawn


def _earned(origins: Sequence[Origin]) -> str:
    def one(origin: Origin) -> str:
        amount = dollars(origin.money or NO_MONEY) if origin.kwh is None else kwh(origin.kwh)
        how = "brought forward on" if origin.brought_forward else "from the read of"
        return f"{amount}{f' ({origin.period})' if origin.period else ''} {how} {day(origin.read_date)}"

    return listed([one(origin) for origin in origins])
