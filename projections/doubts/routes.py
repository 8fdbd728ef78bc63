"""Reads that are missing. No event names a route: accounts that are read on the same day, as often, make one."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from operator import attrgetter
from statistics import median_low

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import MeterRead, missing_read_id
from ledger.rate_book import RateBook
from projections.doubts.doubt import Doubt, worth
from projections.doubts.paces import DAYS_IN_A_MONTH
from tariffs.calendar import add_months
from tariffs.usage import totals

_RECENT_DAYS = 4
# A day with fewer accounts than this is taken together with the days around it.
_FEWEST_ON_A_ROUTE, _DAYS_AROUND = 3, range(-3, 4)
_FEWEST_DAYS_A_MONTH = 21
_OVERDUE = timedelta(10)
_end = attrgetter("end")
_IF_LATE = "Get the read, or enter an estimate. If service has ended, record that. If the read can wait, accept this."
_IF_PASSED_OVER = "Get the read, or enter an estimate. Without one, nothing after it can be billed."
_IF_NEVER_READ = (
    "If another system billed those days, give the figures that it ended with instead: "
    "the opening columns in a table of accounts, or a BroughtForward."
)


class Round(msgspec.Struct, frozen=True, gc=False):
    """The last days on which an account in service was read, or opened, and the months from one to the next."""

    days: tuple[date, ...]
    months: int


def round_of(account: CustomerGenerator, reads: Sequence[MeterRead]) -> Round | None:
    opened = account.opening or account.interconnection
    if opened is None or account.termination:
        return None
    days = [reads[-1].end if reads and reads[-1].end > opened.date else opened.date]
    for read in reversed(reads):
        if read.start < days[0]:
            days.insert(0, read.start)
        if len(days) == _RECENT_DAYS:
            break
    usual = median_low([(end - start).days for start, end in pairwise(days)] or [0])
    return Round(tuple(days), max(1, round(usual / DAYS_IN_A_MONTH)))


class Routes:
    """How many accounts wait at each day, and how many have been read since."""

    def __init__(self, rounds: Counter[Round], through: date) -> None:
        self._waiting: Counter[tuple[date, int]] = Counter()
        self._read: Counter[tuple[date, int]] = Counter()
        last_days: Counter[date] = Counter()
        for each, count in rounds.items():
            self._waiting[each.days[-1], each.months] += count
            last_days[min(each.days[-1], through)] += count
            for start, end in pairwise(each.days):
                # A special read between two visits does not show that the route has come in.
                if end <= through and (end - start).days >= _FEWEST_DAYS_A_MONTH * each.months:
                    self._read[start, each.months] += count
        self._most_are_read_to = median_low(list(last_days.elements()) or [date.min])

    def why_missing(self, own: Round) -> str | None:
        """None while the account's next read is not late."""
        last = own.days[-1]
        read, waiting = self._read[last, own.months], self._waiting[last, own.months]
        if read + waiting < _FEWEST_ON_A_ROUTE:
            around = [(last + timedelta(days), own.months) for days in _DAYS_AROUND]
            read, waiting = sum(self._read[key] for key in around), sum(self._waiting[key] for key in around)
        if read > waiting or read == waiting == 1:
            return f"the next read has come in for {read:,} of the {read + waiting:,} accounts on its route"
        if self._most_are_read_to > add_months(last, own.months) + _OVERDUE:
            return f"most accounts have been read up to {self._most_are_read_to}"
        return None


def late_read(account: CustomerGenerator, book: RateBook, why: str) -> Doubt | None:
    if (own := round_of(account, account.reads_with_history())) is None:
        return None
    last = own.days[-1]
    return _missing(account, book, last, add_months(last, own.months), f"No read since {last}, and {why}.", _IF_LATE)


def holes(
    account: CustomerGenerator, book: RateBook, reads: Sequence[MeterRead], unbilled: Sequence[MeterRead]
) -> Iterator[Doubt]:
    """Days, or listed meters, that the account's own later reads have passed over."""
    opened = account.opening or account.interconnection
    assert opened
    for start, end in {(read.start, read.end) for read in unbilled}:
        first = bisect_left(reads, end, key=_end)
        read_to = max(opened.date, reads[first - 1].end) if first else opened.date
        if start > read_to:
            detail = f"No read covers {read_to} to {start}, and a later one is in."
            yield _missing(account, book, read_to, start, detail, _IF_PASSED_OVER)
        if listed := account.service_on(start).meters:
            meters = {read.meter for read in reads[first : bisect_right(reads, end, key=_end)]}
            if unread := [name for name in listed if name not in meters]:
                detail = f"Meter {quoted(unread[0])} has no read from {start} to {end}, and another has."
                yield _missing(account, book, start, end, detail, _IF_PASSED_OVER)


def _missing(account: CustomerGenerator, book: RateBook, start: date, end: date, detail: str, advice: str) -> Doubt:
    """What is at stake goes by the read before or, failing that, the first. With no read at all it is left at 0."""
    reads = account.reads_with_history()
    nearest = [read for read in reads if read.end <= start][-1:] or reads[:1]
    daily = sum((totals(read)[0] - totals(read)[1]) / (read.end - read.start).days for read in nearest)
    if account.interconnection and start == account.interconnection.date and not (reads and reads[0].start <= start):
        advice += f" {_IF_NEVER_READ}"
    return Doubt(
        account=account.account,
        event=None,
        check="missing_read",
        detail=detail,
        advice=advice,
        at_stake=worth(float(daily * (end - start).days), account, book, start),
        date=end,
        id=missing_read_id(account.account, start),
    )
