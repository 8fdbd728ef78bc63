"""kill -9 after a seeded statement of the migration. KILLS sets how many, as for the other kills."""

import os
import signal
import subprocess
import sys
from random import Random

import pytest
from sqlalchemy import Engine, event

from nemledger import Ledger
from tests.formats import stored
from tests.formats.test_migration import FIRST_TABLES, OFFICE, SEAL
from tests.support import ROOT

KILLS = int(os.environ.get("KILLS", "8"))
# Fewer than the migration makes on either database.
CHANGES = 16


@pytest.mark.parametrize("change", Random(2).sample(range(CHANGES), min(CHANGES, KILLS // 4)))
def test_a_killed_migration_leaves_the_old_format_and_the_next_opener_finishes(db, change):
    stored.restore(OFFICE, db)

    killed = subprocess.run([sys.executable, "-m", "tests.faults.test_migration_kills", db, str(change)], cwd=ROOT)

    assert (killed.returncode, stored.format_and_tables(db)) == (-signal.SIGKILL, ("0001", FIRST_TABLES))
    with Ledger(db) as ledger:
        ledger.bill()
        assert ledger.audit(SEAL).failures == []


def _open_and_die(db, changes_left):
    @event.listens_for(Engine, "after_cursor_execute")
    def count(_connection, _cursor, statement, *_):
        nonlocal changes_left
        changes_left -= statement.split()[0] in ("CREATE", "DROP", "DELETE", "UPDATE")
        if changes_left < 0:
            os.kill(os.getpid(), signal.SIGKILL)

    Ledger(db)


if __name__ == "__main__":
    _open_and_die(sys.argv[1], int(sys.argv[2]))
