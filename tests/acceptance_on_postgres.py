"""python -m tests.acceptance_on_postgres SCRIPT runs the acceptance cases on PostgreSQL, each in an empty database."""

import runpy
import sys
from concurrent.futures import ThreadPoolExecutor

from tests.postgres import postgres_server


def main(script):
    acceptance = runpy.run_path(script)
    with postgres_server() as server, ThreadPoolExecutor(2) as threads:

        def failures(number, group, home, only=None):
            server.psql(f"CREATE DATABASE acceptance_{number};")
            checks = acceptance[group](server.get_uri(f"acceptance_{number}"), home)
            return [_failure(name, check) for name, check in checks if only in (None, name)]

        work = []
        for home in ("cases", "programs"):
            # The refusals share one ledger, as the script has them do.
            work += [("refusals", home), *(("cases", home, name) for name, _ in acceptance["cases"](None, home))]
        futures = [threads.submit(failures, number, *each) for number, each in enumerate(work)]
        outcomes = [outcome for future in futures for outcome in future.result()]
    failed = [outcome for outcome in outcomes if outcome]
    print(*failed, f"postgresql: {len(outcomes) - len(failed)} passed, {len(failed)} failed", sep="\n")
    return 1 if failed or not outcomes else 0


def _failure(name, check):
    try:
        check()
    except Exception as error:
        return f"FAILED {name}: {error!r}"
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
