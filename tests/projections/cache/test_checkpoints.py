"""A checkpoint is a cache: it spares work, and nothing that happens to it can change a bill."""

from datetime import date
from itertools import pairwise

import msgspec
import pytest

from ledger.storage import checkpoints, tables
from nemledger import Ledger
from projections.bills.issued import balance_of
from projections.cache.checkpoints import recent_accounts
from tariffs.calendar import add_months
from tests.nemledger.evidence.tampering import sql
from tests.office import Customer, money
from tests.support import interconnected, rate_book, read

TABLE = tables.account_checkpoints.name


def three_years(**rules):
    """Read on the first of each month from 2020, with a true-up each January."""
    home = Customer("stockton", rules=rules)
    for _ in range(12):
        home.reads([-50, 120, 80])
        home.ledger.bill()
    return home


def loaded(ledger, **wanted):
    (account,) = recent_accounts(ledger, ["A"], ledger.position(), **wanted)
    return account


def starts_on(ledger, **wanted):
    checkpoint = loaded(ledger, **wanted).checkpoint
    return checkpoint and str(checkpoint.day)


def days(ledger):
    return [str(checkpoint.day) for checkpoint in ledger.checkpoints_of(["A"]).get("A", ())]


def test_a_month_reads_as_little_in_year_five_as_in_year_two():
    home, events_read = Customer("stockton"), []
    for _ in range(60):
        home.read(100)
        home.record("PaymentReceived", date=home.last_read, amount="30.00")
        events_read.append(len(loaded(home.ledger).records))
        home.ledger.bill()

    assert events_read[48:] == events_read[12:24]
    assert max(events_read) == 21
    assert days(home.ledger) == ["2024-07-01", "2024-01-01", "2023-07-01"]
    assert home.ledger.audit().ok


def test_a_program_that_never_settles_has_checkpoints_too():
    assert starts_on(three_years(settlement="none").ledger) == "2022-07-01"


@pytest.mark.parametrize(
    ("read_date", "start"),
    [("2022-09-01", "2022-07-01"), ("2022-08-01", "2022-01-01"), ("2021-12-01", "2021-07-01"), ("2020-05-01", None)],
)
def test_a_correction_falls_back_to_a_checkpoint_that_it_cannot_reach(read_date, start):
    home = three_years()
    home.correct(read_date, 500)
    assert starts_on(home.ledger) == start

    home.read(100)
    assert home.billed().balance == sum(statement.total for statement in home.statements)
    assert starts_on(home.ledger) == "2023-01-01"


def test_a_late_price_or_a_voided_payment_falls_back_as_well():
    home = three_years()
    payment = home.record("PaymentReceived", date="2021-10-05", amount="40.00")
    home.read(100)
    home.billed()
    home.publish("2023-06-01", surplus_rate="0.07")
    assert starts_on(home.ledger) == "2023-01-01"

    home.record("Voided", voids=payment)
    assert starts_on(home.ledger) == "2022-07-01"

    home.publish("2022-03-01", surplus_rate="0.07")
    assert starts_on(home.ledger) == "2022-01-01"
    assert balance_of(loaded(home.ledger)).balance == home.ledger.bills("A").balance


def test_a_reader_gets_the_days_and_positions_that_it_asks_for():
    ledger = three_years().ledger

    assert starts_on(ledger, since=date(2022, 7, 1)) == "2022-01-01"
    assert starts_on(ledger, after=ledger.position() - 7) == "2022-01-01"
    assert loaded(ledger).reads_with_history()[0].end == date(2021, 6, 1)


def test_remembered_reads_have_totals_for_their_intervals():
    home = Customer("stockton", rules={"timezone": "Etc/GMT+8"})
    for _ in range(8):
        hours = (add_months(home.last_read, 1) - home.last_read).days * 24
        home.read(intervals={"minutes": 60, "delivered_wh": [500] * hours, "received_wh": [125] * hours})
    home.billed()

    january = loaded(home.ledger).reads_with_history()[0]
    assert (january.delivered_kwh, january.received_kwh, january.intervals) == (372, 93, None)


def two_homes(ledger, kwh):
    months = [add_months(date(2020, 1, 1), month) for month in range(10)]
    ledger.append(rate_book())
    for account, used in (("A", kwh), ("B", 900)):
        reads = [read(start, end, used, account=account) for start, end in pairwise(months)]
        ledger.append([interconnected(account, "2020-01-01"), *reads])
    ledger.bill()
    return ledger


def row_of(ledger, account):
    return checkpoints.Stored(
        *next(ledger.event_log.query_names(f"{checkpoints.SELECT} WHERE account IN ({{names}})", [account]))
    )


def put(ledger, row, **changed):
    row = msgspec.structs.replace(row, **changed)
    statement = f"UPDATE {TABLE} SET day = ?, position = ?, state = ?, digest = ? WHERE account = 'A'"
    sql(ledger, statement, row.day, row.position, row.state, row.digest)


def resealed(ledger, old, new):
    """As someone would who knows how the digest is made."""
    row = row_of(ledger, "A")
    assert old in row.state
    renewal = checkpoints.Renewal(date.min, row.day, row.state.replace(old, new))
    with ledger.writing():
        checkpoints.save(ledger.event_log, {"A": renewal}, row.position)


DAMAGE = {
    "a figure": lambda ledger, row: put(ledger, row, state=row.state.replace(b'"180.00"', b'"18.00"')),
    "cut short": lambda ledger, row: put(ledger, row, state=row.state[:40]),
    "its day": lambda ledger, row: put(ledger, row, day="2020-08-01"),
    "its position": lambda ledger, row: put(ledger, row, position=row.position - 1),
    "a position to come": lambda ledger, row: put(ledger, row, position=row.position + 1),
    "another account's": lambda ledger, row: put(ledger, row_of(ledger, "B")),
    "another ledger's": lambda ledger, row: put(ledger, row_of(two_homes(Ledger(":memory:", create=True), 7), "A")),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_checkpoint_is_never_billed_from_and_the_audit_names_it(either_ledger, damage):
    ledger = two_homes(either_ledger, 100)
    DAMAGE[damage](ledger, row_of(ledger, "A"))
    (failure,) = ledger.audit().failures
    assert (failure.kind, failure.account) == ("derived", "A")

    ledger.append([read("2020-10-01", "2020-11-01", 100)])
    assert starts_on(ledger) is None
    ledger.bill()

    assert ledger.accounts().accounts[0].balance == money("300.00")
    assert ledger.audit().ok


def test_the_audit_makes_each_checkpoint_again_and_rebuild_mends_it(ledger):
    resealed(two_homes(ledger, 100), b'"180.00"', b'"18.00"')

    (failure,) = ledger.audit().failures
    assert "The checkpoint of 'A' on '2020-07-01' is not what the log" in failure.detail.replace('"', "'")
    ledger.rebuild()
    assert ledger.audit().ok
    assert days(ledger) == ["2020-07-01"]


def test_a_checkpoint_from_other_code_is_not_used_and_is_no_fault(ledger):
    resealed(two_homes(ledger, 100), b'"code":"', b'"code":"0')

    assert starts_on(ledger) is None
    assert ledger.audit().ok


def test_the_audit_finds_a_checkpoint_of_no_account_and_a_lost_table(ledger):
    sql(two_homes(ledger, 100), f"UPDATE {TABLE} SET account = 'Z' WHERE account = 'A'")
    assert [failure.account for failure in ledger.audit().failures] == ["Z"]

    sql(ledger, f"DROP TABLE {TABLE}")
    assert TABLE in ledger.audit().failures[0].detail
    ledger.rebuild()
    assert ledger.audit().ok
