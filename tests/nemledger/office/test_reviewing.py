import io

import pytest

from nemledger import NotFound, Refused
from nemledger.office import billing
from tests.projections.doubts.street import Street
from tests.support import jsonl, read

MISTYPED = "A-2024-07-01"


def mistyped(ledger):
    street = Street(ledger)
    street.month(A=(6300, 250))
    return street


def test_a_reviewed_run_leaves_the_doubted_account_until_its_read_is_corrected(either_ledger):
    ledger = mistyped(either_ledger).ledger
    first, again = ledger.bill(reviewed=True), ledger.bill(reviewed=True)
    assert [(run.issued, run.doubted, run.held) for run in (first, again)] == [(4, 1, 0), (0, 1, 0)]

    ledger.append([read("2024-06-01", "2024-07-01", 630, 250, id="reread", replaces=MISTYPED)])
    last = ledger.bill(reviewed=True)
    assert (last.issued, last.doubted, ledger.review()) == (1, 0, [])
    assert ledger.audit().ok


def test_an_account_that_was_left_is_billed_once_another_accounts_event_closes_its_doubt(ledger):
    street = Street(ledger, homes="AB")
    street.read("A", meter="M-17")
    street.read("B", meter="M-17")
    assert ledger.bill(reviewed=True).issued == 0

    ledger.append([read("2024-06-01", "2024-07-01", 610, 250, "B", id="b", meter="M-18", replaces="B-2024-07-01")])
    assert ledger.bill(reviewed=True).issued == 2


def test_a_plain_run_bills_it_and_says_so(ledger, run):
    mistyped(ledger)

    said = run("bill", "--dry-run").out
    assert "1 account doubted" in said
    assert "A: 2024-06-01 to 2024-07-01: 6,300 kWh delivered" in said
    assert run("bill", "--json").json.items() >= {"issued": 5, "doubted": 1}.items()
    assert run("review").out == "Nothing looks wrong.\n"


def test_a_mistake_that_arrives_during_a_reviewed_run_is_not_billed(ledger, monkeypatch):
    street, post = Street(ledger), billing._post
    street.month()

    def overtaken(*arguments):
        street.read("A", 6300)
        return post(*arguments)

    monkeypatch.setattr(billing, "_post", overtaken)
    run = ledger.bill(reviewed=True)
    assert (run.issued, run.doubted) == (4, 1)


def test_accepting_says_who_and_why_changes_no_figure_and_can_be_voided(ledger, run):
    mistyped(ledger)
    statements = ledger.statements("A").statements
    assert run("review", "--json").json.items() >= {"account": "A", "event": MISTYPED, "check": "unusual_use"}.items()
    assert f"[{MISTYPED}]" in run("review").out

    assert run("accept", MISTYPED, "--reason", "A kiln", "--actor", "Clerk 2", "--json").json["appended"] == 1
    assert run("accept", MISTYPED, "--reason", "Other words", "--json").json["duplicates"] == 1
    assert (ledger.review(), ledger.statements("A").statements) == ([], statements)
    told = run("history", "A").out
    assert "Looked into, and accepted: Read 2024-06-01 to 2024-07-01: delivered 6,300 kWh" in told
    assert "Entered by Clerk 2. Reason: A kiln" in told

    run("void", ledger.history("A")[-1].event.id, "--reason", "The wrong house", "--yes")
    assert len(ledger.review()) == 1

    ledger.accept(MISTYPED, reason="A kiln", actor="Clerk 2")
    assert run("bill", "--reviewed", "--json").json.items() >= {"issued": 5, "doubted": 0}.items()
    assert ledger.audit().ok


@pytest.mark.parametrize(
    ("id", "reason", "says"),
    [
        ("nothing", "Why", "no event 'nothing'"),
        ("missing:Z/2024-06-01", "Why", "no account 'Z'"),
        ("missing:A/June", "Why", "no event"),
        ("rate", "Why", "never doubted"),
        (MISTYPED, " ", "Say why"),
    ],
)
def test_what_cannot_be_accepted_stores_nothing(ledger, id, reason, says):
    before = mistyped(ledger).ledger.position()

    with pytest.raises((Refused, NotFound), match=says):
        ledger.accept([MISTYPED, id], reason=reason)
    assert ledger.position() == before


@pytest.mark.parametrize(
    ("fields", "says"),
    [({"accepts": "nothing"}, "no event"), ({"account": "B"}, "belongs to account 'A'"), ({"reason": ""}, "missing")],
)
def test_an_appended_acceptance_is_checked_too(ledger, fields, says):
    with pytest.raises(Refused, match=says):
        mistyped(ledger).record(
            "DoubtAccepted", **{"date": "2024-07-01", "accepts": MISTYPED, "reason": "Why"} | fields
        )


def test_every_door_gives_the_same_warning(ledger):
    event = Street(ledger).next_read("A", 6300, 250)
    table = b"account,start,end,delivered_kwh,received_kwh\nA,2024-06-01,2024-07-01,6300,250"
    warnings = {
        ledger.import_reads(io.BytesIO(table), dry_run=True).warnings,
        ledger.append_file(io.BytesIO(jsonl([event]).encode()), dry_run=True).warnings,
        ledger.preview([event]).warnings,
        ledger.what_if("A", [event]).warnings,
        ledger.append([event]).warnings,
    }

    (doubt,) = ledger.review()
    assert warnings == {(f"account 'A': {doubt.detail} {doubt.advice}",)}


def test_a_bulk_append_leaves_its_doubts_to_the_review_and_an_import_does_not(ledger, monkeypatch):
    monkeypatch.setattr("nemledger.accounts.looking.MOST_EVENTS_LOOKED_AT", 1)
    street = Street(ledger, homes="AB")
    rows = "".join(f"\n{home},2024-06-01,2024-07-01,6300,250" for home in "AB")
    table = io.BytesIO(f"account,start,end,delivered_kwh,received_kwh{rows}".encode())

    assert len(ledger.import_reads(table, dry_run=True).warnings) == 2
    assert (street.month(A=(6300, 250)).warnings, street.doubts()) == ((), [("A", "unusual_use")])


def test_workers_find_the_same_doubts(ledger, monkeypatch):
    monkeypatch.setattr("nemledger.office.reviewing.ACCOUNTS_PER_PARTITION", 2)
    Street(ledger).month(A=(6300, 250), E=None)

    assert ledger.review(workers=2) == ledger.review(workers=1) != []
