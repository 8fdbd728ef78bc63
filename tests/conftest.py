import itertools
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from nemledger import Ledger
from tests.postgres import postgres_server
from tests.support import Command

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

_database_numbers = itertools.count()


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in [name for name in os.environ if name.startswith("NEMLEDGER_")]:
        monkeypatch.delenv(name)
    # Sentences wrap to the terminal.
    monkeypatch.setenv("COLUMNS", "110")


@pytest.fixture(scope="session")
def postgres():
    with postgres_server() as server:
        # Only its clients are ever killed. The test that crashes a server starts one of its own.
        server.psql("ALTER SYSTEM SET fsync = off; SELECT pg_reload_conf();")
        yield server


@pytest.fixture
def postgres_url(postgres):
    """An empty database on a real PostgreSQL server."""
    name = f"test_{next(_database_numbers)}"
    postgres.psql(f"CREATE DATABASE {name};")
    return postgres.get_uri(name)


@pytest.fixture(params=["sqlite", "postgres"])
def db(request, tmp_path):
    """The address of a ledger that does not exist yet, once for each database."""
    return str(tmp_path / "ledger.db") if request.param == "sqlite" else request.getfixturevalue("postgres_url")


@pytest.fixture
def ledger(tmp_path):
    with Ledger(tmp_path / "ledger.db", create=True) as opened:
        yield opened


@pytest.fixture
def either_ledger(db):
    with Ledger(db, create=True) as opened:
        yield opened


@pytest.fixture(scope="session")
def _demo_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.db"
    with Ledger(path, create=True) as opened:
        opened.demo()
    return path


@pytest.fixture
def town(_demo_file, tmp_path):
    """The demo town, in the file that `ledger` and `run` use."""
    with Ledger(shutil.copy(_demo_file, tmp_path / "ledger.db")) as opened:
        yield opened


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run `nemledger ...` in this process, in a scratch folder, on its ledger.db."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NEMLEDGER_DB", str(tmp_path / "ledger.db"))
    return Command(monkeypatch, capsys)
