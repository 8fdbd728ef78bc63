"""Each shape of program works wherever a preset does: on paper, on the desk, in reports and in evidence."""

from datetime import date
from itertools import chain

import pytest
from litestar.testing import TestClient

from nemledger import REPORT_KINDS, verify
from nemledger.web.app import create_app
from tariffs.exact import dollars
from tests.histories import corrections, history
from tests.nemledger.reports.printed import printed
from tests.nemledger.web.desk.office import Desk, text_of

# A seed of `history` for each shape that `random_programs` has.
SEEDS = (*range(6, 12), *range(18, 24))


def billed_twice(ledger, seed):
    book, own = history(seed)
    for batch in (book + own, chain.from_iterable(corrections(seed, book, own))):
        ledger.append(batch)
        ledger.bill()
    return ledger.statements("A").statements


@pytest.mark.parametrize("seed", SEEDS[:7])
def test_every_line_is_on_paper_and_on_the_desk(ledger, seed):
    fullest = max(billed_twice(ledger, seed), key=lambda s: (bool(s.true_up), len({line.kind for line in s.lines})))
    paper = printed(ledger, f"A/{fullest.end}")
    with TestClient(create_app(ledger)) as client:
        desk = Desk(client, ledger.create_token("clerk", "dispute").token)
        assert desk.get("/account", account="A").status_code == 200
        screen = text_of(desk.get("/bill", account="A", date=fullest.end))

    for line in fullest.lines:
        # Paper writes a label's dates in its own way.
        assert line.label in screen and line.label.partition(" (")[0] in paper
        assert not line.amount or dollars(abs(line.amount)) in paper


@pytest.mark.parametrize("seed", SEEDS)
def test_the_books_balance_and_the_evidence_holds(ledger, seed, tmp_path):
    exports = [line for each in billed_twice(ledger, seed) for line in each.lines if line.kind == "export"]
    reports = {kind: ledger.report(kind) for kind in REPORT_KINDS}
    filed = ledger.report("eia-861", start=date(2019, 1, 1), end=date(2025, 1, 1))
    ledger.export_bundle("A", tmp_path / "bundle.jsonl")

    assert reports["journal"].totals["debit"] == reports["journal"].totals["credit"]
    assert filed.totals["credited_mwh"] * 1000 == -sum(line.quantity for line in exports)
    assert verify(tmp_path / "bundle.jsonl", ledger).failures == []
