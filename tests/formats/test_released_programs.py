"""Programs that the first release stored keep their meaning until the utility amends them.

`0001-programs/log.jsonl` was exported by that release. Each account sent 500 kWh in January 2024, and used 200 in
February and March, at $10 a month and $0.20 a kWh with a minimum of $25.
"""

import json
from pathlib import Path

import pytest

from tests.office import amounts
from tests.support import read

LOG = Path(__file__).with_name("0001-programs") / "log.jsonl"


@pytest.fixture
def old(ledger):
    ledger.import_log(LOG)
    return ledger


def amend(ledger, program, effective, **rules):
    ledger.append([{"type": "ProgramAmended", "id": "new", "program": program, "effective": effective, "rules": rules}])


def test_their_bills_reproduce_and_none_is_revised(old):
    old.append(
        [{"type": "PeakDemandDeclared", "id": "peak", "program": "muddled", "effective": "2024-01-01", "peak_kw": 9}]
    )

    assert old.audit().failures == []
    assert (old.bill().revised, old.bill().issued) == (0, 0)


def test_what_was_sent_then_is_a_duplicate_now(old):
    stored = (json.loads(line)["event"] for line in LOG.read_bytes().splitlines()[1:])
    sent = [{k: v for k, v in event.items() if k != "full_rules"} for event in stored if event["type"] != "BillIssued"]

    assert old.append(sent).duplicates == len(sent) == 19


def test_correcting_an_adoption_keeps_its_minimum_rule(old):
    fix = {"type": "ProgramAdopted", "id": "fix", "replaces": "riverside", "program": "riverside"}
    old.append([fix | {"rules": {"cap_percent": "7"}}])
    assert old.bill().revised == 0

    old.append([fix | {"id": "again", "replaces": "fix", "rules": {"minimum_uses_credit": False}}])
    assert old.bill().revised == 2


def test_an_amendment_that_never_reached_an_open_period_waits_for_the_next_one(old):
    old.append([read("2024-04-01", "2024-05-01", 200, account="barn")])
    amend(old, "endless", "2024-04-01", minimum_uses_credit=False)

    *billed, april = old.statements("barn").statements

    assert [amounts(s)["minimum"] for s in billed] == ["15.00"] * 3
    assert [s.payment_due for s in (*billed, april)] == [True, True, True, False]
    assert (amounts(april), old.bill().revised) == ({"fixed": "10.00", "energy": "40.00", "carry": "-20.00"}, 0)


def test_a_bank_is_not_stranded_by_an_old_amendment_that_a_new_one_would_wake(old):
    before = old.statements("mill").statements
    amend(old, "stranded", "2024-03-01", fixed_per_meter=True)

    assert old.statements("mill").statements == before
    assert before[-1].carryover.kwh == 100
