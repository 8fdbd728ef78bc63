"""Store what a file adds to the ledger: nothing twice, and nothing changed unless the caller says so."""

from collections.abc import Iterable, Mapping, Sequence

from ledger.admission.parsed import MAX_PROBLEMS
from ledger.checkpoint import Checkpoint
from ledger.customer_generator import CustomerGenerator
from ledger.errors import Problem, Refused
from ledger.events import AccountEvent, Event
from ledger.ports import Reader, Writer
from ledger.records import account_stream
from ledger.storage.log import chunked
from nemledger.accounts.appending import Receipt, append_numbered
from nemledger.intake.reconciling.rejects import Rejects
from nemledger.intake.reconciling.stored_accounts import meets_nothing_before, stored_accounts
from tariffs.exact import exact

MAX_WARNINGS = 200


class ImportReceipt(Receipt, frozen=True):
    """`corrections` says what was replaced. Only a dry run fills `would_store`, and a partial import `rejects`.

    `directory_changes` counts the accounts whose name or address changed.
    """

    corrections: tuple[str, ...] = ()
    would_store: tuple[Event, ...] = ()
    directory_changes: int = 0
    rejects: Rejects | None = None


@exact
def reconcile(
    ledger: Writer,
    events: Iterable[tuple[int, AccountEvent]],
    *,
    correct: bool = False,
    dry_run: bool = False,
    reason: str | None = None,
    recorded_by: str | None = None,
    warnings: Iterable[str] = (),
    every_problem: bool = False,
) -> ImportReceipt:
    """Append events, each with its line in the file (0 if it has none). Make them with `id=""`.

    One that the ledger already holds, under any id, is a duplicate. One that disagrees with a stored event
    is refused, or with `correct` replaces it. One that was voided comes back only with `correct`.
    `warnings` are the reader's own, and lead the receipt's.
    """
    from nemledger.intake.reconciling.comparison import Comparison
    from nemledger.intake.reconciling.paid_elsewhere import paid_elsewhere

    by_account: dict[str, list[tuple[int, AccountEvent]]] = {}
    for line, event in events:
        by_account.setdefault(event.account, []).append((line, event))
    comparison = Comparison(correct, reason)
    # Compared under the write lock, or two imports at once could each find a payment new.
    with ledger.reading() if dry_run else ledger.writing():
        for names in chunked(by_account, 50):
            found = _to_compare_with(ledger, {name: by_account[name] for name in names}, correct)
            for name in names:
                comparison.add(found.get(name) or CustomerGenerator(account_stream(name)), by_account[name])
        if comparison.problems:
            if comparison.left_out and not every_problem:
                comparison.problems.append(_would_come_back(comparison.left_out))
            raise Refused(comparison.problems) if every_problem else first_problems(comparison.problems)
        batch = sorted(comparison.batch, key=lambda numbered: numbered[0])
        comparison.warnings += paid_elsewhere(ledger, batch)
        stored = append_numbered(ledger, batch, recorded_by=recorded_by, dry_run=dry_run, is_import=True)
    notes = [*warnings, *comparison.warnings, *(w.removeprefix("line 0: ") for w in stored.warnings)]
    if len(notes) > MAX_WARNINGS:
        notes[MAX_WARNINGS:] = [f"There are {len(notes) - MAX_WARNINGS:,} more warnings, which are left out."]
    return ImportReceipt(
        stored.appended,
        stored.duplicates + comparison.duplicates,
        stored.position,
        tuple(notes),
        tuple(comparison.corrections),
        tuple(event for _, event in batch) if dry_run else (),
    )


def _to_compare_with(
    ledger: Reader, imported: Mapping[str, Sequence[tuple[int, AccountEvent]]], correct: bool
) -> dict[str, CustomerGenerator]:
    # A payment's reference gives its id, and may have been used in any year.
    ids = [event.id for events in imported.values() for _, event in events if event.id]
    used_ids = {record.event.id for record in ledger.records_with_ids(ids)}

    def suffices(account: CustomerGenerator, checkpoint: Checkpoint) -> bool:
        events = (event for _, event in imported[account.account])
        return not correct and all(meets_nothing_before(checkpoint, event, used_ids) for event in events)

    return stored_accounts(ledger, imported, suffices)


def _would_come_back(lines: list[int]) -> Problem:
    message = f"this was voided{f', and so were {len(lines) - 1:,} more of the file' if lines[1:] else ''}"
    cure = "Unless it should come back, take it out of the file before you give --correct"
    return Problem(line=min(lines) or None, message=message, cure=cure)


def first_problems(problems: Iterable[Problem]) -> Refused:
    in_order = sorted(problems, key=lambda problem: problem.line or 0)
    return Refused(in_order[:MAX_PROBLEMS], more=len(in_order) > MAX_PROBLEMS)
