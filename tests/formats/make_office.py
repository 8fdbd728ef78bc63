"""Store the sample office's ledger as text, with what the installed release prints about it.

    python -m tests.formats.make_office

It writes the folder of the installed release's stored format, and refuses to write one twice:
the files stand for ledgers that people already have.
"""

import io
import json
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import chdir, closing, redirect_stdout, suppress
from pathlib import Path

from cli.main import main as command
from nemledger import Ledger
from tests.formats import sample_office, second_office, stored
from tests.formats.make_first_format import AUTHOR, ODD
from tests.postgres import postgres_server

HERE = Path(__file__).resolve().parent
FILES = HERE / "0001-office" / "files"
IMPORTS = [
    ["import", "accounts", "accounts.csv"],
    *(["import", "reads", f"{name}.csv"] for name in ("reads", "dials", "registers")),
    ["import", "meter", "hours.csv", "--account", "01200", "--read-dates", "2024-02-01,2024-02-03"],
    *(["import", "payments", f"{name}.csv"] for name in ("payments", "payments_unreferenced")),
]
TELLING_BILLS = [
    f"{ODD}/2024-12-01", "two meters/2024-10-01", "bank/2025-01-01", "timed bank/2024-12-01", "amended/2025-02-01",
    "written off/2024-10-01", "deferred/2024-12-01", "credited/2024-11-01", "annual/2024-12-01", "minimum/2024-11-01",
    "minimum/2024-12-01", "intervals/2024-12-01", "moved/2024-11-01", "expired/2024-12-01", "no netting/2024-12-01",
    "no form/2024-10-01", "00982/2024-03-15",
]  # fmt: skip


def printed(*arguments):
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), write_through=True)) as out, suppress(SystemExit):
        command(list(arguments))
    text = out.buffer.getvalue().decode()
    assert text, arguments
    return text


def questions(first_run):
    yield from (["statements", "--all"], ["bills", "--all"], ["accounts"], ["accounts", "--status", "held"])
    yield from (["statements", "bank", "--as-of", str(first_run)], ["rates"], ["rates", "TOU"], ["rates", "Seasonal"])
    yield from (["programs", name] for name in (*sample_office.PROGRAMS, "hilltop", "plain"))
    yield from (["history", account] for account in ("bank", "written off", "mistake", "00982"))
    yield from (["explain", bill] for bill in TELLING_BILLS)
    yield from (["explain", "bank/2025-01-01", "--compare"], ["explain", "annual/2024-12-01", "--revision", "1"])
    yield from (["diff", account, "--from", str(first_run)] for account in ("bank", "no netting", "minimum"))
    yield from (["report", kind, "--year", "2024"] for kind in ("true-ups", "recs", "eia-861"))
    yield from (["report", kind, "--on", "2024-12-31"] for kind in ("liability", "caps"))
    yield ["report", "journal", "--dated-by", "service", "--from", "2024-10-01", "--through", "2024-10-01"]
    yield ["report", "journal", "--summary"]
    yield from (["audit"], ["reproduce", "bank/2025-01-01", "--revision", "1"], ["reproduce", "mistake/2024-10-01"])
    yield ["token", "list"]
    yield from second_office.questions()


def fill(ledger, db):
    """Returns the position after the first billing run."""
    runs = []
    for batch in sample_office.batches():
        ledger.append(batch, recorded_by=AUTHOR)
        with chdir(FILES):
            for arguments in IMPORTS:
                printed(*arguments, "--db", db)
        ledger.bill(recorded_by=AUTHOR)
        runs.append(ledger.position())
    second_office.add_to(ledger, AUTHOR)
    # The list of accounts is left behind the log, as it is on most days.
    ledger.append([sample_office.dated("PaymentReceived", "annual", "2025-01-20", amount="30.00")], recorded_by=AUTHOR)
    ledger.create_token("front desk", "dispute")
    return runs[0]


def postgres_schema():
    with postgres_server() as server:
        Ledger(server.get_uri(), create=True).close()
        dump = [server.programs / "pg_dump", "--schema-only", "--no-owner", server.get_uri()]
        text = subprocess.run(dump, check=True, capture_output=True, text=True).stdout
    return re.sub(r"(?m)^(--.*|SET .*|SELECT .*|\\.*|)\n", "", text)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        db = str(Path(scratch, "ledger.db"))
        Ledger(db, create=True).close()
        with closing(sqlite3.connect(db)) as connection:
            (version,) = connection.execute("SELECT version_num FROM nemledger_version").fetchone()
            schema = "".join(f"{sql};\n" for (sql,) in connection.execute("SELECT sql FROM sqlite_master") if sql)
        folder = HERE / f"{version}-office"
        if (folder / "rows.jsonl").exists():
            sys.exit(f"{folder} is stored already.")
        made = Path(scratch, "made")
        made.mkdir()
        with Ledger(db) as ledger:
            first_run = fill(ledger, db)
            ledger.export_bundle("written off", made / "bundle.jsonl")
            (made / "seal.txt").write_text(f"{ledger.audit().seal}\n", "utf-8")
        (made / "sqlite.sql").write_text(schema, "utf-8")
        (made / "postgresql.sql").write_text(postgres_schema(), "utf-8")
        (made / "rows.jsonl").write_bytes(b"".join(line + b"\n" for line in stored.dump(db)))
        with (made / "printed.jsonl").open("w", encoding="utf-8") as out:
            for arguments in questions(first_run):
                answer = stored.condensed(printed(*arguments, "--json", "--db", db))
                print(json.dumps([arguments, answer], ensure_ascii=False, separators=(",", ":")), file=out)
        shutil.copytree(made, folder, dirs_exist_ok=True)


if __name__ == "__main__":
    main()
