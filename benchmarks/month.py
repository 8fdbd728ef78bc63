"""A billing office's month, ten years in beside one year in: CPU time on one core, part by part."""

import gc
import io
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from random import Random

import msgspec

from benchmarks import town
from benchmarks.harness import Figure, agree, at_most, scratch
from nemledger import Ledger
from tariffs.calendar import add_months

# Each kind of read, with its number of accounts and its minutes.
TOWNS = {"monthly reads": (240, None), "15-minute data": (60, 15)}
FIRST_TIMED, MONTHS_TIMED = date(2019, 6, 1), 3
MOST, AIM = 2, 1.2


def run() -> Iterator[Figure]:
    for kind, (accounts, minutes) in TOWNS.items():
        with scratch() as folder, ExitStack() as stack:
            old, young = (Office(stack, folder, accounts, minutes, years) for years in (10, 1))
            # The first month is not timed, so that neither has anything left to warm up.
            for month in range(-1, MONTHS_TIMED):
                for office in (old, young):
                    office.work(add_months(FIRST_TIMED, month), is_timed=month >= 0)
        each = 1000 / accounts / MONTHS_TIMED
        for part in old.seconds:
            ours, peer = old.seconds[part] * each, young.seconds[part] * each
            work = f"{part}, an account with {kind}, ten years in beside one"
            yield at_most(work, f"{ours:.2f} ms", f"{peer:.2f} ms", ours / peer, MOST, AIM)
        if minutes is None:
            ours, peer = old.seconds["`review`"] * each, old.seconds["`bill`"] * each
            yield at_most(
                "`review` of a month, beside billing it", f"{ours:.2f} ms", f"{peer:.2f} ms", ours / peer, 1, 0.5
            )


class Office:
    """Its accounts opened in six months running, so that some are just past a checkpoint and some just short of one."""

    def __init__(self, stack: ExitStack, folder: Path, accounts: int, minutes: int | None, years: int) -> None:
        self._ledger = stack.enter_context(Ledger(folder / f"{years}.db", create=True))
        self._accounts, self._minutes, self._chance = accounts, minutes, Random(years)
        self.seconds: Counter[str] = Counter()
        self._ledger.append(map(msgspec.json.encode, self._past(years)))
        self._ledger.bill()

    def work(self, month: date, is_timed: bool) -> None:
        ledger, end, count = self._ledger, add_months(month, 1), self._accounts
        lines = [msgspec.json.encode(each) for number in range(count) for each in self._month(number, month)]
        parts: dict[str, Callable[[], object]] = {
            "`append`": lambda: ledger.append(lines),
            "`review`": lambda: ledger.review(workers=1),
            "`bill`": lambda: agree("bills", ledger.bill(workers=1).issued, count),
            "The register": lambda: agree("rows", len(ledger.report("register").rows), count),
            "The mail": lambda: agree("mail", ledger.mail("last", io.BytesIO(), workers=1).envelopes, count),
            "The journal": lambda: ledger.report("journal", start=month, end=end, dated_by="service"),
        }
        rows = "".join(map(_row, map(msgspec.json.decode, lines[::2])))
        table = io.BytesIO(f"account,start,end,delivered_kwh,received_kwh\n{rows}".encode())
        importing = _cpu_seconds(lambda: agree("reads", ledger.import_reads(table, dry_run=True).appended, count))
        taken = {name: _cpu_seconds(part) for name, part in parts.items()}
        if is_timed:
            whole = sum(taken.values())
            self.seconds.update(taken | {"All but the mail": whole - taken["The mail"], "The whole month": whole})
            self.seconds["`import reads --dry-run`"] += importing

    def _past(self, years: int) -> Iterator[town.Fields]:
        first_year = FIRST_TIMED.year - years - 1
        yield from town.rate_book(date(first_year, 1, 1), FIRST_TIMED.year)
        for number in range(self._accounts):
            age = 12 * years - 3 + number % 6
            yield town.interconnection(number) | {"date": _read_date(number, add_months(FIRST_TIMED, -age))}
            for months_ago in range(age - 1, 1, -1):
                yield from self._month(number, add_months(FIRST_TIMED, -months_ago))

    def _month(self, number: int, month: date) -> Iterator[town.Fields]:
        start, end = _read_date(number, add_months(month, -1)), _read_date(number, month)
        read = town.meter_read(number, start, end, self._chance, self._minutes)
        yield read
        yield {
            "type": "PaymentReceived",
            "id": f"{read['id']}-paid",
            "account": read["account"],
            "date": end,
            "amount": "20",
        }


def _row(read: town.Fields) -> str:
    return f"{read['account']},{read['start']},{read['end']},300,250\n"


def _read_date(number: int, month: date) -> date:
    return month + timedelta(number % 28)


def _cpu_seconds(work: Callable[[], object]) -> float:
    # Or one part would pay for the garbage of all those before it.
    gc.collect()
    started = time.process_time()
    work()
    return time.process_time() - started
