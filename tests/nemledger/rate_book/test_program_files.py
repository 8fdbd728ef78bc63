import io
import tomllib
from datetime import date

import msgspec
import pytest

from nemledger import Ledger
from nemledger.rate_book.rule_notes import NOTES
from tariffs.program import PRESETS, Rules, preset
from tests.office import refusal_of
from tests.support import ROOT, interconnected, read

OWN = """
program = "hillview"
title = "Hillview \\"Solar\\" \\u2014 Schedule N\\\\2"
timezone = "America/Denver"
carry = "money"
settlement = "03-31"
surplus = "none"
term_years = 15
max_kw = { residential = 12.5 }
clauses.carry = "Schedule N, 4(b)"

[[amendments]]
effective = 2026-01-01
rules = { term_years = false, cap_kw = 900, annual_billing_classes = "all" }
"""


def imported(ledger, text, **options):
    return ledger.import_program(io.BytesIO(text.encode()), **options)


def versions(ledger, name):
    return [(each.effective, each.rules) for each in ledger.rate_book().programs[name]]


def test_every_rule_has_its_note():
    assert {*NOTES, "clauses"} == set(Rules.__struct_fields__)


@pytest.mark.parametrize("new_name", [None, "hillview"])
@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_comes_back_whole_under_any_name(ledger, name, new_name):
    text = ledger.program_toml(name)
    assert text.count("program = ") == 1
    imported(ledger, text.replace(f'program = "{name}"', f'program = "{new_name or name}"'))

    ((_, rules),) = versions(ledger, new_name or name)
    assert rules.clauses.items() >= preset(name).clauses.items()
    assert msgspec.structs.replace(rules, clauses=preset(name).clauses) == preset(name)


def test_a_utilitys_own_program_moves_to_another_ledger_with_its_amendments(ledger):
    imported(ledger, OWN)
    with Ledger(":memory:", create=True) as other:
        imported(other, ledger.program_toml("hillview"))

        assert versions(other, "hillview") == versions(ledger, "hillview")


def test_what_is_printed_is_a_duplicate_however_it_was_adopted(ledger):
    rules = {"cap_percent": None, "surplus": "payment"}
    ledger.append([
        {"type": "ProgramAdopted", "id": "a", "program": "riverside", "rules": rules},
        {"type": "ProgramAdopted", "id": "b", "program": "hillview", "based_on": "biggs"},
    ])  # fmt: skip

    assert [imported(ledger, ledger.program_toml(name)).appended for name in ("riverside", "hillview")] == [0, 0]
    changed = ledger.program_toml("riverside").replace('settlement = "december"', 'settlement = "06-30"')
    assert 'settlement was "december" and is now "06-30"' in refusal_of(imported, ledger, changed)


def test_each_commented_rule_can_be_switched_on(ledger):
    lines = ledger.program_toml("stockton").split("\n")
    switched = [line[2:] if line[2:].partition(" = ")[0] in NOTES else line for line in lines]

    assert tomllib.loads("\n".join(switched)).keys() == {"program", "clauses", *NOTES}
    assert imported(ledger, "\n".join(switched)).appended == 1


def test_an_import_says_the_program_back_even_on_a_dry_run(ledger):
    adopted, amended = imported(ledger, OWN, dry_run=True).programs

    assert ledger.position() == 0
    assert "first read on or after 31 March" in " ".join(adopted.sentences)
    assert "15 years after its interconnection" in adopted.sentences[-1]
    assert (amended.effective, amended.sentences[-1]) == (date(2026, 1, 1), "It is full at 900 kW.")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('carry = "money"', 'carry = "dollars"', "line 5, carry"),
        ("term_years = 15", "term_yeras = 15", "Did you mean 'term_years'?"),
        ('settlement = "03-31"\n', "", "do not give settlement"),
        ('surplus = "none"', 'surplus = "payment"\ncredit_pays = "charges"', "charges needs surplus = none"),
        ("[[amendments]]", "[[prices]]\neffective = 2025-01-01\nneeds_w9 = true\n[[amendments]]", "Move it up"),
    ],
)
def test_a_slip_in_a_programs_file_is_named(ledger, old, new, said):
    assert said in refusal_of(imported, ledger, OWN.replace(old, new))


def test_prices_may_follow_in_a_file_of_their_own(ledger):
    imported(ledger, OWN)
    prices = 'program = "hillview"\n[[prices]]\neffective = 2025-01-01\nexport_prices.by_period = { Peak = 0.08 }'

    assert list(imported(ledger, prices).events[0].export_prices.by_period) == ["Peak"]


def test_the_commands_print_a_file_and_take_it_back(run):
    text = run("programs", "ukiah", "--toml").out

    assert "Nothing falls due until the true-up." in run("import", "program", "-", stdin=text).out
    assert run("import", "program", "-", "--json", stdin=text).json["duplicates"] == 1
    assert "Name the program" in run("programs", "--toml", exits=2).err


@pytest.mark.parametrize(
    ("shape", "totals", "carried_kwh"),
    [
        ("kwh-bank", [90, 10, 10 - 20], 0),
        ("kwh-rollover", [90, 10, 10], 500),
        ("dollar-credit", [90, 10, 10], 0),
        ("monthly-buyback", [90, 10 - 16, 10 - 4], 0),
        ("net-billing", [13 + 120 - 12, 13 + 60 - 42, 13 + 80 - 30], 0),
        ("buy-all-sell-all", [10 + 180 - 50, 10 + 120 - 100, 10 + 160 - 90], 0),
    ],
)
def test_each_example_bills_a_quarter_that_ends_in_its_true_up(ledger, shape, totals, carried_kwh):
    assert ledger.import_program(ROOT / "examples" / f"{shape}.toml").warnings == ()
    events = [interconnected(date="2025-01-01", program=shape, rate="Residential", production_meter="PV")]
    for month, (delivered, received, produced) in enumerate([(600, 200, 500), (300, 700, 1000), (400, 500, 900)], 1):
        days = date(2025, month, 1), date(2025, month + 1, 1)
        events += [read(*days, delivered, received), read(*days, 0, produced, id=f"pv{month}", meter="PV")]
    if shape == "kwh-rollover":
        events.append({"type": "SurplusElected", "id": "e", "account": "A", "date": "2025-01-01", "option": "rollover"})
    ledger.append(events)

    statements = ledger.statements("A").statements
    assert ([each.total for each in statements], statements[-1].carryover.kwh) == (totals, carried_kwh)
