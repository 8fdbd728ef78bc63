"""A short command is mostly start-up, so it imports no library that it does not use."""

import subprocess
import sys

SLOW = {"alembic", "litestar", "loky", "numpy", "openpyxl", "psycopg", "reportlab", "sqlalchemy.dialects.postgresql"}


def test_statements_of_monthly_reads_on_sqlite_import_nothing_slow(town):
    command = [sys.executable, "-X", "importtime", "-m", "cli", "statements", "R-401", "--db", town.database.address]
    timings = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in timings.splitlines()}

    assert imported & {*SLOW, "sqlalchemy"} == {"sqlalchemy"}
