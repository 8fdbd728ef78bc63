"""Print a bill."""

from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.ports import Reader
from ledger.rate_book import RateBook
from nemledger.accounts.bill_lookup import find_bill, parse_bill
from nemledger.accounts.directory import utility
from nemledger.accounts.moments import When
from nemledger.accounts.replaying import load
from nemledger.reports.paper import paper_of
from projections.bills.postings import postings
from projections.fold.editions import replay
from tariffs.exact import exact


@exact
def statement_pdf(ledger: Reader, bill: str, revision: int | None = None, *, as_of: When = None) -> bytes:
    """The bill ACCOUNT/READ-DATE for the customer, in its latest revision unless one is named.

    The bytes are the same each time, until the directory changes or a later revision supersedes this one.
    """
    from nemledger.reports.pdf.document import render

    name, read_date = parse_bill(bill)
    account, book, _ = load(ledger, name, as_of)
    _, event = find_bill(account, read_date, revision)
    paper = paper_of(account, book, event, ledger.directory.entries([name]).get(name), utility(ledger))
    return render(paper)


@exact
def is_outdated(ledger: Reader, bill: str, as_of: When = None) -> bool:
    """Whether the next billing run would revise or cancel it. The PDF cannot say so, as it never changes."""
    name, read_date = parse_bill(bill)
    return read_date in outdated_days(*load(ledger, name, as_of))


def outdated_days(account: CustomerGenerator, book: RateBook, at: int) -> set[date]:
    return {posting.event.read_date for posting in postings(account, book, replay(account, book), at)}
