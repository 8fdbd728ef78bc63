"""An office upgrades. Its ledger, stored by an earlier release, must go on saying what it said."""

import io
import json
import os
from pathlib import Path
from typing import get_args

import pytest

from ledger.events import AnyEvent
from ledger.storage.tables import metadata
from nemledger import Ledger, verify
from tests.formats import stored
from tests.formats.make_office import FILES, IMPORTS, fill

# A later release may add rules, advice and a report's columns between the old ones.
MAY_GROW = {"rules", "notes", "warnings", "columns", "flags"}


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*-office")), ids=lambda folder: folder.name)
def folder(request):
    return request.param


@pytest.fixture
def old(folder, db):
    return stored.restore(folder, db)


def losses(then, now, place=""):
    """Each value that was printed then, and is missing or different now."""
    if isinstance(then, dict) and isinstance(now, dict):
        for name, value in then.items():
            yield from losses(value, now[name], f"{place}.{name}") if name in now else [f"{place}.{name} is gone"]
    elif isinstance(then, list) and isinstance(now, list) and place.rpartition(".")[2] in MAY_GROW:
        rest = iter(now)
        kept = (any(not any(losses(item, other)) for other in rest) for item in then)
        yield from [f"{place} has lost {item}" for item, is_kept in zip(then, kept, strict=True) if not is_kept][:1]
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for number, pair in enumerate(zip(then, now, strict=True)):
            yield from losses(*pair, f"{place}[{number}]")
    elif (type(then), then) != (type(now), now):
        yield f"{place} was {then!r:.300} and is {now!r:.300}"


def test_a_field_or_a_note_may_be_added_and_nothing_else():
    then = {"total": "1.00", "notes": ["a", "b"], "bills": [1]}

    assert list(losses(then, then | {"run": 4, "notes": ["a", "new", "b"]})) == []
    assert len(list(losses(then, {"total": "1.0", "notes": ["b"], "bills": [1, 2]}))) == 3
    assert len(list(losses(then, {}))) == 3


def test_the_sample_that_today_would_store_has_every_type_of_event_and_fills_every_table(ledger):
    fill(ledger, ledger.database.address)

    assert {type(each.event) for each in ledger.feed(limit=1000)} == set(get_args(AnyEvent))
    with ledger.database.reading() as connection:
        assert [name for name, table in metadata.tables.items() if not connection.execute(table.select()).first()] == []


def lost_from_print(folder, old, run):
    lost = []
    for line in (folder / "printed.jsonl").read_bytes().splitlines():
        arguments, then = json.loads(line)
        now = stored.condensed(run(*arguments, "--json", "--db", old, exits=None).out)
        lost += losses(then, now, f"{' '.join(arguments)}: ")
    return lost


def test_every_field_that_the_release_printed_is_printed_still(folder, old, run):
    assert lost_from_print(folder, old, run) == []


def test_it_is_printed_from_a_read_only_backup_too(folder, tmp_path, run, monkeypatch):
    backup = stored.restore(folder, tmp_path / "backup.db")
    before = backup.read_bytes()
    monkeypatch.setattr(os, "access", lambda _, mode: mode != os.W_OK)

    assert (lost_from_print(folder, backup, run), backup.read_bytes()) == ([], before)


def test_its_bills_stand_and_its_evidence_holds(folder, old):
    seal = (folder / "seal.txt").read_text().strip()
    with Ledger(old) as ledger:
        assert ledger.audit(seal).failures == []
        assert verify(folder / "bundle.jsonl", ledger).failures == []
        ledger.bill()
        ledger.rebuild()
        ledger.bill()
        found = ledger.audit(seal)

    assert (found.failures, found.seal) == ([], seal)


def test_the_files_that_it_imported_are_duplicates(old, run, monkeypatch):
    monkeypatch.chdir(FILES)
    for arguments in IMPORTS:
        receipt = run(*arguments, "--json", "--db", old).json

        assert (receipt["appended"], receipt["duplicates"] > 0) == (0, True), arguments


@pytest.mark.parametrize("folder", [FILES.parent], ids=["0001-office"])
def test_a_program_with_the_first_rule_of_the_minimum_is_told_how_to_amend_it(old):
    amendment = b"[[amendments]]\neffective = 2030-01-01\nrules.minimum_uses_credit = false\n"
    with Ledger(old) as ledger:
        assert "minimum_uses_credit = false" in ledger.programs("riverside")[-1].advice
        assert ledger.programs("stockton")[-1].advice is None

        assert ledger.import_program(io.BytesIO(ledger.program_toml("riverside").encode() + amendment)).appended == 1
        assert [each.advice for each in ledger.programs("riverside")[-2:]] == [None, None]
