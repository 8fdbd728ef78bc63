"""Find a bill by its name, ACCOUNT/READ-DATE."""

import re
from contextlib import suppress
from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.errors import NotFound, quoted, refusal
from ledger.events import BillEvent
from ledger.records import Recorded


def parse_bill(name: str) -> tuple[str, date]:
    """The account may itself hold slashes, so the date is what follows the last."""
    if match := re.fullmatch(r"(.+)/([0-9]{4}-[0-9]{2}-[0-9]{2})", name):
        with suppress(ValueError):
            return match[1], date.fromisoformat(match[2])
    cure = "Write ACCOUNT/READ-DATE, as in R-401/2025-12-10. `nemledger bills ACCOUNT` lists them"
    raise refusal(f"{quoted(name)} does not name a bill", cure, field="bill")


def find_bill(account: CustomerGenerator, read_date: date, revision: int | None = None) -> tuple[Recorded, BillEvent]:
    """That revision, or the latest. `NotFound` says what does exist."""
    bills = [(record, event) for record in account.bills if isinstance(event := record.event, BillEvent)]
    revisions = {bill.revision: (record, bill) for record, bill in bills if bill.read_date == read_date}
    name = quoted(f"{account.account}/{read_date}", 220)
    if not revisions:
        nearest = sorted({bill.read_date for _, bill in bills}, key=lambda day: abs(day - read_date))[:6]
        known = f"The nearest are of {', '.join(map(str, sorted(nearest)))}" if nearest else "None has been issued yet"
        raise NotFound(f"There is no bill {name}. {known}.")
    if revision is not None and revision not in revisions:
        raise NotFound(f"Bill {name} has no revision {revision}. It has {', '.join(map(str, revisions))}.")
    return revisions[max(revisions) if revision is None else revision]
