import os
import shutil
from contextlib import ExitStack

import pytest
from litestar.testing import TestClient

from nemledger import Ledger
from nemledger.web.app import create_app
from tests.nemledger.web.desk.office import Desk, add_troubles

# Without these, Chromium calls its maker's hosts at every start.
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync"]  # fmt: skip


@pytest.fixture(scope="session")
def troubled_file(_demo_file, tmp_path_factory):
    path = shutil.copy(_demo_file, tmp_path_factory.mktemp("desk") / "town.db")
    with Ledger(path) as opened:
        add_troubles(opened)
    return path


@pytest.fixture
def town(troubled_file, tmp_path):
    with Ledger(shutil.copy(troubled_file, tmp_path / "ledger.db")) as opened:
        yield opened


@pytest.fixture
def desk_of(town):
    """Signs in to the town's desk with a new token, which is named after its role. With no role, a stranger."""
    app = create_app(town)
    with ExitStack() as stack:

        def sign_in(role=None, name=None):
            client = stack.enter_context(TestClient(app))
            return Desk(client, town.create_token(name or role, role).token if role else None)

        yield sign_in


@pytest.fixture
def clerk(desk_of):
    return desk_of("dispute")


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The desk's browser tests need Chromium on PATH. On Debian: apt-get install chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)
