import json
import os
import pty
import subprocess

import jsonschema_rs
import pytest

from cli.main import COMMANDS
from nemledger.demo.town import town as demo_events
from tests.support import NEMLEDGER, interconnected, jsonl, rate_book, read

EVENTS = [*rate_book(), interconnected(), read("2024-01-01", "2024-02-01", 300, 100)]


def test_append_bill_and_read_back(run):
    assert run("append", "-", "--json", stdin=jsonl(EVENTS)).json["appended"] == 4
    assert run("bill", "--json").json.items() >= {"issued": 1, "held": 0, "position": 5}.items()
    (bill,) = run("bills", "A", "--json").json["bills"]

    assert bill.items() >= {"bill": "A/2024-02-01", "revision": 1, "position": 5, "as_of": 4, "posted": "50.00"}.items()
    assert run("statements", "--all", "--json").json["statements"] == [bill["statement"]]
    assert "200 kWh × $0.20" in run("statements", "A").out
    assert "amount due $50.00" in run("bills", "A").out
    assert "as of position 3" in run("statements", "A", "--as-of", 3).out


def test_a_held_account_exits_1_with_its_cure(run):
    run("append", "-", stdin=jsonl([*EVENTS, read("2024-03-01", "2024-04-01")]))

    assert "Append the missing read" in " ".join(run("bill", exits=1).out.split())


@pytest.mark.parametrize(
    "command",
    [
        ["statements", "--all"],
        ["bills", "A"],
        ["history", "A"],
        ["accounts"],
        ["audit"],
        ["bill"],
        ["rebuild"],
        ["append", "absent.jsonl"],
        ["append", "-"],
    ],
)
def test_no_ledger_is_left_behind_by_a_reader_or_a_refusal(run, tmp_path, command):
    assert run(*command, stdin="rubbish", exits=2).err
    assert list(tmp_path.iterdir()) == []


def test_an_empty_file_is_fine(run):
    assert run("append", "-", "--json").json["position"] == 0


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["statments"], "Did you mean 'statements'"),
        (["statements", "r-401"], "Did you mean 'R-401'"),
        (["statements"], "--all"),
        (["statements", "R-401", "--as-of", "yesterday"], "The log runs from position 1"),
        (["statements", "R-401", "--as-of", "99999"], "no position 99999"),
        (["statements", "R-401", "--as-of", "2"], "did not yet know"),
        (["statements", "R-401", "--on", "2025-12-11"], "2025-12-10"),
        (["statements", "\udcff"], "no account"),
        (["bill", "--through", "2025-02-30"], "YYYY-MM-DD"),
        (["bill", "R-401", "nobody"], "no account 'nobody'"),
        (["programs", "ukia"], "Did you mean 'ukiah'"),
        (["accounts", "--status", "hold"], "Did you mean 'held'"),
        (["accounts", "--db", "."], "not a nemledger ledger"),
    ],
)
def test_a_mistake_gets_a_way_forward(town, run, command, words):
    assert words in " ".join(run(*command, exits=2).err.replace("│", " ").split())


def test_a_users_text_cannot_drive_the_terminal(run):
    events = rate_book(schedule={**EVENTS[1]["schedule"], "fixed": [{"label": "\x1b[2J[red]\u202e", "amount": "1"}]})
    run("append", "-", stdin=jsonl([*events, *EVENTS[2:]]))

    assert r"\x1b[2J[red]\u202e" in run("statements", "A").out
    assert "\x1b" not in run("append", "-", stdin=json.dumps(EVENTS[2] | {"\x1b[2J": 1}), exits=2).err


def test_programs_cite_their_clauses_with_or_without_a_ledger(run):
    assert len(run("programs", "--json").lines) == 6
    assert "Riverside Schedule NEM, 2.a(3) and 2.c(7)" in run("programs", "riverside").out


def test_the_schema_takes_real_events_and_no_strays(run):
    validator = jsonschema_rs.validator_for(run("schema", "--json").json)

    assert all(validator.is_valid(json.loads(line)) for line in jsonl(demo_events()).splitlines())
    assert not validator.is_valid(EVENTS[3] | {"recieved_kwh": "1"})
    assert not validator.is_valid(EVENTS[3] | {"received_kwh": "NaN"})


@pytest.mark.parametrize("command", [name for group in COMMANDS.values() for name in group])
def test_every_command_takes_db_and_json(run, command):
    shown = run(*command.split(), "--help").out

    assert "--db" in shown
    assert "--json" in shown


def test_the_shell_completes_account_names(town, tmp_path):
    words = {"_NEMLEDGER_COMPLETE": "complete_bash", "COMP_WORDS": "nemledger bills S-", "COMP_CWORD": "2"}
    env = os.environ | words | {"NEMLEDGER_DB": str(tmp_path / "ledger.db")}

    assert subprocess.run([NEMLEDGER], env=env, capture_output=True, text=True).stdout.split() == ["S-201", "S-202"]


def test_a_terminal_gets_a_progress_bar_and_a_pipe_gets_json_logs(town, tmp_path):
    command = [NEMLEDGER, "rebuild", "--db", tmp_path / "ledger.db"]
    screen, terminal = pty.openpty()
    subprocess.run(command, stderr=terminal, env=os.environ | {"TERM": "xterm"}, check=True)
    assert b"Rebuilding" in os.read(screen, 65536)

    piped = subprocess.run(command, env=os.environ | {"NEMLEDGER_LOG": "info"}, capture_output=True, check=True)
    assert json.loads(piped.stderr).items() >= {"event": "rebuilt", "accounts": 10}.items()


def test_a_correction_that_the_panels_could_not_have_made_warns(town, run):
    preview = run("correct", "read", "R-401/2025-10-10", "--received", "46700", "--reason", "Typo", "--dry-run")

    assert preview.err.count("facility could have exported") == 1


def test_a_pdf_never_replaces_evidence(town, run):
    run("export", "log", "--out", "log.jsonl")

    assert "exported log" in run("pdf", "R-401/2025-12-10", "--out", "log.jsonl", exits=2).err


@pytest.mark.parametrize(
    "command", [["history", "A"], ["history", "A", "--json"], ["bills", "A", "--as-of", "2030-01-01"], ["bill"]]
)
def test_a_damaged_time_points_to_the_audit(ledger, run, command):
    ledger.append(EVENTS)
    with ledger.database.writing() as connection:
        connection.exec_driver_sql("DROP TRIGGER nemledger_events_no_update")
        connection.exec_driver_sql("UPDATE nemledger_events SET recorded_at = 'noon' WHERE position = 4")

    assert "position 4 has no valid" in run(*command, exits=2).err
