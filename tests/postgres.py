"""A throw-away cluster of the system's own PostgreSQL, reached by a socket in its folder."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from tests.support import lacking

_HOW_TO_INSTALL = "PostgreSQL. On Debian: apt-get install postgresql. Elsewhere, put its initdb or pg_config on PATH"
# The server refuses to run as root.
_USER = "nobody" if os.name == "posix" and os.geteuid() == 0 else None


@cache
def postgres_programs():
    """The folder of the server's programs, or None. A machine with only the client has a pg_config too."""
    folders = []
    if pg_config := shutil.which("pg_config"):
        folders.append(Path(subprocess.run([pg_config, "--bindir"], capture_output=True, text=True).stdout.strip()))
    if initdb := shutil.which("initdb"):
        folders.append(Path(initdb).resolve().parent)
    folders += sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda folder: -float(folder.parent.name))
    return next((folder for folder in folders if (folder / "initdb").exists() and (folder / "postgres").exists()), None)


@contextmanager
def server_folder():
    """Not under pytest's folder: the server's own user must reach it, and socket paths are short."""
    with tempfile.TemporaryDirectory(prefix="nemledger-pg-") as folder:
        os.chmod(folder, 0o755)
        if _USER:
            shutil.chown(folder, _USER)
        yield Path(folder)


class Server:
    def __init__(self, folder):
        self.folder, self.pgdata, self.programs = folder, folder / "data", postgres_programs()

    def get_uri(self, database="postgres"):
        return f"postgresql://postgres@/{database}?host={self.folder}"

    def psql(self, statements):
        """Each on its own, since some cannot run in a transaction."""
        self._run("psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", self.get_uri(), input=statements)

    def create(self):
        self._run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        with (self.pgdata / "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = ''\nunix_socket_directories = '{self.folder}'\n")

    def control(self, action):
        """Start, stop or restart. It stops as in a crash."""
        self._run("pg_ctl", action, "--wait", "--mode=immediate", f"--log={self.folder / 'log'}")

    def _run(self, program, *arguments, input=""):
        own = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        done = subprocess.run(
            [self.programs / program, *arguments], env=own | {"PGDATA": str(self.pgdata)}, cwd=self.folder,
            user=_USER, input=input, capture_output=True, text=True,
        )  # fmt: skip
        assert done.returncode == 0, done.stderr


@contextmanager
def postgres_server():
    if postgres_programs() is None:
        lacking(_HOW_TO_INSTALL)
    with server_folder() as folder:
        server = Server(folder)
        server.create()
        server.control("start")
        try:
            yield server
        finally:
            server.control("stop")


@contextmanager
def pgbouncer(server, database):
    """The URL of a real PgBouncer in transaction mode, whose clients take turns on two sessions."""
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if program is None:
        lacking("PgBouncer. On Debian: apt-get install pgbouncer")
    with server_folder() as folder:
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n{database} = host={server.folder} user=postgres\n"
            f"[pgbouncer]\nlisten_addr =\nunix_socket_dir = {folder}\nlisten_port = 6432\nauth_type = any\n"
            "pool_mode = transaction\ndefault_pool_size = 2\nmin_pool_size = 2\nserver_round_robin = 1\n"
        )
        process = subprocess.Popen([program, "--quiet", "pgbouncer.ini"], cwd=folder, user=_USER)
        try:
            while not (folder / ".s.PGSQL.6432").exists():
                assert process.poll() is None, "PgBouncer did not start"
                time.sleep(0.02)
            yield f"postgresql://postgres@/{database}?host={folder}&port=6432"
        finally:
            process.kill()
            process.wait()
