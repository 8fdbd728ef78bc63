"""The table of billing runs. It may be behind the log, so a reader adds the bills that came after its last."""

from collections.abc import Iterator
from typing import Any

import msgspec
from sqlalchemy import Select, delete, select

from ledger.errors import Damaged
from ledger.records import Recorded
from ledger.storage import codec
from ledger.storage.application import Store
from ledger.storage.tables import runs
from projections.bills.runs import TOPICS, Run, tally
from tariffs.exact import exact

_encode, _decode = msgspec.json.encode, msgspec.json.Decoder(Run).decode


def every_run(store: Store) -> list[Run]:
    """Oldest first."""
    unsaved = _unsaved(store)
    found = {run.run: run for run in stored(store)} | unsaved
    return [found[id] for id in sorted(found)]


def find(store: Store, id: int) -> Run | None:
    return _unsaved(store).get(id) or _one(store, id)


def catch_up(store: Store) -> None:
    _save(store, _unsaved(store))


@exact
def rebuild(store: Store) -> None:
    """The table is never seen empty, for a run that saved its own row then would hide all those before it."""
    found = tally(written(store, 0))
    with store.database.writing() as connection:
        runs.create(connection, checkfirst=True)
        connection.execute(delete(runs))
        _save(store, found)
        catch_up(store)


def written(store: Store, after: int, through: int | None = None) -> Iterator[Recorded]:
    """The events of a stretch of the log that a run may have written."""
    return map(codec.from_row, store.event_log.rows(after, through, topics=TOPICS))


def stored(store: Store, query: Select[Any] | None = None) -> list[Run]:
    if not store.database.has(runs):
        return []
    with store.database.reading() as connection:
        rows = connection.execute(select(runs) if query is None else query).all()
    try:
        found = [_decode(row.summary) for row in rows]
        if [(run.run, run.position) for run in found] == [(row.run, row.position) for row in rows]:
            return found
    except (msgspec.MsgspecError, TypeError, ValueError):
        pass
    raise Damaged("The list of runs cannot be read. Run `nemledger rebuild`.")


@exact
def _unsaved(store: Store) -> dict[int, Run]:
    latest = next(iter(stored(store, select(runs).order_by(runs.c.position.desc()).limit(1))), None)
    return tally(written(store, latest.position if latest else 0), latest, lambda id: _one(store, id))


def _one(store: Store, id: int) -> Run | None:
    return next(iter(stored(store, select(runs).where(runs.c.run == id))), None)


def _save(store: Store, found: dict[int, Run]) -> None:
    """The log was read without the lock, so a row never gives way to one from an earlier position."""
    if found:
        statement = store.database.upsert(runs)
        newer = {"position": statement.excluded.position, "summary": statement.excluded.summary}
        is_newer = runs.c.position < statement.excluded.position
        statement = statement.on_conflict_do_update(index_elements=["run"], set_=newer, where=is_newer)
        rows = [{"run": id, "position": run.position, "summary": _encode(run)} for id, run in found.items()]
        with store.database.writing() as connection:
            connection.execute(statement, rows)
