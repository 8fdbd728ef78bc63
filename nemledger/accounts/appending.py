"""Append a batch of events: all of it, or none."""

import getpass
import os
from collections.abc import Iterable, Mapping
from contextlib import closing, nullcontext
from datetime import UTC, date, datetime

import msgspec
from sqlalchemy import Connection

from ledger.admission.batch import Author, Batch
from ledger.admission.checks.values import Faults
from ledger.admission.parsed import Parsed
from ledger.admission.parsing import Submission
from ledger.errors import Refused, refusal
from ledger.events import Event
from ledger.ports import Reader, Writer
from ledger.storage.application import Store
from nemledger.accounts.looking import doubts_of
from nemledger.common.logs import log
from tariffs.exact import exact

# Each event with the line of the sender's file that it came from.
Numbered = Iterable[tuple[int, Submission]]


class Receipt(msgspec.Struct, frozen=True):
    """`position` is the end of the log. After a dry run it has not moved, and `appended` is what would be."""

    appended: int
    duplicates: int
    position: int
    warnings: tuple[str, ...] = ()


def append(
    ledger: Store,
    events: Iterable[Submission],
    *,
    recorded_by: str | None = None,
    expected_versions: Mapping[str, int] | None = None,
    dry_run: bool = False,
    connection: Connection | None = None,
) -> Receipt:
    """Store events, given as event objects, dicts or lines of JSON. Raises `Refused`, with nothing stored.

    `expected_versions` gives the version that each named account must still be at. With `connection`,
    the events commit or roll back with the caller's own transaction on the same database.
    """
    with nullcontext() if connection is None else ledger.database.joining(connection):
        return append_numbered(
            ledger,
            numbered(events),
            recorded_by=recorded_by,
            expected_versions=expected_versions,
            dry_run=dry_run,
        )


@exact
def append_numbered(
    ledger: Writer,
    events: Numbered,
    *,
    recorded_by: str | None = None,
    expected_versions: Mapping[str, int] | None = None,
    dry_run: bool = False,
    is_import: bool = False,
) -> Receipt:
    """An import is warned of its doubts however long it is."""
    if dry_run:
        batch = rehearse(ledger, events, expected_versions)
    else:
        author = author_or_system_user(recorded_by)
        with closing(Parsed(events)) as parsed, ledger.writing():
            batch = Batch(ledger, parsed, Author(ledger, author), today())
            batch.submit(expected_versions)
        log("appended", appended=batch.position - batch.start, duplicates=batch.duplicates, position=batch.position)
    warnings = (*batch.warnings, *doubts_of(ledger, batch, however_long=is_import))
    return Receipt(batch.position - batch.start, batch.duplicates, batch.start if dry_run else batch.position, warnings)


@exact
def rehearse(ledger: Reader, events: Numbered, expected_versions: Mapping[str, int] | None = None) -> Batch:
    """Check events as `append` does, with no lock and no write. The batch holds the state after them."""
    with closing(Parsed(events)) as parsed, ledger.reading():
        batch = Batch(ledger, parsed, None, today())
        batch.submit(expected_versions)
    return batch


def numbered(events: Iterable[Submission]) -> Numbered:
    if isinstance(events, (Event, Mapping, str, bytes)) or not isinstance(events, Iterable):
        raise refusal("a batch is a list of events", "Wrap one event in a list, or use append_file for a file")
    return enumerate(events, 1)


def author_or_system_user(recorded_by: str | None) -> str:
    if recorded_by is None:
        try:
            recorded_by = getpass.getuser()
        except (KeyError, OSError, ImportError):
            # Windows has neither numbers for its users nor a module to look them up.
            recorded_by = f"uid {os.getuid()}" if hasattr(os, "getuid") else "unknown user"
    faults = Faults()
    if not faults.name("recorded_by", recorded_by):
        raise Refused(faults.problems)
    return recorded_by


def today() -> date:
    return datetime.now(UTC).date()
