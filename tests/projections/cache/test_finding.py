"""What the desk asks for must not read the whole town. SQLite's own count of its steps shows it, with no clock."""

from datetime import date

import pytest

from benchmarks import town
from nemledger import AccountFilter, DirectoryEntry, Ledger
from nemledger.accounts.directory import store_entries

LONG_AGO = date(2000, 1, 1)
ASKED = [
    (AccountFilter(status="held"), "account"),
    (AccountFilter(outdated=True), "account"),
    (AccountFilter(true_up_by=LONG_AGO), "next_true_up"),
    (AccountFilter(deadline_from=LONG_AGO, deadline_by=LONG_AGO), "election_deadline"),
    (AccountFilter(refund_due=True), "refund_due"),
    (AccountFilter(search="maria okafor"), "account"),
    (AccountFilter(search="a 000003"), "account"),
]


def steps_of(ledger, where, order):
    steps = []
    with ledger.database.reading() as connection:
        connection.connection.driver_connection.set_progress_handler(lambda: steps.append(1), 1)
        ledger.accounts(where, order=order, limit=1)
    return len(steps)


@pytest.fixture(scope="module")
def towns():
    with Ledger(":memory:", create=True) as small, Ledger(":memory:", create=True) as large:
        for ledger, size in ((small, 5), (large, 200)):
            ledger.append(town.events(size, reads=0))
            ledger.bill()
            names = ["Maria Okafor", *["Li Ng"] * (size - 1)]
            store_entries(ledger, map(DirectoryEntry, map(town.account_name, range(size)), names))
        yield small, large


@pytest.mark.parametrize(("where", "order"), ASKED)
def test_forty_times_the_accounts_take_no_more_steps(towns, where, order):
    few, many = (steps_of(ledger, where, order) for ledger in towns)

    assert many < few + 100
