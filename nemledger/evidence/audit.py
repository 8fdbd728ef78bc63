"""Check the whole log, compute every bill again, and compare the derived tables. Nothing is written."""

from collections.abc import Iterator

import msgspec

from ledger.errors import Damaged, refusal
from ledger.storage import chain, tables
from ledger.storage.application import Store
from ledger.storage.chain import Seal
from nemledger.common import partitions
from nemledger.common.logs import log
from nemledger.common.partitions import Progress, Workers
from nemledger.evidence.findings import MAX_FAILURES, Failure, Findings
from projections.bills.runs import Run
from tariffs.exact import exact


class Audit(msgspec.Struct, frozen=True):
    """`failures` are in log order, and `unlisted` counts those past the limit.

    `seal` is None unless the log and its bills are sound, because a seal would vouch for them.
    `since` is the position up to which bills were taken on an earlier seal's word, and are not among `bills`.
    """

    ok: bool
    events: int
    bills: int
    seal: str | None
    first_bad_position: int | None
    failures: list[Failure]
    unlisted: int
    since: int | None = None


@exact
def audit(
    ledger: Store,
    seal: str | None = None,
    *,
    since: str | None = None,
    max_failures: int = MAX_FAILURES,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Audit:
    """`seal`, from an earlier audit, also proves that nothing up to there was changed or cut off.

    `since` is such a seal too. If it holds, only what came after it is computed again.
    """
    sealed = None if seal is None else chain.parse_seal(seal)
    trusted = None if since is None else chain.parse_seal(since, "since")
    if max_failures < 1:
        raise refusal(f"{max_failures} is too few", "Give 1 or more", field="max_failures")
    run = _Run(ledger, max_failures)
    try:
        run.check(sealed, trusted, Workers(workers, cluster), progress)
    except Damaged as error:
        run.of_log.add([Failure(kind="file", detail=str(error))])
    # Tables made from a damaged log are bound to differ from it, and saying so would only bury the cause.
    is_sound = not run.of_log.count
    found = [run.of_log, run.of_schema, *([run.of_derived] if is_sound else [])]
    failures = [failure for each in found for failure in each.listed()][:max_failures]
    count = sum(each.count for each in found)
    log("audited", events=run.events, bills=run.bills, failures=count)
    return Audit(
        ok=not count,
        events=run.events,
        bills=run.bills,
        seal=run.seal if is_sound else None,
        first_bad_position=failures[0].position if failures else None,
        failures=failures,
        unlisted=count - len(failures),
        since=run.since,
    )


def unopened(error: Damaged) -> Audit:
    """The audit of a ledger that is too damaged to open."""
    return Audit(False, 0, 0, None, None, [Failure(kind="file", detail=str(error))], 0)


class _Run:
    def __init__(self, ledger: Store, limit: int) -> None:
        self._ledger = ledger
        self.of_log, self.of_schema, self.of_derived = Findings(limit), Findings(limit), Findings(limit)
        self.events = self.bills = 0
        self.seal: str | None = None
        self.since: int | None = None

    def check(self, sealed: Seal | None, trusted: Seal | None, workers: Workers, progress: Progress | None) -> None:
        from nemledger.evidence import derived, run_rows, schema, shares, stored

        database = self._ledger.database
        if not schema.is_intact(database, tables.events):
            raise Damaged("The table of events, or one of its columns, is gone or changed. Restore it from a backup.")
        self.of_schema.add(schema.missing_guards(database))
        indexes = derived.Indexes(database)
        end = indexes.position
        self.seal = chain.seal(end, stored.hash_at(database, end) or b"")
        for position, digest in dict.fromkeys(filter(None, (sealed, trusted))):
            self.of_log.add(_seal_failures(position, digest, end, stored.hash_at(database, position)))
        self.since = trusted[0] if trusted and not self.of_log.count else None
        self.of_derived.add(derived.derived_failure(f"The table {t.name} is gone or changed") for t in indexes.lost)
        intact = frozenset(table.name for table in tables.DERIVED if database.has(table) and table not in indexes.lost)
        if {tables.accounts.name, tables.checkpoints.name} <= intact:
            self.of_derived.add(derived.checkpoint_failures(database))

        work, positions = shares.shares_of(self._ledger, self.since or 0, end, intact), 0
        runs: dict[int, Run] = {}
        for tally in partitions.run(self._ledger, shares.audit_share, work, workers, progress):
            self.events += tally.rows
            self.bills += tally.bills
            positions += tally.positions
            run_rows.add_runs(runs, tally.runs)
            self.of_log.add(failure for failure in tally.failures if failure.kind != "derived")
            self.of_derived.add(failure for failure in tally.failures if failure.kind == "derived")
            self.of_derived.add(indexes.tick_off(tally.uses, tally.timelines))
        if positions != end:
            detail = f"The log ends at position {end}, and its streams account for {positions} positions."
            self.of_log.add([Failure(kind="file", detail=detail)])
        if not self.of_log.count:
            self.of_derived.add(indexes.left_over())
            self.of_derived.add(() if tables.runs in indexes.lost else run_rows.run_failures(self._ledger, runs))


def _seal_failures(position: int, digest: bytes, end: int, stored: bytes | None) -> Iterator[Failure]:
    if position > end:
        detail = f"The seal stands for {position} events, and the log ends at {end}: it was cut short"
        yield Failure(kind="seal", position=end + 1, detail=f"{detail}, or the seal is another ledger's.")
    elif stored != digest:
        # A hash cannot say where the rewriting began, so no position is blamed.
        detail = f"The log up to position {position} is not the one that was sealed: it was rewritten"
        yield Failure(kind="seal", detail=f"{detail}, or the seal is another ledger's.")
