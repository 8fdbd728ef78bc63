"""What Windows lacks, taken away here. Nothing is run on Windows itself."""

import getpass
import os

from nemledger.common.partitions import pool
from tests.support import rate_book


def test_a_user_with_no_name_and_no_number_can_append(ledger, monkeypatch):
    monkeypatch.setattr(getpass, "getuser", lambda: __import__("no_pwd_module"))
    monkeypatch.delattr(os, "getuid")

    ledger.append(rate_book())

    assert ledger.feed()[0].recorded_by == "unknown user"


def test_a_worker_stays_when_a_launcher_stands_between_it_and_us(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "getpid", os.getppid)
        with pool(1) as (executor, _):
            patch.undo()

            assert executor.submit(sum, [1, 2]).result() == 3
