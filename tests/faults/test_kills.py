"""kill -9 at a seeded moment. KILLS sets how many, over both databases: `make torture` asks for 200."""

import os
import signal
import time
from itertools import pairwise
from random import Random
from select import select

import pytest

from benchmarks import town
from nemledger import Ledger
from tests.faults.child import Child
from tests.support import jsonl

ACCOUNTS, READS, BATCHES = 450, 3, 5
# Those that have read dates enough for checkpoints: two partitions.
SETTLED = 210
JOBS = ("append", "import", "bill", "rebuild", "checkpoint")
KILLS = int(os.environ.get("KILLS", "10"))
# Too brief for a kill at a random time to hit, so the process halts as each of these functions returns.
MOMENTS = {
    "checkpoints not yet committed": "ledger.storage.checkpoints:save",
    "a run not yet listed": "nemledger.office.billing:_post",
}

OPENING = [*town.rate_book(), *map(town.interconnection, range(ACCOUNTS))]
_chance = Random(0)
ALL_READS = [
    town.meter_read(number, start, end, _chance, minutes=None)
    for number in range(ACCOUNTS)
    for start, end in pairwise(town.read_dates(number, READS))
]
# The import's table has no time-of-use columns, so it leaves those accounts out.
PLAIN_READS = [read for read in ALL_READS if "tou" not in read]


def half_a_year_on(ledger):
    """The next run is due to store a checkpoint for each account, in place of one that a correction has reached."""
    chance, town_reads = Random(1), []
    for number in range(SETTLED):
        days = town.read_dates(number, 13)
        town_reads.append([town.meter_read(number, start, end, chance) for start, end in pairwise(days)])
    ledger.append([*OPENING, *(read for reads in town_reads for read in reads[:7])])
    ledger.bill()
    ledger.append(read for reads in town_reads for read in reads[7:])
    ledger.append(reads[5] | {"id": f"{reads[5]['id']}-again", "replaces": reads[5]["id"]} for reads in town_reads[::3])


def prepare(job, db, folder):
    """Returns the job's commands, and how many events each adds if it is all or nothing."""
    with Ledger(db, create=True) as ledger:
        if job == "checkpoint":
            half_a_year_on(ledger)
            return [["bill"]], None
        ledger.append(OPENING if job in ("append", "import") else OPENING + ALL_READS)
        if job == "rebuild":
            ledger.bill()
    if job == "append":
        for number in range(BATCHES):
            (folder / f"{number}.jsonl").write_text(jsonl(ALL_READS[number::BATCHES]))
        return [["append", folder / f"{number}.jsonl"] for number in range(BATCHES)], len(ALL_READS) // BATCHES
    if job == "import":
        columns = ("account", "start", "end", "delivered_kwh", "received_kwh")
        rows = [columns, *([str(read[column]) for column in columns] for read in PLAIN_READS)]
        (folder / "reads.csv").write_text("".join(",".join(row) + "\n" for row in rows))
        return [["import", "reads", folder / "reads.csv"]], len(PLAIN_READS)
    return [[job]], None


def outcome(db):
    with Ledger(db) as ledger:
        assert ledger.audit().failures == []
        posted = [[(bill.bill, bill.revision, bill.posted) for bill in each.bills] for each in ledger.all_bills()]
        stored = ledger.checkpoints_of(ledger.account_names(ledger.position()))
        checkpoints = {account: [(each.day, each.sums) for each in own] for account, own in stored.items()}
        runs = sum(run.bills for run in ledger.runs()), sum(run.total for run in ledger.runs())
        return ledger.position(), posted, ledger.accounts().accounts, checkpoints, runs


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """For each job, how long it takes and what it leaves when nothing goes wrong."""
    known = {}

    def of(job):
        if job not in known:
            folder = tmp_path_factory.mktemp(job)
            db = str(folder / "calm.db")
            child = Child(db, *prepare(job, db, folder)[0]).wait_until_ready()
            started = time.monotonic()
            child.go()
            # Not readline, which could keep a part of the next result from `results`.
            select([child.process.stdout], [], [])
            seconds = (time.monotonic() - started) * (BATCHES if job == "append" else 1)
            child.results()
            known[job] = seconds, outcome(db)
        return known[job]

    return of


@pytest.mark.parametrize("seed", range(KILLS // 2))
def test_a_kill_loses_nothing_and_doubles_nothing(seed, db, tmp_path, undisturbed, record_property):
    job = JOBS[seed % len(JOBS)]
    seconds, expected = undisturbed(job)
    commands, batch = prepare(job, db, tmp_path)
    child = Child(db, *commands).wait_until_ready()
    child.go()
    time.sleep(Random(seed).uniform(0.05, 1) * seconds)
    child.process.kill()
    acknowledged = child.results()
    record_property("interrupted", len(acknowledged) < len(commands))

    with Ledger(db) as ledger:
        assert ledger.audit().failures == []
        assert all(result["position"] <= ledger.position() for result in acknowledged)
        if batch:
            assert (ledger.position() - len(OPENING)) % batch == 0
        assert {len(each.bills) for each in ledger.all_bills()} <= ({0, 7, 13} if job == "checkpoint" else {0, READS})
    again = Child(db, *commands).wait_until_ready()
    again.go()
    assert not any("refused" in result for result in again.results()), again.err
    assert outcome(db) == expected


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_kill_between_two_steps_of_a_run_leaves_it_to_be_finished(moment, db, tmp_path, undisturbed):
    commands, _ = prepare("checkpoint", db, tmp_path)
    child = Child(db, *commands, halts_after=MOMENTS[moment]).wait_until_ready()
    child.go()
    child.wait_until_halted()
    child.process.kill()
    assert (child.results(), child.process.returncode) == ([], -signal.SIGKILL)

    with Ledger(db) as ledger:
        assert ledger.audit().failures == []
        ledger.bill()
    assert outcome(db) == undisturbed("checkpoint")[1]


def test_workers_do_not_outlive_a_killed_run(tmp_path):
    import psutil

    db = str(tmp_path / "ledger.db")
    prepare("bill", db, tmp_path)
    # By then both workers are launched. One whose launch is cut short dies by itself, and would prove nothing.
    child = Child(db, ["bill", "--workers", 2], halts_after=MOMENTS["a run not yet listed"]).wait_until_ready()
    child.go()
    child.wait_until_halted()
    workers = [each for each in psutil.Process(child.process.pid).children() if "--process-name" in each.cmdline()]
    child.process.kill()

    assert len(workers) == 2
    assert child.results() == []
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in psutil.wait_procs(workers, timeout=1)[1])
