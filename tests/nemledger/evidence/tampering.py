"""What someone with the database's keys could do to a ledger, and a small ledger to do it to."""

import msgspec

from ledger.storage import chain, tables
from tests.support import flat_schedule, interconnected, rate_book, read

EVENTS = tables.events.name
ODD = '<b>&"=1+1/../é'
MONTHS = ["2024-01-01", "2024-02-01", "2024-03-01", "2024-04-01"]


def three_homes(ledger):
    """A and B are on rate R, and the odd one on its own. Each has three bills, and two of A's are revised.

    The events end at position 16, their bills at 25, the correction is at 26, and the log ends at 28.
    """
    other = {"type": "RatePublished", "id": "other", "rate": "O", "effective": "2000-01-01"}
    events = [*rate_book(), other | {"schedule": flat_schedule("0.30")}]
    for account, rate in (("A", "R"), ("B", "R"), (ODD, "O")):
        events.append(interconnected(account, rate=rate))
        events += [read(MONTHS[n], MONTHS[n + 1], 100 + n, account=account) for n in range(3)]
    events.append({"type": "PaymentReceived", "id": "paid", "account": "A", "date": "2024-02-20", "amount": "30.00"})
    ledger.append(events, recorded_by="billing system")
    ledger.bill()
    ledger.append([read(MONTHS[1], MONTHS[2], 51, id="reread", replaces="A-2024-03-01")])
    ledger.bill()
    return ledger


def sql(ledger, statement, *parameters):
    with ledger.database.writing() as connection:
        text = statement if ledger.database.is_sqlite else statement.replace("?", "%s")
        connection.connection.driver_connection.execute(text, parameters)


def tamper(ledger, statement, *parameters):
    """Go round the triggers, and put them back."""
    if not ledger.database.is_sqlite:
        sql(ledger, f"ALTER TABLE {EVENTS} DISABLE TRIGGER ALL")
        sql(ledger, statement, *parameters)
        sql(ledger, f"ALTER TABLE {EVENTS} ENABLE TRIGGER ALL")
        return
    with ledger.database.reading() as connection:
        triggers = connection.exec_driver_sql("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").all()
    for name, _ in triggers:
        sql(ledger, f"DROP TRIGGER {name}")
    sql(ledger, statement, *parameters)
    for _, definition in triggers:
        sql(ledger, definition)


def position_of(ledger, id):
    return ledger.event_log.with_ids([id])[0].position


def set_column(ledger, position, column, value):
    tamper(ledger, f"UPDATE {EVENTS} SET {column} = ? WHERE position = ?", value, position)


def edit_event(ledger, id, old, new):
    row = ledger.event_log.row(position_of(ledger, id))
    assert old in row.state
    set_column(ledger, row.position, "state", row.state.replace(old, new))
    return row.position


def with_fresh_chain(rows):
    previous = chain.GENESIS
    for row in rows:
        previous = chain.hash_of(row, previous)
        yield msgspec.structs.replace(row, hash=previous)


def forge(ledger, change=list):
    """Rewrite the log with a fresh chain. `change` takes its rows, and gives the new ones."""
    rows = list(with_fresh_chain(change(list(ledger.event_log.rows()))))
    tamper(ledger, f"DELETE FROM {EVENTS}")
    with ledger.database.writing():
        ledger.event_log.insert([msgspec.structs.astuple(row) for row in rows])


def bills_named(found):
    return {failure.bill for failure in found.failures if failure.bill}


def bills_of(account, *months):
    return {f"{account}/2024-{month:02}-01" for month in months}
