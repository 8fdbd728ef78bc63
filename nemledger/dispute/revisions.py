"""The revisions of one bill side by side, and what caused each."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.errors import Damaged, quoted, refusal
from ledger.events import RESERVED_PREFIX, BillEvent
from ledger.ports import Reader
from ledger.rate_book import RateBook
from nemledger.accounts.bill_lookup import find_bill, parse_bill
from nemledger.accounts.moments import When
from nemledger.accounts.replaying import load
from nemledger.dispute.changes import Cause, FigureChange, LineChange, causes_of, compare
from nemledger.dispute.descriptions import events_by_id
from projections.bills.issued import Bill, bill_of
from projections.causes.attribution import attribute, changed_read_dates, total_of
from tariffs.exact import cents, exact
from tariffs.statement import Statement


class RevisionChange(msgspec.Struct, frozen=True):
    """`after` is None for the statement as it is now. `causes`, in log order, add up to `change`, as do `lines`."""

    before: int
    after: int | None
    change: Decimal
    causes: list[Cause]
    lines: list[LineChange]
    figures: list[FigureChange]


class Revisions(msgspec.Struct, frozen=True):
    """`changes` lie between one of `revisions` and the next."""

    account: str
    bill: str
    revisions: list[Bill]
    changes: list[RevisionChange]
    as_of: int


@exact
def compare_revisions(
    ledger: Reader, bill: str, first: int | None = None, second: int | None = None, as_of: When = None
) -> Revisions:
    """Every revision or, given `first` or `second`, those two. They default to revision 1 and the latest."""
    name, read_date = parse_bill(bill)
    account, book, at = load(ledger, name, as_of)
    chosen = [find_bill(account, read_date, number)[0] for number in (1 if first is None else first, second)]
    if first is None and second is None:
        shown = revisions_of(account, read_date)
    elif chosen[0].position < chosen[1].position:
        shown = [bill_of(record) for record in chosen]
    else:
        raise refusal("the first revision is not before the second", "Name two, the earlier first", field="revision")
    changes = [between_revisions(account, book, earlier, later) for earlier, later in pairwise(shown)]
    return Revisions(name, f"{name}/{read_date}", shown, changes, at)


def revisions_of(account: CustomerGenerator, read_date: date) -> list[Bill]:
    return [
        bill_of(record)
        for record in account.bills
        if isinstance(record.event, BillEvent) and record.event.read_date == read_date
    ]


def between_revisions(account: CustomerGenerator, book: RateBook, earlier: Bill, later: Bill) -> RevisionChange:
    account, book = account.as_of(later.as_of), book.as_of(later.as_of)
    return since(earlier, account, book, later.statement, later.edition, later.revision)


def since(
    bill: Bill,
    account: CustomerGenerator,
    book: RateBook,
    statement: Statement | None,
    edition: int,
    revision: int | None = None,
) -> RevisionChange:
    """From a bill to the `statement` that `account` and `book` give under an `edition`, which counts last."""
    day = bill.read_date
    found = attribute(account, book, bill.as_of, bill.edition, only=day)
    if found.before.get(day) != bill.statement:
        raise not_reproduced(bill.bill, bill.revision)
    causes = causes_of(found.effects, events_by_id(account, book), max(account.position, book.position))
    if changed_read_dates(found.after, {day: statement} if statement else {}):
        if edition == bill.edition:
            raise not_reproduced(bill.bill, revision or bill.revision)
        amount = cents(total_of(statement) - total_of(found.after.get(day)))
        description = f"The rules changed from edition {bill.edition} to edition {edition}"
        causes.append(Cause(f"{RESERVED_PREFIX}edition-{edition}", amount, description))
    compared = compare(account.account, day, bill.statement, statement)
    return RevisionChange(bill.revision, revision, compared.change, causes, compared.lines, compared.figures)


def not_reproduced(bill: str, revision: int) -> Damaged:
    return Damaged(
        f"Revision {revision} of bill {quoted(bill, 220)} does not follow from the log, so it cannot be explained. "
        "Run `nemledger audit`."
    )
