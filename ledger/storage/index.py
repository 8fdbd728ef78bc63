"""What a write must know across accounts: who uses each rate and program, and each program's kW.

Both tables are written in the same transaction as the events that they come from.
"""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from sqlalchemy import delete, insert, select

from ledger import capacity
from ledger.capacity import Timeline
from ledger.customer_generator import customer_generators_from
from ledger.ports import Use
from ledger.records import RATE_BOOK
from ledger.storage import tables
from ledger.storage.codec import from_entry
from ledger.storage.database import Database
from ledger.storage.log import Log, chunked
from tariffs.exact import tidy

_INDEXED_TOPICS = (
    "Interconnected",
    "RateChanged",
    "FacilityChanged",
    "ProgramChanged",
    "Terminated",
    "Voided",
)


def users_of(database: Database, kind: str, name: str) -> list[str]:
    query = select(tables.uses.c.account).where(tables.uses.c.kind == kind, tables.uses.c.name == name)
    with database.reading() as connection:
        return list(connection.scalars(query))


def timeline_of(database: Database, program: str) -> Timeline:
    table = tables.capacity
    with database.reading() as connection:
        found = connection.execute(select(table.c.day, table.c.change_kw).where(table.c.program == program))
        return {day: Decimal(kw) for day, kw in found}


def record(database: Database, uses: Iterable[Use], changes: Mapping[str, Timeline]) -> None:
    table = tables.capacity
    with database.reading() as connection:
        database.execute_many(f"INSERT INTO {tables.uses.name} VALUES (?, ?, ?) ON CONFLICT DO NOTHING", list(uses))
        for program, timeline in changes.items():
            for days in chunked(timeline, 500):
                chosen = (table.c.program == program, table.c.day.in_(days))
                found = connection.execute(select(table.c.day, table.c.change_kw).where(*chosen))
                totals = {day: Decimal(kw) for day, kw in found}
                connection.execute(delete(table).where(*chosen))
                capacity.add(totals, {day: timeline[day] for day in days})
                new = [{"program": program, "day": d, "change_kw": str(tidy(kw))} for d, kw in totals.items()]
                if new:
                    connection.execute(insert(table), new)


def _from_log(log: Log) -> tuple[set[Use], dict[str, Timeline]]:
    """What the two tables should hold."""
    uses: set[Use] = set()
    timelines: dict[str, Timeline] = {}
    entries = log.with_topics(_INDEXED_TOPICS)
    wanted = (from_entry(entry) for entry in entries if entry.originator_id != RATE_BOOK)
    for account in customer_generators_from(wanted):
        uses.update((kind, name, account.account) for kind, name in account.names_used())
        for program, timeline in capacity.timelines(account).items():
            capacity.add(timelines.setdefault(program, {}), timeline)
    return uses, timelines


def rebuild(log: Log) -> None:
    """The caller holds the write lock."""
    with log.database.reading() as connection:
        for table in (tables.uses, tables.capacity):
            table.create(connection, checkfirst=True)
            connection.execute(delete(table))
        uses, timelines = _from_log(log)
        record(log.database, sorted(uses), timelines)
