"""Appending and auditing, beside the stock library and beside a bare insert."""

import json
import os
import shutil
import statistics
from decimal import Decimal
from hashlib import sha256
from pathlib import Path
from random import Random
from typing import Any

import msgspec
from sqlalchemy import Column, Integer, LargeBinary, MetaData, Table, Text, create_engine

from benchmarks import town
from benchmarks.harness import Figure, agree, compared, run_process, scratch, seconds
from ledger.storage.log import chunked
from nemledger import Ledger

ACCOUNTS = 4000
COMMITS = 400
ROUNDS = 3
PEER_PYTHON = os.environ.get("PEER_PYTHON", ".venv/peer/bin/python")


def run() -> list[Figure]:
    rounds = []
    for _ in range(ROUNDS):
        with scratch() as folder:
            rounds.append(_round(folder))
    rate = {name: statistics.median(each[name] for each in rounds) for name in rounds[0]}

    def figure(work: str, ours: str, peer: str, least: float | None, aim: float) -> Figure:
        return compared(work, f"{rate[ours]:,.0f}/s", f"{rate[peer]:,.0f}/s", rate[ours] / rate[peer], least, aim)

    return [
        figure("Bulk append, beside the stock library", "append", "stock append", 2.5, 2.5),
        figure("Bulk append, beside a bare insert with a hash", "append", "bare insert", None, 0.7),
        figure("One event per durable commit", "commit", "stock commit", 1, 2),
        figure("Full audit, beside the stock library's bare replay", "audit", "stock replay", 1, 3),
    ]


def _round(folder: Path) -> dict[str, float]:
    """Events a second, for each piece of work."""
    source, ours, theirs = town.write_events(folder / "town.jsonl", ACCOUNTS), folder / "ours.db", folder / "peer.db"
    rate = {}
    with Ledger(ours, create=True) as ledger:
        taken = seconds(lambda: ledger.append_file(source))
        count, peer = ledger.position(), _peer("append", theirs, source)
        agree("events appended", count, peer["events"])
        rate["append"], rate["stock append"] = count / taken, count / peer["seconds"]
        rate["bare insert"] = count / seconds(lambda: _bare_insert(source, folder / "bare.db"))

        # From here on both hold two years of reads and two years of bills.
        ledger.bill()
        theirs = folder / "peer-with-bills.db"
        _peer("append", theirs, _with_bills(ledger, folder / "with-bills.jsonl"))
        audits = []
        taken = seconds(lambda: audits.append(ledger.audit()))
        peer = _peer("replay", theirs)
        delivered = sum(s.delivered_kwh for each in ledger.all_statements() for s in each.statements)
        agree("audit", (audits[0].ok, audits[0].events, delivered), (True, peer["events"], Decimal(peer["delivered"])))
        rate["audit"], rate["stock replay"] = audits[0].events / taken, peer["events"] / peer["seconds"]

        lines, before = _next_reads(), ledger.position()
        (folder / "next.jsonl").write_bytes(b"\n".join(lines))
        taken = seconds(lambda: [ledger.append([line]) for line in lines])
        peer = _peer("commit", theirs, folder / "next.jsonl")
        agree("events committed", ledger.position() - before, peer["events"])
        rate["commit"], rate["stock commit"] = COMMITS / taken, COMMITS / peer["seconds"]
    return rate


def _peer(*arguments: object) -> Any:
    if not shutil.which(PEER_PYTHON):
        raise SystemExit(f"The peer's environment is missing at {PEER_PYTHON}. `make bench` sets it up.")
    return json.loads(run_process([PEER_PYTHON, Path(__file__).with_name("stock_peer.py"), *arguments]).output)


def _with_bills(ledger: Ledger, path: Path) -> Path:
    """Every stored event, stream by stream."""
    streams = ["rate-book", *(f"account:{town.account_name(number)}" for number in range(ACCOUNTS))]
    with path.open("wb") as file:
        file.writelines(entry.state + b"\n" for stream in streams for entry in ledger.event_log.stream(stream))
    return path


def _next_reads() -> list[bytes]:
    """Each goes to another account, so that none is loaded twice."""
    chance = Random(0)
    reads = (town.meter_read(number, *town.read_dates(number, 25)[-2:], chance) for number in range(COMMITS))
    return [msgspec.json.encode(read) for read in reads]


def _bare_insert(source: Path, db: Path) -> None:
    """Decode each line, chain it, and insert it under a unique id, as durably as we do."""
    columns = Column("id", Text, unique=True), Column("state", LargeBinary), Column("hash", LargeBinary)
    table = Table("events", MetaData(), Column("position", Integer, primary_key=True), *columns)
    engine, digest = create_engine(f"sqlite:///{db}"), b""
    with engine.begin() as connection, source.open("rb") as lines:
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        connection.exec_driver_sql("PRAGMA synchronous = FULL")
        table.create(connection)
        for chunk in chunked(lines, 5000):
            rows = []
            for line in chunk:
                digest = sha256(digest + line).digest()
                rows.append({"id": msgspec.json.decode(line)["id"], "state": line, "hash": digest})
            connection.execute(table.insert(), rows)
    engine.dispose()
