"""Plant mistakes in good reads, and count what is doubted."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from random import Random

from msgspec.structs import replace

from benchmarks.doubts.homes import Home
from ledger.customer_generator import CustomerGenerator
from ledger.events import MeterRead
from ledger.rate_book import RateBook
from nemledger import Ledger
from nemledger.accounts.looking import NEIGHBOURS
from projections.cache.checkpoints import recent_accounts
from projections.doubts.account import look_at
from projections.doubts.neighbours import Neighbours
from tariffs.usage import totals

# From the right kWh and those of the read before, the wrong ones.
Slip = Callable[[int, int, tuple[int, int]], tuple[int, int]]
# A town with one month's reads in, and not yet billed.
Town = tuple[list[CustomerGenerator], RateBook]

SLIPS: dict[str, Slip] = {
    "use × 10": lambda d, r, _: (d * 10, r),
    "use ÷ 10": lambda d, r, _: (d // 10, r),
    "exports × 10": lambda d, r, _: (d, r * 10),
    "exports ÷ 10": lambda d, r, _: (d, r // 10),
    "first digit typed twice": lambda d, r, _: (int(str(d)[0] + str(d)), r),
    "first digit dropped": lambda d, r, _: (int(str(d)[1:] or 0), r),
    "channels swapped": lambda d, r, _: (r, d),
    "no use": lambda d, r, _: (0, r),
    "no exports": lambda d, r, _: (d, 0),
    "nothing either way": lambda d, r, _: (0, 0),
    "the last read again": lambda d, r, last: last,
    "a dial reading as usage": lambda d, r, _: (d + 23_000, r),
    "multiplier 2": lambda d, r, _: (d * 2, r * 2),
    "multiplier 40": lambda d, r, _: (d * 40, r * 40),
}
DAYS_OFF = {"15 days short": -15, "a month long": 30}
KINDS = (*SLIPS, *DAYS_OFF)
# A slip that moves neither channel by this much is not counted, found or not.
LEAST_KWH = 30
SHARE_MISTAKEN_AT_ONCE = 0.25


@dataclass
class Score:
    planted: Counter[str] = field(default_factory=Counter)
    found: Counter[str] = field(default_factory=Counter)
    good: int = 0
    doubted: int = 0

    @property
    def share_found(self) -> float:
        return self.found.total() / self.planted.total()

    @property
    def share_doubted(self) -> float:
        return self.doubted / self.good

    def add(self, kind: str | None, is_doubted: bool) -> None:
        if kind is None:
            self.good, self.doubted = self.good + 1, self.doubted + is_doubted
        else:
            self.planted[kind] += 1
            self.found[kind] += is_doubted


def towns(homes: list[Home], first: int, history: int, months: int = 1) -> Iterator[Town]:
    """A real ledger that starts at month `first` and bills `history` of them, in each of the `months` after those."""
    with Ledger(":memory:", create=True) as ledger:
        ledger.append([*_RATE_BOOK, *(_interconnected(home, first) for home in homes)])
        ledger.append(event for month in range(first, first + history) for event in _reads(homes, month))
        for month in range(first + history, first + history + months):
            ledger.bill(workers=1)
            at = ledger.append(_reads(homes, month)).position
            yield list(recent_accounts(ledger, [home.account for home in homes], at)), ledger.rate_book()


def one_at_a_time(each_month: Iterable[Town]) -> Score:
    score = Score()
    for accounts, book in each_month:
        neighbours = Neighbours(accounts[:NEIGHBOURS])
        for account in accounts:
            for kind in (None, *KINDS):
                if mistaken := _with_mistake(account, kind):
                    score.add(kind, bool(look_at(mistaken, book, neighbours).doubts))
    return score


def several_at_once(each_month: Iterable[Town], rounds: int = 5) -> Score:
    """The neighbours' reads have mistakes too."""
    score, chance = Score(), Random(1)
    for accounts, book in list(each_month) * rounds:
        kinds = [chance.choice(KINDS) if chance.random() < SHARE_MISTAKEN_AT_ONCE else None for _ in accounts]
        tried = [(kind, _with_mistake(account, kind), account) for kind, account in zip(kinds, accounts, strict=True)]
        town = [(kind, mistaken) if mistaken else (None, account) for kind, mistaken, account in tried]
        neighbours = Neighbours(account for _, account in town[:NEIGHBOURS])
        for kind, account in town:
            score.add(kind, bool(look_at(account, book, neighbours).doubts))
    return score


def _with_mistake(account: CustomerGenerator, kind: str | None) -> CustomerGenerator | None:
    if kind is None:
        return account
    before, read = account.reads_with_history()[-2:]
    if kind in DAYS_OFF:
        wrong = replace(read, end=read.end + timedelta(DAYS_OFF[kind]))
    else:
        right = _kwh(read)
        delivered, received = SLIPS[kind](*right, _kwh(before))
        if max(abs(delivered - right[0]), abs(received - right[1])) < LEAST_KWH:
            return None
        wrong = replace(read, delivered_kwh=Decimal(delivered), received_kwh=Decimal(received))
    return account.with_records([*account.records[:-1], replace(account.records[-1], event=wrong)])


def _kwh(read: MeterRead) -> tuple[int, int]:
    delivered, received = totals(read)
    return int(delivered), int(received)


def _interconnected(home: Home, first: int) -> dict[str, object]:
    return {
        "type": "Interconnected", "id": home.account, "account": home.account, "date": home.months[first].start,
        "program": "riverside", "rate": "Home", "customer_class": "residential", "capacity_kw": str(home.kw),
        "technology": "solar",
    }  # fmt: skip


def _reads(homes: list[Home], month: int) -> Iterator[dict[str, object]]:
    for home in homes:
        read = home.months[month]
        yield {
            "type": "MeterRead", "id": f"{home.account}/{read.end}", "account": home.account, "start": read.start,
            "end": read.end, "delivered_kwh": read.delivered, "received_kwh": read.received,
        }  # fmt: skip


_SCHEDULE = {"seasons": [{"periods": [{"name": "all", "tiers": [{"price": "0.20"}]}]}]}
_RATE_BOOK = [
    {"type": "ProgramAdopted", "id": "program", "program": "riverside"},
    {"type": "RatePublished", "id": "rate", "rate": "Home", "effective": "1990-01-01", "schedule": _SCHEDULE},
]
