"""A real `nemledger serve` on a free loopback port, with a token for each role.

with serving(town) as server:
    server.client("auditor").get("/api/v1/bills", params={"account": "R-401"})
"""

import os
import re
import subprocess
import tempfile
import time
import uuid
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

from nemledger import Ledger
from nemledger.access.tokens import ROLES
from tests.support import NEMLEDGER


@dataclass
class Server:
    """`tokens` holds each role's secret, and `names` what its events are recorded by."""

    url: str
    tokens: dict
    names: dict
    process: subprocess.Popen
    log_file: Path
    stack: ExitStack

    def client(self, role=None, **options):
        """With that role's bearer token, or with none. It is closed with the server."""
        headers = {"Authorization": f"Bearer {self.tokens[role]}"} if role else {}
        options = {"timeout": 120, "trust_env": False, "verify": False, **options}
        return self.stack.enter_context(httpx.Client(base_url=self.url, headers=headers, **options))

    @property
    def log(self):
        return self.log_file.read_text("utf-8")


@contextmanager
def serving(ledger, **environment):
    """`ledger` is an open `Ledger`, or the path or URL of one. Keywords are environment variables."""
    db = ledger.database.address if isinstance(ledger, Ledger) else str(ledger)
    names = {role: f"{role}-{uuid.uuid4().hex[:6]}" for role in ROLES}
    with Ledger(db, create=True) as opened:
        tokens = {role: opened.create_token(name, role).token for role, name in names.items()}
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("NEMLEDGER_")}
    with ExitStack() as stack:
        log_file = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "server.log"
        process = subprocess.Popen(
            [NEMLEDGER, "serve", "--port", "0", "--db", db],
            stdin=subprocess.DEVNULL,
            stderr=stack.enter_context(log_file.open("wb")),
            env=inherited | environment,
        )
        stack.callback(_stop, process)
        yield Server(_address(process, log_file), tokens, names, process, log_file, stack)


def until(found, what, seconds=90):
    """Poll until `found()` gives something. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := found()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


def _address(process, log_file):
    def announced():
        assert process.poll() is None, log_file.read_text("utf-8")
        return re.search(r" at (http://\S+)\n", log_file.read_text("utf-8"))

    return until(announced, "the server to start")[1]


def _stop(process):
    process.terminate()
    try:
        process.wait(15)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def problem(reply, status):
    """The RFC 9457 body of a reply that must have failed with this status."""
    assert (reply.status_code, reply.headers["content-type"]) == (status, "application/problem+json"), reply.text
    details = reply.json()
    assert details["status"] == status
    assert details["request_id"] == reply.headers["x-request-id"]
    assert details["title"] and details["detail"] and details["problems"]
    return details
