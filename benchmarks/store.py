"""Appending and auditing, beside the stock library and beside a bare insert."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from decimal import Decimal
from hashlib import sha256
from pathlib import Path
from random import Random
from typing import Any

import msgspec
from sqlalchemy import Column, Integer, LargeBinary, MetaData, Table, Text, create_engine

from benchmarks import town
from benchmarks.harness import Figure, agree, at_most, compared, run_process, scratch, seconds, side_by_side
from ledger.storage.log import chunked
from nemledger import Audit, Ledger

ACCOUNTS = 4000
COMMITS = 400
ROUNDS = 3
PEER_PYTHON = os.environ.get("PEER_PYTHON", ".venv/peer/bin/python")


def run() -> Iterator[Figure]:
    """Ours and the bare insert are quick, and take turns for some rounds. The stock library is slow, and runs once."""
    with scratch() as folder:
        source = town.write_events(folder / "town.jsonl", ACCOUNTS)
        yield from _appends(folder, source)
        # From here on both hold two years of reads and two years of bills.
        with Ledger(folder / "ours-0.db") as ledger:
            ledger.bill()
            theirs = folder / "peer-with-bills.db"
            _peer("append", theirs, _with_bills(ledger, folder / "with-bills.jsonl"))
            yield _audit(ledger, theirs)
            yield from _next_month(ledger, theirs)


def _appends(folder: Path, source: Path) -> Iterator[Figure]:
    peer = _peer("append", folder / "peer.db", source)
    with ExitStack() as stack:
        ledgers = [stack.enter_context(Ledger(folder / f"ours-{n}.db", create=True)) for n in range(ROUNDS)]
        files = [folder / f"bare-{n}.db" for n in range(ROUNDS)]
        ours, bare = side_by_side(
            lambda: agree("events appended", ledgers.pop().append_file(source).appended, peer["events"]),
            lambda: _bare_insert(source, files.pop()),
            rounds=ROUNDS,
        )
    yield _rates("Bulk append, beside the stock library", peer["events"], ours, peer["seconds"], 2.5, 2.5)
    yield _rates("Bulk append, beside a bare insert with a hash", peer["events"], ours, bare, 0.5, 0.7)


def _audit(ledger: Ledger, theirs: Path) -> Figure:
    audits: list[Audit] = []
    (ours,) = side_by_side(lambda: audits.append(ledger.audit()), rounds=ROUNDS)
    peer = _peer("replay", theirs)
    delivered = sum(bill.statement.delivered_kwh for each in ledger.all_bills() for bill in each.bills)
    agree("audit", (audits[0].ok, audits[0].events, delivered), (True, peer["events"], Decimal(peer["delivered"])))
    return _rates("Full audit, beside the stock library's bare replay", peer["events"], ours, peer["seconds"], 3, 5)


def _next_month(ledger: Ledger, theirs: Path) -> Iterator[Figure]:
    lines, before, source = _next_reads(), ledger.audit(), theirs.with_name("next.jsonl")
    source.write_bytes(b"\n".join(lines))
    ours = seconds(lambda: [ledger.append([line]) for line in lines])
    peer = _peer("commit", theirs, source)
    agree("events committed", ledger.position() - before.events, peer["events"])
    yield _rates("One event per durable commit", COMMITS, ours, peer["seconds"], 1, 2)

    ledger.bill()
    since, full = side_by_side(
        lambda: agree("bills computed", ledger.audit(since=before.seal).bills, COMMITS), ledger.audit, rounds=1
    )
    work = f"`audit --since` after {COMMITS} new bills, beside a full audit"
    yield at_most(work, f"{since:.1f} s", f"{full:.1f} s", since / full)


def _rates(work: str, events: int, ours: float, peer: float, least: float, aim: float) -> Figure:
    return compared(work, f"{events / ours:,.0f}/s", f"{events / peer:,.0f}/s", peer / ours, least, aim)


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
