"""A run is a thing: it has an id and a total, and both follow from the log alone."""

import io
from pathlib import Path

import pytest

from nemledger import Damaged, Ledger, NotFound, Refused
from nemledger.office import billing
from projections.cache import run_list
from tests.formats import stored
from tests.office import Customer, money
from tests.support import interconnected, rate_book, read


def open_accounts(ledger, names="ABC"):
    """Each owes $30 for January."""
    ledger.append(rate_book("biggs"))
    for name in names:
        ledger.append([interconnected(name, program="biggs"), read("2024-01-01", "2024-02-01", 100, account=name)])


def listed(ledger):
    return [(run.run, run.recorded_by, run.bills, str(run.total)) for run in ledger.runs()]


def execute(ledger, sql):
    with ledger.database.writing() as connection:
        connection.exec_driver_sql(sql)


@pytest.fixture
def one_account_at_a_time(monkeypatch):
    monkeypatch.setattr(billing, "ACCOUNTS_PER_PARTITION", 1)


def test_a_run_has_an_id_and_a_total_and_a_run_that_writes_nothing_has_no_id(either_ledger):
    open_accounts(either_ledger)

    rehearsal, run, again = (either_ledger.bill(dry_run=dry, recorded_by="ann") for dry in (True, False, False))

    assert [(each.run, str(each.total)) for each in (rehearsal, run, again)] == [
        (None, "90.00"), (9, "90.00"), (None, "0.00"),
    ]  # fmt: skip
    assert listed(either_ledger) == [(9, "ann", 3, "90.00")]


def test_a_runs_total_is_what_it_added_to_the_balance_after_write_offs():
    home = Customer("biggs", rules={"back_billing_limit": 1})
    home.reads([100, 100])
    before = home.billed().balance
    home.correct("2020-02-01", 500)
    home.correct("2020-03-01", 150)

    run = home.ledger.bill()

    assert run.total == home.billed().balance - before == home.ledger.runs()[-1].total == money("10.00")


def test_two_runs_that_race_each_keep_their_own_bills(ledger, one_account_at_a_time):
    open_accounts(ledger)

    def overtake(done, _):
        if done == 1:
            ledger.bill(["B"], recorded_by="bob")

    ledger.bill(recorded_by="ann", progress=overtake)

    assert listed(ledger) == [(9, "ann", 2, "60.00"), (10, "bob", 1, "30.00")]
    assert ledger.audit().ok


def test_a_run_that_is_stopped_midway_has_what_it_stored(ledger, one_account_at_a_time):
    open_accounts(ledger)

    def stop(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ledger.bill(recorded_by="ann", progress=stop)

    assert listed(ledger) == [(9, "ann", 1, "30.00")]
    ledger.bill(recorded_by="ann")
    assert listed(ledger) == [(9, "ann", 1, "30.00"), (10, "ann", 2, "60.00")]


def test_a_run_that_is_made_during_a_rebuild_is_listed(ledger, monkeypatch):
    open_accounts(ledger)
    ledger.bill(["A"], recorded_by="ann")
    tally = run_list.tally

    def overtaken(*arguments):
        monkeypatch.undo()
        found = tally(*arguments)
        ledger.bill(recorded_by="bob")
        return found

    monkeypatch.setattr(run_list, "tally", overtaken)
    ledger.rebuild()

    assert [(run.run, run.bills) for run in run_list.stored(ledger)] == [(9, 1), (10, 2)]


def test_runs_move_with_an_exported_log(town, tmp_path):
    town.export_log(tmp_path / "log.jsonl")
    with Ledger(":memory:", create=True) as copy:
        copy.import_log(tmp_path / "log.jsonl")

        assert copy.runs() == town.runs() != []


def test_the_bills_of_the_first_release_fall_into_runs(db):
    with Ledger(stored.restore(Path(stored.__file__).with_name("0001-office"), db)) as old:
        bills = [bill for account in old.all_bills() for bill in account.bills]
        before_any_write = old.runs()
        old.bill()

        assert len(before_any_write) == len({bill.as_of for bill in bills}) > 1
        assert sum(run.bills for run in before_any_write) == len(bills)
        assert old.runs() == before_any_write
        last = old.report("register")
        assert last.totals["posted"] == before_any_write[-1].total
        assert old.mail("last", io.BytesIO()).envelopes == len({row["account"] for row in last.records})


@pytest.mark.parametrize(
    "damage", ["DELETE FROM nemledger_runs WHERE run = 9", "UPDATE nemledger_runs SET position = position + 1"]
)
def test_an_audit_finds_a_damaged_list_of_runs_and_a_rebuild_mends_it(ledger, damage):
    open_accounts(ledger)
    ledger.bill(["A"])
    ledger.bill()
    sound = ledger.runs()
    execute(ledger, damage)

    assert ["list of runs" in failure.detail for failure in ledger.audit().failures] == [True]
    ledger.rebuild()
    assert (ledger.runs(), ledger.audit().ok) == (sound, True)


def test_an_unreadable_list_of_runs_names_the_cure(ledger):
    open_accounts(ledger)
    ledger.bill()
    execute(ledger, "UPDATE nemledger_runs SET summary = x'00'")

    with pytest.raises(Damaged, match="nemledger rebuild"):
        ledger.runs()


def test_a_run_is_named_by_its_number_or_as_the_last(ledger):
    open_accounts(ledger)
    with pytest.raises(NotFound, match="no billing run"):
        ledger.report("register", run="last")
    ledger.bill()

    assert [len(ledger.report("register", run=name).rows) for name in ("last", "9", 9)] == [3, 3, 3]
    with pytest.raises(NotFound, match="no run 10"):
        ledger.report("register", run=10)
    with pytest.raises(Refused, match="not a run"):
        ledger.report("register", run="March")


def test_the_commands(run, ledger):
    open_accounts(ledger)

    assert "It would post $90.00." in run("bill", "--dry-run").out
    assert "Run 9 posted $90.00." in run("bill").out
    assert {"run": 9, "bills": 3, "total": "90.00"}.items() <= run("runs", "--json").json.items()
    assert "$90.00" in run("runs").out
