"""What is carried from one bill to the next in words, followed back to its months."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec.structs import replace

from nemledger.common import wording
from nemledger.dispute.charge_words import Words
from nemledger.dispute.explanation import ExplainedCarryover
from nemledger.dispute.phrases import added_up, day, kwh, listed
from nemledger.dispute.workings import Workings
from projections.fold.banking import ROLLOVER_LABEL
from projections.fold.provenance import Origin
from tariffs.exact import NO_MONEY, dollars, figure
from tariffs.statement import Line, total_of


def carry(line: Line, workings: Workings) -> Words:
    if line.quantity is not None:
        return (_rolled_kwh if line.label == ROLLOVER_LABEL else _banked_kwh)(line, line.quantity, workings)
    step = workings.step
    before, after, size = step.before, step.after, dollars(line.amount.copy_abs())
    if step.terms.is_annual:
        what = "charge" if line.amount < 0 else "credit"
        text = f"Energy is billed once a year, so this {what} of {size} moves to the running balance until the true-up."
        return text, f"running balance {added_up([before.money, -line.amount])} = {dollars(after.money)}", ()
    sums = f"credit {added_up([-before.money, line.amount])} = {dollars(-after.money)}"
    earned = -total_of(step.valued.exports) - min(step.valued.amount, NO_MONEY)
    pays_all = workings.rules.credit_pays == "charges"
    if line.amount > 0:
        later = f"kept as a credit against later {'' if pays_all else 'energy '}charges"
        later += ", and paid out if it is left when the period closes" if workings.rules.leftover_money == "pay" else ""
        if used := earned - line.amount:
            return (
                f"Exports earned {dollars(earned)}, of which {dollars(used)} pays this bill. {size} is {later}.",
                sums,
                (),
            )
        return f"Exports earned {size}, which is {later}.", sums, ()
    drawn = workings.provenance.drawn
    paid = "the fixed, demand and energy charges" if pays_all else "the energy charge"
    besides = f", besides the {dollars(earned)} that this read's exports earned" if earned else ""
    return f"Earlier credit pays {size} of {paid}{besides}. Oldest first, that is {_earned(drawn)}.", sums, drawn


def carryover(workings: Workings) -> ExplainedCarryover | None:
    step = workings.step
    if step.terms.carrying.unit is None:
        return None
    if step.settled:
        statement, rolled = step.statement, step.statement.carryover.kwh
        origins = [Origin(statement.end, statement.reads, rolled, rolled_over=True)] if rolled else []
        outcome = f"and {kwh(rolled)} of surplus open the next" if rolled else "so nothing is carried forward"
        return ExplainedCarryover(f"The true-up closes the period, {outcome}.", origins)
    sentences, origins = [], workings.provenance.months if step.terms.is_annual else workings.provenance.left
    carried, rolled = step.statement.carryover, step.after.rolled_left_kwh
    if step.terms.is_annual:
        text = f"The running balance for energy since {day(step.after.start)} is {dollars(carried.money.copy_abs())}"
        standing = "" if not carried.money else " owed" if carried.money > 0 else " in credit"
        sentences.append(f"{text}{standing}. It is settled at the true-up.")
    elif origins:
        own = wording.carried(replace(carried, kwh=carried.kwh - rolled))
        sentences.append(f"Carried forward: {own}, of which {_earned(origins)}.")
    if rolled:
        sentences.append(f"{kwh(rolled)} are left of {_rolled_in(workings)}.")
        origins = origins if step.terms.is_annual else workings.provenance.all_left
    return ExplainedCarryover(" ".join(sentences) or "Nothing is carried forward.", origins)


def _banked_kwh(line: Line, moved: Decimal, workings: Workings) -> Words:
    lines = workings.step.statement.lines
    earlier = (each.quantity or 0 for each in lines[: lines.index(line)] if each.kind == "carry")
    was, size = sum(workings.step.before.bank.values(), Decimal(sum(earlier))), moved.copy_abs()
    sums = f"bank {figure(was)} {'+' if moved > 0 else '−'} {figure(size)} = {kwh(was + moved)}"
    if moved > 0:
        return f"A net export of {kwh(size)} goes into the bank, to cover later use.", sums, ()
    drawn = workings.provenance.drawn
    return f"The bank covers {kwh(size)} of use at no charge. Oldest first, that is {_earned(drawn)}.", sums, drawn


def _rolled_kwh(line: Line, moved: Decimal, workings: Workings) -> Words:
    was = workings.step.before.rolled_left_kwh
    text = f"{kwh(-moved)} of use are covered at no charge, out of {_rolled_in(workings)}."
    return text, f"rolled over {figure(was)} − {figure(-moved)} = {kwh(was + moved)}", ()


def _rolled_in(workings: Workings) -> str:
    period = workings.step.after
    return f"the {kwh(period.rolled_in_kwh)} of surplus that were rolled over on {day(period.start)}"


def _earned(origins: Sequence[Origin]) -> str:
    def one(origin: Origin) -> str:
        amount = dollars(origin.money or NO_MONEY) if origin.kwh is None else kwh(origin.kwh)
        how = "brought forward on" if origin.brought_forward else "from the read of"
        return f"{amount}{f' ({origin.period})' if origin.period else ''} {how} {day(origin.read_date)}"

    return listed([one(origin) for origin in origins])
