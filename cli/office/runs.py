"""`runs`."""

from cli.common import output
from cli.common.options import DEFAULT_DB, Db, Json, open_ledger
from tariffs.exact import dollars


def runs(db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Every billing run, with its total. `report register --run` and `pdf --run` take its number."""
    with open_ledger(db) as ledger:
        found, local = ledger.runs(), ledger.utility().local
    if as_json:
        for run in found:
            output.print_json(run)
    elif found:
        rows = [
            (run.run, f"{local(run.recorded_at):%Y-%m-%d %H:%M %Z}", run.recorded_by, run.bills, dollars(run.total))
            for run in found
        ]
        output.table(("Run", "Recorded", "By", "Bills", "Total"), rows, right=(0, 3, 4))
    else:
        output.say("There has been no billing run.")
