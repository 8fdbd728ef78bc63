"""What stays written off: the net rise of the bills past the limit, and never more than the correction has cost.

So the balance lies between what it would be without the correction and what it would be without the limit.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from ledger.customer_generator import CustomerGenerator
from ledger.events import AdjustmentPosted, BillEvent
from ledger.rate_book import RateBook
from projections.bills.issued import latest_revisions, totals_of
from projections.bills.runs import is_write_off
from projections.bills.write_offs.episodes import AccountRun, episode_of
from projections.bills.write_offs.limit import adjustment, standing_bills
from projections.fold.editions import replay
from projections.fold.step import Step
from tariffs.exact import NO_MONEY

_REVERSED = "Write-off reversed: what was never charged is not refunded"


def has_limit(book: RateBook) -> bool:
    return any(each.rules.back_billing_limit is not None for versions in book.programs.values() for each in versions)


def needs_whole_account(account: CustomerGenerator, book: RateBook, bills: Sequence[BillEvent]) -> bool:
    """Whether a run that posts `bills` may write off or reverse. To tell, the write-offs and the last bill will do."""
    if not (bills and account.bills):
        return False
    if any(map(is_write_off, account.live.values())):
        return True
    return has_limit(book) and bills[0].read_date <= max(latest_revisions(account.bills))


def write_offs(account: CustomerGenerator, book: RateBook, bills: Sequence[BillEvent]) -> list[AdjustmentPosted]:
    """The adjustments that go with a run's `bills`, which are in order of read date."""
    if not (needs_whole_account(account, book, bills) and (episode := episode_of(account, book, bills))):
        return []
    due = max(NO_MONEY, _rise_past_the_limit(episode))
    if due:
        due = max(NO_MONEY, min(due, _cost_of_the_correction(account, book, episode)))
    start = episode[0].bills[0].as_of
    earlier = [record.event for record in account.records if record.position > start and is_write_off(record.event)]
    # One that the utility has voided is neither made again nor reversed.
    made = -sum((each.amount for each in earlier), NO_MONEY)
    in_force = -sum((each.amount for each in earlier if each.id in account.live), NO_MONEY)
    if due > made:
        label = next(run.limit.label for run in reversed(episode) if run.limit)
        return [adjustment(bill, -share, label) for bill, share in _shares(due - made, bills, 1)]
    return [adjustment(bill, share, _REVERSED) for bill, share in _shares(min(made - due, in_force), bills, -1)]


def _rise_past_the_limit(episode: Sequence[AccountRun]) -> Decimal:
    rise = NO_MONEY
    collected: dict[date, Decimal] = defaultdict(Decimal)
    for run in episode:
        for bill in run.bills:
            if bill.read_date in run.past_the_limit:
                # A rise that was collected while the bill was recent goes back to the customer.
                returned = max(NO_MONEY, min(collected[bill.read_date], -bill.posted))
                collected[bill.read_date] -= returned
                rise += bill.posted + returned
            elif bill.revision > 1:
                collected[bill.read_date] += bill.posted
    return rise


def _cost_of_the_correction(account: CustomerGenerator, book: RateBook, episode: Sequence[AccountRun]) -> Decimal:
    """All that is billed, less what would be had each late run left the earlier bills and their carryover alone."""
    bills = episode[-1].bills
    steps: list[Step] = []
    for run in episode:
        if run.last and run.past_the_limit:
            steps = _as_billed(account, book, run.last, run.follows, steps)
    standing = standing_bills(account, bills)
    uncorrected = _through(_continued(account, book, bills[0].edition, steps), max(standing, default=date.min))
    last_day = uncorrected[-1].statement.end if uncorrected else date.min
    billed = sum((totals_of(bill).total for day, bill in standing.items() if day <= last_day), NO_MONEY)
    return billed - sum(step.statement.total for step in uncorrected)


def _as_billed(account: CustomerGenerator, book: RateBook, last: BillEvent, at: int, steps: list[Step]) -> list[Step]:
    """`steps`, continued through a bill by what was known at a position or, if that was held, when it was issued."""
    for position in (at, last.as_of):
        found = _through(_continued(account.as_of(position), book.as_of(position), last.edition, steps), last.read_date)
        if found and found[-1].statement.end == last.read_date:
            break
    return found


def _continued(account: CustomerGenerator, book: RateBook, edition: int, steps: list[Step]) -> list[Step]:
    """From the last of them that still ends on one of the account's read dates."""
    read_dates = {read.end for read in account.reads}
    joint = max((step.statement.end for step in steps if step.statement.end in read_dates), default=date.min)
    return replay(account, book, edition, _through(steps, joint)).steps


def _through(steps: list[Step], day: date) -> list[Step]:
    return [step for step in steps if step.statement.end <= day]


def _shares(amount: Decimal, bills: Sequence[BillEvent], sign: int) -> Iterator[tuple[BillEvent, Decimal]]:
    """Spread over the bills that moved in one direction, the oldest first. The last bill takes any rest."""
    for bill in bills:
        share = amount if bill is bills[-1] else min(amount, sign * bill.posted)
        if share > 0:
            yield bill, share
            amount -= share
