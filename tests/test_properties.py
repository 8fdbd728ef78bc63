"""What must hold for any history."""

import decimal
import os
import subprocess
from random import Random

import msgspec
import pytest

from nemledger import Ledger
from nemledger.accounts.replaying import load
from projections.fold.editions import replay
from tests.histories import brought_forward, corrections, history
from tests.support import NEMLEDGER, jsonl

any_history = pytest.mark.parametrize("seed", range(48))


def ledger_of(*batches):
    ledger = Ledger(":memory:", create=True)
    for batch in batches:
        ledger.append(batch)
    return ledger


def statements(ledger):
    found = ledger.statements("A")
    assert found.hold is None
    return found.statements


@any_history
def test_arrival_order_changes_nothing(seed):
    book, own = history(seed)
    chance = Random(seed)
    rest = [event for event in own if event["type"] not in ("Interconnected", "ProgramChanged")]
    opening = [event for event in own if event not in rest]
    shuffled = ledger_of(chance.sample(book, len(book)), opening, *([each] for each in chance.sample(rest, len(rest))))

    assert msgspec.json.encode(statements(shuffled)) == msgspec.json.encode(statements(ledger_of(book + own)))


@any_history
def test_what_was_posted_adds_up_and_a_rebuild_equals_the_live_read_model(seed):
    book, own = history(seed)
    half = [event for event in own if event["type"] != "Terminated"][: len(own) // 2]
    ledger = ledger_of(book)
    for number, batch in enumerate([half, own, *corrections(seed, book, own)]):
        ledger.append(batch)
        if number % 2:
            ledger.accounts()
        ledger.bill()
        assert sum(bill.posted for bill in ledger.bills("A").bills) == sum(s.total for s in statements(ledger))
    live = ledger.accounts()

    assert ledger.audit().ok
    assert ledger.rebuild().accounts == 1
    assert ledger.accounts() == live


@any_history
def test_any_history_can_be_cut_at_any_read_and_brought_forward(seed):
    book, own = history(seed)
    whole = ledger_of(book + own)
    steps = replay(*load(whole, "A")[:2]).steps
    for cut in Random(seed).sample(range(len(steps) - 1), 2):
        day, forward = steps[cut].statement.end, brought_forward(steps[cut].handover)
        later = [event for event in own if event["type"] != "MeterRead" or event["end"] > str(day)]

        assert statements(ledger_of([*book, forward, *later])) == statements(whole)[cut + 1 :]


@pytest.mark.parametrize("seed", range(6))
def test_any_decimal_context_gives_the_same_bytes(seed):
    def outcome():
        book, own = history(seed)
        ledger = ledger_of(book + own, *corrections(seed, book, own))
        ledger.bill()
        return msgspec.json.encode([statements(ledger), ledger.bills("A"), ledger.accounts(), ledger.audit().ok])

    expected = outcome()
    hostile = decimal.Context(prec=2, rounding=decimal.ROUND_FLOOR, capitals=0, traps=list(decimal.Context().traps))
    with decimal.localcontext(hostile):
        assert outcome() == expected


def test_any_hash_seed_locale_or_time_zone_gives_the_same_bytes(tmp_path):
    script = (
        "$0 demo >/dev/null; $0 append - >/dev/null; $0 bill >/dev/null; $0 bills --all --json; $0 statements R-403"
    )
    _, own = history(3)
    accented = [event | {"account": "Ñ"} for event in own[:1]]
    accented[0] |= {"rate": "Domestic"}
    printed = set()
    for number, setting in enumerate(
        [
            {"PYTHONHASHSEED": "1", "LC_ALL": "C.UTF-8", "TZ": "UTC"},
            {
                "PYTHONHASHSEED": "77",
                "LC_ALL": "POSIX",
                "PYTHONUTF8": "0",
                "PYTHONCOERCECLOCALE": "0",
                "TZ": "Asia/Kathmandu",
            },
        ]
    ):
        env = os.environ | setting | {"NEMLEDGER_DB": str(tmp_path / f"{number}.db")}
        command = ["bash", "-ec", script, NEMLEDGER]
        printed.add(
            subprocess.run(command, input=jsonl(accented).encode(), env=env, capture_output=True, check=True).stdout
        )

    (only,) = printed
    assert "Ñ".encode() in only
