"""`balance`."""

from cli.common import output
from cli.common.options import DEFAULT_DB, Account, AsOf, Db, Json, open_ledger
from tariffs.exact import dollars


def balance(account: Account, as_of: AsOf = None, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Every bill, payment, fee and correction of an account, with the balance after each."""
    with open_ledger(db) as ledger:
        found = ledger.running_balance(account, as_of)
    if as_json:
        output.print_json(found)
        return
    rows = [
        (line.date, line.label, dollars(line.amount), dollars(line.balance), line.bill or line.event)
        for line in found.lines
    ]
    if rows:
        output.table(("Date", "What", "Amount", "Balance", "Bill or event"), rows, right=(2, 3))
    output.say(f"Balance {dollars(found.balance)}, of which {dollars(found.amount_due)} is due.")
