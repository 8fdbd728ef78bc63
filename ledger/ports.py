"""What a use case may ask of a ledger, with no word of how it is stored.

Only code whose job is the storage itself (an audit, a backup, a derived table) takes the `Store` behind these.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Protocol, TypeVar

from ledger.capacity import Timeline
from ledger.checkpoint import Checkpoint
from ledger.customer_generator import CustomerGenerator
from ledger.directory import DirectoryEntry
from ledger.rate_book import RateBook
from ledger.records import Entry, Recorded

# ("rate" or "program", its name, an account).
Use = tuple[str, str, str]
T = TypeVar("T")


class Directory(Protocol):
    """What is kept beside the log. Each write takes the lock, or joins the transaction that has it."""

    def entries(self, accounts: Collection[str]) -> dict[str, DirectoryEntry]:
        """Those of these accounts that have one."""

    def store(self, entries: Mapping[str, DirectoryEntry | None]) -> None:
        """Each in place of the account's old one, whose text is erased."""

    def erase(self, account: str) -> None:
        """Raises `Busy` if a trace of the text may be left."""

    def setting(self, name: str, kind: type[T]) -> T | None: ...

    def store_setting(self, name: str, value: object) -> None:
        """Anything that can be JSON. None takes the setting away."""


class Reader(Protocol):
    @property
    def directory(self) -> Directory: ...

    def reading(self) -> AbstractContextManager[object]:
        """Keeps one connection for several questions."""

    def last_position(self) -> int: ...

    def position_at(self, microseconds: int) -> int:
        """The last position recorded at or before a time."""

    def record_at(self, position: int) -> Recorded | None: ...

    def records_with_ids(self, ids: Collection[str]) -> list[Recorded]: ...

    def records_after(self, position: int, limit: int, topics: Collection[str] = ()) -> list[Recorded]: ...

    def records_of(self, streams: Collection[str]) -> Iterator[Recorded]:
        """Each stream's records together, in order."""

    def account_names(self, through: int) -> list[str]:
        """Every account that the log knew at a position, in order."""

    def accounts_near(self, name: str, count: int) -> list[str]:
        """The accounts that come just before and after a name: as many as `count` on each side."""

    def stream_versions(self, streams: Collection[str]) -> dict[str, int]:
        """The version of each of these streams that exists."""

    def streams_written(self, after: int, through: int) -> dict[str, int]:
        """For each stream written to in a stretch of the log, its last position there."""

    def rate_book(self) -> RateBook: ...

    def customer_generator(self, account: str) -> CustomerGenerator:
        """One with no events if the log does not know the account."""

    def customer_generators(self, accounts: Collection[str]) -> Iterator[CustomerGenerator]:
        """Each of these accounts that the log knows, a few at a time."""

    def checkpoints_of(self, accounts: Collection[str]) -> Mapping[str, Iterator[Checkpoint]]:
        """The undamaged ones that this code made, newest first. Later events may have overtaken them."""

    def records_from(self, starts: Mapping[str, Checkpoint | None], at: int) -> dict[str, list[Recorded]]:
        """For each of a few accounts, its records up to a position, but for those that its checkpoint leaves out."""

    def users_of(self, kind: str, name: str) -> list[str]:
        """Every account whose events have ever named this rate or program."""

    def capacity_of(self, program: str) -> Timeline: ...


class Writer(Reader, Protocol):
    def writing(self) -> AbstractContextManager[object]:
        """A transaction that holds the write lock. Inside another, it is a savepoint."""

    def record(self, entries: Iterable[Entry], recorded_by: str) -> None: ...

    def record_uses(self, uses: Iterable[Use], capacity: Mapping[str, Timeline]) -> None:
        """Keeps `users_of` and `capacity_of` current, in the transaction of the events that change them."""
