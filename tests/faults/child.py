"""A `nemledger` process that waits, with its imports done, until a test says go."""

import json
import os
import signal
import subprocess
import sys
from importlib import import_module

from tests.support import ROOT


class Child:
    """Runs each command in turn, with --json, on one ledger. It `halts_after` a MODULE:FUNCTION first returns."""

    def __init__(self, db, *commands, prefix=(), halts_after=""):
        script = json.dumps([[*map(str, command), "--json", "--db", db] for command in commands])
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        program = [*prefix, sys.executable, "-um", __name__, script, halts_after]
        self.process = subprocess.Popen(program, cwd=ROOT, text=True, **pipes)

    def wait_until_ready(self):
        assert self.process.stdout.readline() == "ready\n"
        return self

    def go(self):
        self.process.stdin.write("go\n")
        self.process.stdin.flush()

    def wait_until_halted(self):
        _, status = os.waitpid(self.process.pid, os.WUNTRACED)
        assert os.WIFSTOPPED(status), "it ended without getting there"

    def results(self):
        """What it acknowledged. This returns only once its workers, who share the pipes, have gone too."""
        out, self.err = self.process.communicate(timeout=300)
        assert "Traceback" not in self.err, self.err
        return [json.loads(line) for line in out.splitlines(keepends=True) if line.endswith("\n")]


def together(children):
    """Start them all at the same moment. Returns each one's results."""
    children = [child.wait_until_ready() for child in list(children)]
    for child in children:
        child.go()
    return [child.results() for child in children]


def _serve(commands):
    from cli.main import build, main

    for command in commands:
        build(command)
    print("ready")
    input()
    for command in commands:
        try:
            main(command)
        except SystemExit as stop:
            if stop.code == 2:
                print(json.dumps({"refused": True}))


def _halt_after(module, name):
    function = getattr(import_module(module), name)

    def halting(*arguments):
        function(*arguments)
        os.kill(os.getpid(), signal.SIGSTOP)

    setattr(import_module(module), name, halting)


if __name__ == "__main__":
    if sys.argv[2]:
        _halt_after(*sys.argv[2].split(":"))
    _serve(json.loads(sys.argv[1]))
