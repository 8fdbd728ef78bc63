"""A ledger that keeps its checkpoints, beside one that has none."""

from ledger.storage import checkpoints
from nemledger import Ledger, Refused
from projections.cache.checkpoints import recent_accounts


class Twins:
    """Two ledgers that are told the same. One forgets its checkpoints before each step."""

    def __init__(self):
        self.cached, self.plain = Ledger(":memory:", create=True), Ledger(":memory:", create=True)
        self.from_checkpoints = 0

    def both(self, step):
        with self.plain.writing():
            checkpoints.clear(self.plain.event_log)
        accounts = recent_accounts(self.cached, ["A"], self.cached.position())
        self.from_checkpoints += any(account.checkpoint for account in accounts)
        assert _outcome(step, self.cached) == _outcome(step, self.plain)

    def append(self, events):
        self.both(lambda ledger: (ledger.append(events, dry_run=True), ledger.append(events)))

    def bill(self, through=None):
        self.both(lambda ledger: (ledger.review(), ledger.bill(through=through), ledger.accounts()))


def _outcome(step, ledger):
    try:
        return step(ledger), [row.state for row in ledger.event_log.rows()]
    except Refused as refused:
        return refused.problems
