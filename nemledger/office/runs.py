"""List billing runs, and read what one wrote."""

import re
from collections.abc import Iterator
from itertools import groupby

from ledger.errors import Damaged, NotFound, quoted, refusal
from ledger.records import Recorded, account_of
from ledger.storage.application import Store
from projections.bills.runs import Run, posted_by, with_runs
from projections.cache import run_list
from tariffs.exact import NO_MONEY

# A run's id, or "last".
RunId = int | str


def runs(ledger: Store) -> list[Run]:
    """Every run that wrote a bill, oldest first. One that was stopped midway has what it had stored by then."""
    return run_list.every_run(ledger)


def find_run(ledger: Store, run: RunId) -> Run:
    if run == "last":
        if not (known := runs(ledger)):
            raise NotFound("There has been no billing run. `nemledger report register --pending` shows the first.")
        return known[-1]
    if not re.fullmatch(r"[0-9]{1,18}", str(run)):
        raise refusal(f"{quoted(run)} is not a run", "Give its number from `nemledger runs`, or last", field="run")
    if found := run_list.find(ledger, int(run)):
        return found
    raise NotFound(f"There is no run {run}. `nemledger runs` lists them.")


def written_by(ledger: Store, run: Run) -> Iterator[tuple[str, list[Recorded]]]:
    """Each account of a run, with its bills and then their write-offs. Needs our decimal context."""
    own = (record for id, record in with_runs(run_list.written(ledger, run.run - 1, run.position)) if id == run.run)
    total = NO_MONEY
    for stream, group in groupby(own, lambda record: record.originator_id):
        records = list(group)
        total += sum(posted_by(record.event) for record in records)
        yield account_of(stream), records
    if total != run.total:
        raise Damaged(f"The list of runs has another total for run {run.run} than the log. Run `nemledger rebuild`.")
