"""Check the tables that are made from the log against it. One that is merely behind is not at fault."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any

from ledger import capacity
from ledger.admission.checks.values import is_name
from ledger.capacity import Timeline
from ledger.errors import quoted
from ledger.ports import Use
from ledger.storage import tables
from ledger.storage.database import Database
from nemledger.evidence.findings import Failure
from nemledger.evidence.schema import is_intact
from nemledger.evidence.stored import Span, last_position, query, within
from projections.bills.verification import Folds
from projections.cache import read_model
from projections.cache.summary import summarise
from projections.fold.editions import current_edition
from tariffs.exact import tidy

_FIELDS = [column.name for column in tables.accounts.c]


def derived_failure(what: str, account: object = None) -> Failure:
    name = account if isinstance(account, str) and is_name(account) else None
    return Failure(kind="derived", account=name, detail=f"{what}. `nemledger rebuild` makes it again.")


class Indexes:
    """The tables of uses and capacity, read at one instant with the end of the log, and ticked off against it."""

    def __init__(self, database: Database) -> None:
        self.lost = [table for table in tables.DERIVED if database.has(table) and not is_intact(database, table)]
        self._uses: dict[tuple[Any, Any], set[Any]] = {}
        self._capacity: dict[tuple[str, str], str] = {}
        self._timelines: dict[str, Timeline] = {}
        with _one_instant(database):
            self.position = last_position(database)
            if tables.uses not in self.lost:
                for kind, name, account in query(database, f"SELECT kind, name, account FROM {tables.uses.name}"):
                    self._uses.setdefault((kind, name), set()).add(account)
            if tables.capacity not in self.lost:
                found = query(database, f"SELECT program, day, change_kw FROM {tables.capacity.name}")
                self._capacity = {(str(program), str(day)): kw for program, day, kw in found}

    def tick_off(self, uses: Iterable[Use], timelines: Mapping[str, Timeline]) -> Iterator[Failure]:
        for program, timeline in timelines.items():
            capacity.add(self._timelines.setdefault(program, {}), timeline)
        for kind, name, account in uses:
            if account in (users := self._uses.get((kind, name), set())):
                users.remove(account)
            elif tables.uses not in self.lost:
                yield derived_failure(f"The table of uses lacks {kind} {quoted(name)} for {quoted(account)}", account)

    def left_over(self) -> Iterator[Failure]:
        """Once every account has been ticked off."""
        for (kind, name), accounts in self._uses.items():
            for account in sorted(accounts, key=str):
                what = f"The table of uses gives {quoted(account)} the {quoted(kind)} {quoted(name)}"
                yield derived_failure(f"{what}, and the log does not", account)
        if tables.capacity in self.lost:
            return
        due = {(name, str(day)): kw for name, timeline in self._timelines.items() for day, kw in timeline.items()}
        for program, day in sorted(due.keys() | self._capacity.keys()):
            stored, logged = self._capacity.get((program, day), "0"), str(tidy(due.get((program, day), Decimal(0))))
            if stored != logged:
                what = f"The table of capacity changes {quoted(program)} by {quoted(stored)} kW on {quoted(day)}"
                yield derived_failure(f"{what}, and the log by {logged}")


def checkpoint_failures(database: Database) -> Iterator[Failure]:
    for position, edition in _checkpoint(database):
        if type(position) is not int or not 0 <= position <= last_position(database):
            yield derived_failure(f"The list of accounts claims position {quoted(position)}, which the log lacks")
        if type(edition) is not int:
            yield derived_failure(f"The list of accounts claims edition {quoted(edition)}, which is no number")
        elif edition > current_edition():
            detail = f"The list of accounts is kept under edition {edition} of the rules. Upgrade nemledger."
            yield Failure(kind="derived", detail=detail)


class Summaries:
    """The read model's rows for a span of accounts. Those of an older edition are never served, so they are skipped."""

    def __init__(self, database: Database, span: Span, through: int) -> None:
        self._database, self._through = database, through
        condition, ends = within("account", span)
        # Before and after, because a rebuild may empty the table meanwhile.
        checkpoints = [_reached(database)]
        found = query(database, f"SELECT {', '.join(_FIELDS)} FROM {tables.accounts.name} WHERE {condition}", *ends)
        checkpoints.append(_reached(database))
        self._rows = {} if None in checkpoints else {row[0]: dict(zip(_FIELDS, row, strict=True)) for row in found}
        self._reached = min(through, *(position or 0 for position in checkpoints))

    def check(self, folds: Folds, after: int = 0) -> Iterator[Failure]:
        """A row that reflects nothing past the position `after` is not made again."""
        account = folds.account
        row, first = self._rows.pop(account.account, None), account.records[0].position
        if row is None:
            if first <= self._reached:
                yield derived_failure(f"The list of accounts lacks {quoted(account.account)}", account.account)
            return
        position = row["position"]
        if type(position) is not int or not first <= position <= self._through:
            yield from self._stray(row)
            return
        # The checkpoint vouches for a row beyond its own position.
        has_news = position < self._reached and (
            account.position > position or folds.reach_between(position, self._reached)
        )
        if position <= after and not has_news:
            return
        for at in (self._reached, position) if has_news else (position,):
            due = _row_at(folds, at) | {"position": position}
            if due != row and (fields := [name for name in _FIELDS if _plain(due[name]) != _plain(row[name])]):
                what = f"The list of accounts has {quoted(account.account)} otherwise than the log at position {at}"
                yield derived_failure(f"{what} ({', '.join(fields)})", account.account)
                return

    def left_over(self) -> Iterator[Failure]:
        for row in self._rows.values():
            yield from self._stray(row)

    def _stray(self, row: dict[str, Any]) -> Iterator[Failure]:
        """A row that was written since the audit began is left to the next one."""
        name, position = row["account"], row["position"]
        if type(position) is not int or not self._through < position <= last_position(self._database):
            what = f"The list of accounts has {quoted(name)} at position {quoted(position)}, and the log does not"
            yield derived_failure(what, name)


def _row_at(folds: Folds, position: int) -> dict[str, Any]:
    account, book = folds.account.as_of(position), folds.book.as_of(position)
    now = folds.at(position, current_edition())
    return read_model.row_of(summarise(account, book, now, folds.unposted(position)), position)


def _plain(value: object) -> object:
    return str(value) if isinstance(value, date) else value


def _checkpoint(database: Database) -> list[Any]:
    sql = f"SELECT position, edition FROM {tables.checkpoints.name} WHERE name = ?"
    return query(database, sql, tables.accounts.name)


def _reached(database: Database) -> int | None:
    current = [position for position, edition in _checkpoint(database) if edition == current_edition()]
    return current[0] if current and type(current[0]) is int else None


@contextmanager
def _one_instant(database: Database) -> Iterator[None]:
    with database.reading() as connection:
        if database.is_writing:
            yield
            return
        driver: Any = connection.connection.driver_connection
        driver.execute("BEGIN" if database.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        try:
            yield
        finally:
            driver.rollback()
