"""Check the table of runs against the log, as far as the table goes."""

from collections.abc import Iterator

from ledger.errors import Damaged
from ledger.storage.application import Store
from nemledger.evidence.derived import derived_failure
from nemledger.evidence.findings import Failure
from projections.bills.runs import tally
from projections.cache import run_list


def run_failures(ledger: Store) -> Iterator[Failure]:
    try:
        stored = {run.run: run for run in run_list.stored(ledger)}
    except Damaged:
        yield derived_failure("The list of runs cannot be read")
        return
    logged = tally(run_list.written(ledger, 0, max((run.position for run in stored.values()), default=0)))
    for id in sorted(stored.keys() | logged.keys()):
        if stored.get(id) != logged.get(id):
            yield derived_failure(f"The list of runs has run {id} otherwise than the log")
