"""Print a bill."""

from ledger.ports import Reader
from nemledger.accounts.bill_lookup import parse_bill
from nemledger.accounts.moments import When
from nemledger.accounts.replaying import load
from nemledger.reports.paper import paper_bill
from projections.bills.postings import postings
from projections.fold.editions import replay
from tariffs.exact import exact


@exact
def statement_pdf(ledger: Reader, bill: str, revision: int | None = None, *, as_of: When = None) -> bytes:
    """The bill ACCOUNT/READ-DATE for the customer, in its latest revision unless one is named.

    The bytes are the same each time, until a later revision marks this one as superseded.
    """
    from nemledger.reports.pdf.document import render

    name, read_date = parse_bill(bill)
    account, book, _ = load(ledger, name, as_of)
    return render(paper_bill(account, book, read_date, revision))


@exact
def is_outdated(ledger: Reader, bill: str, as_of: When = None) -> bool:
    """Whether the next billing run would revise or cancel it. The PDF cannot say so, as it never changes."""
    name, read_date = parse_bill(bill)
    account, book, at = load(ledger, name, as_of)
    return any(posting.event.read_date == read_date for posting in postings(account, book, replay(account, book), at))
