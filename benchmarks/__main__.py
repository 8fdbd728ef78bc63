"""python -m benchmarks [NAME ...] prints a Markdown table for each, and exits 1 if a target is missed."""

import os
import platform
import sqlite3
import sys
import time
from importlib import import_module

from benchmarks.harness import print_figures

NAMES = (
    "month", "store", "statements", "quarter_hours", "databases",
    "disputes", "meter_import", "desk", "scale", "doubts",
)  # fmt: skip


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose from {', '.join(NAMES)}.")
    machine = f"{os.cpu_count()} cores, {platform.machine()}"
    print(f"{machine}, Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}")
    missed = False
    for name in names or NAMES:
        started = time.monotonic()
        print(f"\n### {name}\n\n| work | ours | peer | ratio | target | |\n|---|---|---|---|---|---|")
        for figure in import_module(f"benchmarks.{name}").run():
            print_figures([figure])
            missed |= figure.met is False
        print(f"{name} took {time.monotonic() - started:.0f} s.", file=sys.stderr)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
