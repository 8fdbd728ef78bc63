"""Our recorder against the eventsourcing library's own cases."""

from uuid import uuid4

import pytest
from eventsourcing.persistence import IntegrityError, StoredEvent
from eventsourcing.tests import persistence

from nemledger import Ledger


class OnSQLite(persistence.ApplicationRecorderTestCase):
    @pytest.fixture(autouse=True)
    def _database(self, ledger):
        self.recorder = ledger.recorder

    def create_recorder(self):
        return self.recorder

    def new_originator_id(self):
        return str(uuid4())


class OnPostgreSQL(OnSQLite):
    @pytest.fixture(autouse=True)
    def _database(self, postgres_url):
        with Ledger(postgres_url, create=True) as ledger:
            self.recorder = ledger.recorder
            yield


def test_a_gap_in_a_streams_versions_is_refused(either_ledger):
    either_ledger.recorder.insert_events([StoredEvent("stream", 1, "topic", b"state")])
    with pytest.raises(IntegrityError, match="3 is not next"):
        either_ledger.recorder.insert_events([StoredEvent("stream", 3, "topic", b"state")])
