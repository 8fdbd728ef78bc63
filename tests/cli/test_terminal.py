"""JSON on a terminal: a sender's text must not become the terminal's commands."""

import json
import sys

import pytest

from tests.support import interconnected, jsonl, rate_book, read

HOSTILE = "Late \x9b2J \u202e fee"
FEE = {"type": "AdjustmentPosted", "id": "fee", "account": "A", "date": "2024-02-05", "amount": "5", "label": "Fee"}


@pytest.mark.parametrize("command", [["history", "A"], ["export", "log"], ["export", "bundle", "A", "--out", "-"]])
def test_controls_are_escaped_and_mean_the_same(run, monkeypatch, command):
    events = [*rate_book(), interconnected(), read("2024-01-01", "2024-02-01"), FEE | {"reason": HOSTILE}]
    run("append", "-", stdin=jsonl(events))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)

    printed = run(*command, "--json")

    assert not {"\x9b", "\u202e"} & set(printed.out)
    assert json.dumps(HOSTILE) in json.dumps(printed.lines)
