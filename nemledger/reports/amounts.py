"""A bill's lines added up by role: each kind of line, and each rider that is wanted apart."""

from collections.abc import Container
from decimal import Decimal

from ledger.errors import Damaged
from ledger.events import BillIssued, RatePublished
from ledger.rate_book import RateBook
from projections.bills.issued import statement_of
from projections.bills.moves import Move
from tariffs.exact import NO_MONEY
from tariffs.statement import Statement

# A rider's role is this, and then its label.
RIDER = "rider:"


def rider_roles(book: RateBook) -> list[str]:
    """Of every rider that was ever published."""
    rates = (event for record in book.records if isinstance(event := record.event, RatePublished))
    return sorted({RIDER + rider.label for rate in rates for rider in rate.schedule.riders})


def by_role(statement: Statement | None, apart: Container[str]) -> dict[str, Decimal]:
    amounts: dict[str, Decimal] = {}
    for line in statement.lines if statement else ():
        role = RIDER + line.label if line.kind == "rider" and RIDER + line.label in apart else line.kind
        amounts[role] = amounts.get(role, NO_MONEY) + line.amount
    return {role: amount for role, amount in amounts.items() if amount}


def statements_of(bill: Move) -> tuple[Statement | None, Statement | None]:
    """The one that stood before a bill, revision or cancellation, and the one that stands after it."""
    old, new = bill.undoes and bill.undoes.record.event, bill.record.event
    return (
        statement_of(old) if isinstance(old, BillIssued) else None,
        statement_of(new) if isinstance(new, BillIssued) else None,
    )


def posted_by_role(
    bill: Move, old: Statement | None, new: Statement | None, apart: Container[str]
) -> dict[str, Decimal]:
    """A revision posts only its difference from the one before."""
    was, now = by_role(old, apart), by_role(new, apart)
    posted = {role: now.get(role, NO_MONEY) - was.get(role, NO_MONEY) for role in now | was}
    if sum(posted.values()) != bill.amount:
        position = bill.record.position
        raise Damaged(f"The bill at position {position} did not post what its lines add up to. Run `nemledger audit`.")
    return posted
