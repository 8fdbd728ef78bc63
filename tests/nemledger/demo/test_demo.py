from nemledger import Ledger
from tariffs.program import PRESETS
from tests.support import rate_book


def test_the_town_has_every_program_a_correction_and_a_termination(db):
    with Ledger(db, create=True) as ledger:
        built = ledger.demo()
        accounts = ledger.accounts().accounts

        assert {each.program for each in accounts} == {*PRESETS, "net-billing"}
        assert [each.account for each in accounts if each.status != "active"] == ["S-202"]
        assert (built.first_run.issued, built.second_run.revised) == (9 * 24 + 18, 5)
        assert ledger.audit().ok


def test_the_demo_can_be_run_twice(run):
    assert "Annual true-up" in run("demo").out
    run("correct", "read", "R-401/2025-09-10", "--delivered", "686", "--reason", "A trial", "--yes")

    assert "left as it is" in run("demo").out
    assert run("bill", "--json").json["revised"] == 4


def test_the_demo_catches_a_mistyped_read_and_doubts_nothing_else(run):
    shown = run("demo").out

    assert "4,540 kWh delivered is 10 times the account's usual use" in shown
    assert (shown.count("at stake"), shown.count("doubted")) == (1, 0)
    assert "leaves 1 account for later" in shown


def test_the_demo_stays_out_of_a_real_ledger(ledger, run):
    ledger.append(rate_book())

    assert "already holds other events" in run("demo", exits=2).err
    assert ledger.position() == 2
