"""What tests of every layer share: the command line, and plain events."""

import io
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from cli.main import main

ROOT = Path(__file__).resolve().parent.parent
# The installed command, for tests that need a process of their own.
NEMLEDGER = str(Path(sys.executable).with_name("nemledger"))
# Put before a command. Root ignores a file's permissions unless it gives that power up.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override"] if os.name == "posix" and os.geteuid() == 0 else []


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.split("\n") if line]

    @property
    def json(self):
        (only,) = self.lines
        return only


class Command:
    def __init__(self, monkeypatch, capsys):
        self._monkeypatch, self._capsys = monkeypatch, capsys

    def __call__(self, *arguments, stdin=b"", exits=0):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        self._monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        code = 0
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
        outcome = Outcome(code, *self._capsys.readouterr())
        assert exits in (None, code), outcome
        return outcome


def lacking(program):
    """Skip a test for want of a program. In CI nothing may be skipped."""
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    give_up(f"This test needs {program}")


def jsonl(events):
    return "".join(json.dumps(event, default=str) + "\n" for event in events)


def flat_schedule(price="0.20", fixed="10.00", **more):
    charges = [{"label": "Customer charge", "amount": fixed}] if fixed else []
    return {"fixed": charges, "seasons": [{"periods": [{"name": "all", "tiers": [{"price": price}]}]}], **more}


def rate_book(program="stockton", schedule=None, **adoption):
    """One program and the rate "R", at illustrative prices."""
    return [
        {"type": "ProgramAdopted", "id": f"adopt-{program}", "program": program, **adoption},
        {"type": "RatePublished", "id": "rate", "rate": "R", "effective": "2000-01-01",
         "schedule": schedule or flat_schedule()},
    ]  # fmt: skip


def interconnected(account="A", date="2024-01-01", program="stockton", **fields):
    return {
        "type": "Interconnected", "id": f"{account}-on", "account": account, "date": date, "program": program,
        "rate": "R", "customer_class": "residential", "capacity_kw": "3", "technology": "solar", **fields,
    }  # fmt: skip


def read(start, end, delivered=0, received=0, account="A", **fields):
    totals = {} if {"tou", "intervals"} & fields.keys() else {"delivered_kwh": delivered, "received_kwh": received}
    return {
        "type": "MeterRead", "id": f"{account}-{end}", "account": account, "start": str(start), "end": str(end),
        **totals, **fields,
    }  # fmt: skip
