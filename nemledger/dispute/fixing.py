"""See what some events would do to every account, then store them only if nothing has moved since."""

from collections.abc import Iterable
from decimal import Decimal

import msgspec

from ledger.admission.batch import Batch
from ledger.admission.parsing import Submission
from ledger.errors import Problem, VersionConflict, quoted
from ledger.events import AnyEvent
from ledger.ports import Reader, Writer
from ledger.records import RATE_BOOK, account_of, account_stream
from nemledger.accounts.appending import Receipt, append_numbered, numbered, rehearse
from nemledger.accounts.looking import doubts_of
from nemledger.accounts.moments import position
from nemledger.common.partitions import Progress
from nemledger.dispute.descriptions import describe, events_by_id
from nemledger.dispute.diffing import Diff, rehearsed_diff
from projections.causes.attribution import same_hold
from tariffs.exact import NO_MONEY, exact
from tariffs.statement import Carryover, Hold

MAX_DIFFS = 20


class AccountEffect(msgspec.Struct, frozen=True):
    """`statements` counts those that would change. `hold` is the account's afterwards."""

    account: str
    change: Decimal
    statements: int
    hold: Hold | None
    carried_before: Carryover | None = None
    carried_after: Carryover | None = None


class Preview(msgspec.Struct, frozen=True):
    """`events` are those not stored yet, each with its line in `descriptions`. `position` is for `confirm`.

    `accounts` lists every account that the events name or change, and `diffs` the first 20 in full.
    """

    events: list[AnyEvent]
    descriptions: list[str]
    change: Decimal
    accounts: list[AccountEffect]
    diffs: list[Diff]
    duplicates: int
    position: int
    warnings: tuple[str, ...]


@exact
def preview(ledger: Reader, events: Iterable[Submission], *, progress: Progress | None = None) -> Preview:
    """Checks the events as `append` does, and writes nothing."""
    batch = rehearse(ledger, numbered(events))
    book, staged = batch.book, list(batch.staged.values())
    named, names = {record.originator_id for record in staged}, sorted(_concerned(ledger, batch))
    known = events_by_id(book)
    effects: list[AccountEffect] = []
    diffs: list[Diff] = []
    for done, name in enumerate(names, 1):
        account = ledger.customer_generator(name)
        found = rehearsed_diff(account, batch, book)
        if account.id in named:
            known |= events_by_id(account)
        if account.id in named or found.statements or not same_hold(found.hold_before, found.hold_after):
            carried = found.carried_before, found.carried_after
            effects.append(AccountEffect(name, found.change, len(found.statements), found.hold_after, *carried))
            diffs += [found] if len(diffs) < MAX_DIFFS else []
        if progress:
            progress(done, len(names))
    return Preview(
        events=[record.event for record in staged],
        descriptions=[describe(record.event, known) for record in staged],
        change=sum((each.change for each in effects), NO_MONEY),
        accounts=effects,
        diffs=diffs,
        duplicates=batch.duplicates,
        position=batch.start,
        warnings=(*batch.warnings, *doubts_of(ledger, batch)),
    )


def confirm(
    ledger: Writer, events: Iterable[Submission], previewed_at: int, *, recorded_by: str | None = None
) -> Receipt:
    """Reader what `preview` showed at a position. Sending it again is harmless.

    Raises `VersionConflict` if an account that it concerns, or the rate book, has been written to since.
    """
    listed = [event for _, event in numbered(events)]
    with ledger.writing():
        moved = ledger.streams_written(position(ledger, previewed_at), position(ledger))
        if moved and (batch := rehearse(ledger, numbered(listed))).staged:
            streams = [RATE_BOOK, *map(account_stream, sorted(_concerned(ledger, batch)))]
            if stream := next((each for each in streams if each in moved), None):
                what = "the rate book" if stream == RATE_BOOK else f"account {quoted(account_of(stream))}"
                message = f"{what} changed at position {moved[stream]}, after the preview at position {previewed_at}"
                raise VersionConflict([Problem(message=message, cure="Look at the effect again, then confirm")])
        return append_numbered(ledger, numbered(listed), recorded_by=recorded_by)


def _concerned(ledger: Reader, batch: Batch) -> set[str]:
    """The accounts that a batch names, and every one that could be billed by what it does to the rate book."""
    book, names, subjects = batch.book, set(), set()
    for record in batch.staged.values():
        if record.originator_id != RATE_BOOK:
            names.add(account_of(record.originator_id))
        elif subject := book.subjects.get(record.event.id):
            subjects |= book.felt_through(subject)
    return names.union(*(ledger.users_of(kind, name) for kind, name in subjects))
