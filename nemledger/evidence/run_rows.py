"""Check the table of runs against the log, as far as the table goes."""

from collections.abc import Iterator, Mapping

from ledger.errors import Damaged
from ledger.storage.application import Store
from nemledger.evidence.derived import derived_failure
from nemledger.evidence.findings import Failure
from projections.bills.runs import Run, tally
from projections.cache import run_list


def add_runs(runs: dict[int, Run], parts: Mapping[int, Run]) -> None:
    """Add what some accounts have of each run to what others have."""
    for id, part in parts.items():
        run = runs.setdefault(id, part)
        if run is not part:
            run.bills += part.bills
            run.total += part.total
            run.recorded_at, run.position = min(run.recorded_at, part.recorded_at), max(run.position, part.position)


def run_failures(ledger: Store, by_account: Mapping[int, Run]) -> Iterator[Failure]:
    """`by_account` are the runs as added up account by account. Where the table has just those, nothing more is read.

    It differs when it is behind, and for the first release's bills, whose runs show only in the order of the log.
    """
    try:
        stored = {run.run: run for run in run_list.stored(ledger)}
    except Damaged:
        yield derived_failure("The list of runs cannot be read")
        return
    if stored == by_account:
        return
    logged = tally(run_list.written(ledger, 0, max((run.position for run in stored.values()), default=0)))
    for id in sorted(stored.keys() | logged.keys()):
        if stored.get(id) != logged.get(id):
            yield derived_failure(f"The list of runs has run {id} otherwise than the log")
