"""List billing runs, and read what one wrote."""

import re
from collections.abc import Iterator
from itertools import groupby

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.errors import Damaged, NotFound, quoted, refusal
from ledger.records import Recorded, account_of
from ledger.storage.application import Store
from ledger.storage.log import chunked
from nemledger.common.partitions import ACCOUNTS_PER_PARTITION
from projections.bills.runs import Run, posted_by, with_runs
from projections.cache import run_list
from projections.cache.checkpoints import recent_accounts
from tariffs.exact import NO_MONEY

# A run's id, or "last".
RunId = int | str


class Share(msgspec.Struct, frozen=True):
    """An account as a run left it. The run wrote its records from `first_position` on. A pending one has no id."""

    run: int | None
    account: CustomerGenerator
    first_position: int


def runs(ledger: Store) -> list[Run]:
    """Every run that wrote a bill, oldest first. One that was stopped midway has what it had stored by then."""
    return run_list.every_run(ledger)


def last_run(ledger: Store, at: int) -> Run | None:
    return next((run for run in reversed(runs(ledger)) if run.run <= at), None)


def find_run(ledger: Store, run: RunId, at: int) -> Run:
    """Among those that had begun by a position."""
    if run != "last" and not re.fullmatch(r"[0-9]{1,18}", str(run)):
        raise refusal(f"{quoted(run)} is not a run", "Give its number from `nemledger runs`, or last", field="run")
    found = last_run(ledger, at) if run == "last" else run_list.find(ledger, int(run))
    if found and found.run <= at:
        return found
    if run == "last":
        raise NotFound("There has been no billing run. `nemledger bill` makes one.")
    raise NotFound(f"There is no run {run}{f' as of position {at}' if found else ''}. `nemledger runs` lists them.")


def written_by(ledger: Store, run: Run, at: int) -> Iterator[tuple[str, list[Recorded]]]:
    """Each account of a run, with its bills and then their write-offs. Needs our decimal context."""
    stretch = run_list.written(ledger, run.run - 1, min(at, run.position))
    own, total = (record for id, record in with_runs(stretch) if id == run.run), NO_MONEY
    for stream, group in groupby(own, lambda record: record.originator_id):
        records = list(group)
        total += sum(posted_by(record.event) for record in records)
        yield account_of(stream), records
    if at >= run.position and total != run.total:
        raise Damaged(f"The list of runs has another total for run {run.run} than the log. Run `nemledger rebuild`.")


def shares_of(ledger: Store, run: Run, at: int) -> Iterator[Share]:
    spans = ((name, (own[0].position, own[-1].position)) for name, own in written_by(ledger, run, at))
    for chunk in map(dict, chunked(spans, ACCOUNTS_PER_PARTITION)):
        for account in recent_accounts(ledger, chunk, min(at, run.position), after=run.run - 1):
            first, last = chunk[account.account]
            yield Share(run.run, account.as_of(last), first)
