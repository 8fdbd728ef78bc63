"""Real processes writing at once."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

from benchmarks import town
from nemledger import Ledger, NotFound
from nemledger.common.partitions import ACCOUNTS_PER_PARTITION
from tests.faults.child import Child, together
from tests.support import flat_schedule, interconnected, jsonl, rate_book, read

WRITERS = 8


def appends(folder, name, *batches):
    for number, batch in enumerate(batches):
        (folder / f"{name}-{number}.jsonl").write_text(jsonl(batch))
    return [["append", folder / f"{name}-{number}.jsonl"] for number in range(len(batches))]


def payment(id):
    return {"type": "PaymentReceived", "id": id, "account": "A", "date": "2024-02-01", "amount": "1.00"}


def follow_feed(db, is_finished):
    seen = []
    while True:
        was_finished = is_finished()
        try:
            with Ledger(db) as ledger:
                while page := ledger.feed(after=seen[-1].position if seen else 0, limit=7):
                    seen += page
        except NotFound:
            assert not was_finished
        if was_finished:
            return seen


def test_eight_writers_create_one_ledger_leave_no_gap_and_share_the_last_kw(db, tmp_path):
    opening = [*rate_book(), interconnected(capacity_kw="99")]
    children = [
        Child(db, *appends(
            tmp_path, writer, opening, [interconnected(f"applicant {writer}", capacity_kw="1")],
            *([payment(f"{writer}-{n}"), payment(f"shared-{n}")] for n in range(10)),
        ))
        for writer in range(WRITERS)
    ]  # fmt: skip
    with ThreadPoolExecutor() as threads:
        writing = threads.submit(together, children)
        seen = follow_feed(db, writing.done)
    results = writing.result()

    assert sum("refused" not in own[1] for own in results) == 1
    assert sum("over its cap" in child.err for child in children) == WRITERS - 1
    stored = len(opening) + 1 + 10 * WRITERS + 10
    assert sum(result.get("appended", 0) for own in results for result in own) == stored
    assert [each.position for each in seen] == list(range(1, stored + 1))
    assert len({each.event.id for each in seen}) == stored
    assert all(a.recorded_at <= b.recorded_at for a, b in pairwise(seen))
    with Ledger(db) as ledger:
        assert ledger.audit().failures == []


def test_two_billing_runs_issue_each_bill_once(db, either_ledger):
    accounts = 3 * ACCOUNTS_PER_PARTITION
    either_ledger.append(town.events(accounts, reads=2))
    runs = together(Child(db, ["bill"]) for _ in range(2))

    assert sum(run["issued"] for (run,) in runs) == either_ledger.audit().bills == 2 * accounts
    assert either_ledger.audit().failures == []


def test_corrections_that_race_billing_runs_leave_only_reproducible_bills(db, either_ledger, tmp_path):
    january = read("2024-01-01", "2024-02-01", 100, id="read-0")
    rate = rate_book()[1] | {"id": "rate-0"}
    either_ledger.append([rate_book()[0], rate, interconnected(), january])
    rereads = [[january | {"id": f"read-{n + 1}", "replaces": f"read-{n}", "delivered_kwh": n}] for n in range(25)]
    rates = [[rate | {"id": f"rate-{n + 1}", "replaces": f"rate-{n}", "schedule": flat_schedule(n)}] for n in range(25)]
    together([
        Child(db, *appends(tmp_path, "read", *rereads)), Child(db, *appends(tmp_path, "rate", *rates)),
        Child(db, *[["bill"]] * 25), Child(db, *[["bill"]] * 25), Child(db, *[["accounts"], ["rebuild"]] * 12),
    ])  # fmt: skip
    either_ledger.bill()

    assert either_ledger.audit().failures == []
    assert either_ledger.bills("A").balance == either_ledger.accounts().accounts[0].balance == 10 + 24 * 24


def test_a_plan_that_a_correction_overtakes_is_made_again(db, either_ledger):
    last = ACCOUNTS_PER_PARTITION * 2 - 1
    events = list(town.events(last + 1, reads=1))
    either_ledger.append(events)

    def correct_meanwhile(done, total):
        with Ledger(db) as other:
            other.append([events[-1] | {"id": "fix", "replaces": events[-1]["id"]}])

    either_ledger.bill(workers=1, progress=correct_meanwhile)

    (bill,) = either_ledger.bills(town.account_name(last)).bills
    assert bill.statement.reads == ("fix",)
    assert either_ledger.audit().failures == []
