"""The true-up and surplus in words, each followed back to its months."""

from ledger.events import ProgramPricesPublished
from nemledger.dispute.charge_words import Words, price_source, product
from nemledger.dispute.descriptions import SURPLUS_OPTIONS
from nemledger.dispute.phrases import added_up, day, kwh, listed
from nemledger.dispute.workings import Workings
from projections.fold.period import SettlementPeriod
from projections.fold.settling import EachRead
from projections.fold.true_ups import BankIsSurplus, RefundEarlierMonths
from tariffs.exact import NO_MONEY, dollars
from tariffs.statement import Line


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
        f"{period_net(period)} Each month's energy was deferred, "
        f"and the running balance came to {dollars(period.money)}."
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
    assert step.surplus
    if line.price is None:
        return _paid_out(line, workings)
    amount, origins = kwh(step.surplus.kwh), workings.provenance.months
    if isinstance(step.terms.settling, EachRead):
        earned, origins = f"The account sent {amount} to the grid.", []
    elif isinstance(step.terms.settling, BankIsSurplus):
        earned, origins = f"{amount} were left in the bank when the period closed.", workings.provenance.all_left
    else:
        earned = period_net(step.after)
    sentences = [earned, f"Each earns {dollars(line.price)}, {price_source(line, workings)}."]
    published = workings.book.live[line.sources[0]]
    if isinstance(published, ProgramPricesPublished) and len(candidates := published.surplus_candidates or {}) > 1:
        sentences.append(f"That is the lesser of {listed([f'{n} ({dollars(p)})' for n, p in candidates.items()])}.")
    form, election = SURPLUS_OPTIONS[step.surplus.disposition], step.surplus.election
    sentences.append(
        f"The election of {day(election.date)} asks for {form}." if election else f"The program gives it as {form}."
    )
    return " ".join(sentences), product(line), origins


def period_net(period: SettlementPeriod) -> str:
    """What a true-up goes by."""
    size = kwh(period.net_kwh.copy_abs())
    net = f"used {size} more than it sent" if period.net_kwh > 0 else f"sent {size} more than it used"
    text = f"Since {day(period.start)} the account {net}."
    if period.rolled_in_kwh:
        left = f"net use of {kwh(period.used_kwh)}" if period.used_kwh > 0 else f"a surplus of {kwh(-period.used_kwh)}"
        text += f" With the {kwh(period.rolled_in_kwh)} that were rolled over from the period before, that is {left}."
    return text


def _paid_out(line: Line, workings: Workings) -> Words:
    left = workings.provenance.left
    text = f"The period closed with {dollars(-line.amount)} of credit unused, which this program pays to the customer."
    return text, f"{added_up([-(origin.money or NO_MONEY) for origin in left])} = {dollars(line.amount)}", left
