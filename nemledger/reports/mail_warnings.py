"""What to know before a run's mail goes out."""

from collections.abc import Iterator, Sequence

from ledger.customer_generator import CustomerGenerator
from ledger.directory import Utility
from ledger.events import BillEvent
from ledger.rate_book import RateBook
from ledger.storage.application import Store
from ledger.storage.log import chunked
from nemledger.common.partitions import ACCOUNTS_PER_PARTITION
from nemledger.common.wording import counted
from nemledger.office.runs import written_by
from nemledger.reports.paper import DEFAULT_DAYS_TO_PAY
from nemledger.reports.printing import outdated_days
from projections.bills.issued import latest_revisions
from projections.bills.runs import Run
from projections.cache.checkpoints import recent_accounts
from tariffs.exact import exact

_NAMED_IN_A_WARNING = 20


@exact
def envelope_warnings(ledger: Store, run: Run) -> list[str]:
    """What the mail would say of its addresses' letters and of outdated bills, without printing it."""
    from nemledger.reports.pdf.head import has_illegible_address

    at, book = ledger.last_position(), ledger.rate_book()
    illegible: list[str] = []
    outdated: list[str] = []
    for written in map(dict, chunked(written_by(ledger, run, at), ACCOUNTS_PER_PARTITION)):
        holders = ledger.directory.entries(list(written))
        illegible += (name for name, holder in holders.items() if has_illegible_address(holder))
        for account in recent_accounts(ledger, written, at, after=run.run - 1):
            bills = [event for record in written[account.account] if isinstance(event := record.event, BillEvent)]
            if has_outdated_bill(account, book, bills, at):
                outdated.append(account.account)
    return list(of_envelopes(illegible, outdated))


def of_envelopes(illegible: list[str], outdated: list[str]) -> Iterator[str]:
    yield from naming(illegible, "A name or address with letters that cannot be printed", "Spell it in Latin letters")
    yield from naming(outdated, "A correction has outdated a bill", "The next run's mail tells the customer")


def has_outdated_bill(account: CustomerGenerator, book: RateBook, bills: Sequence[BillEvent], at: int) -> bool:
    latest, days = latest_revisions(account.bills), outdated_days(account, book, at)
    return any(bill.read_date in days or latest[bill.read_date].id != bill.id for bill in bills)


def sender_warnings(sender: Utility) -> Iterator[str]:
    if not (sender.name and sender.address):
        yield "The statements lack the utility's name or address. `nemledger utility set` gives them."
    if sender.days_to_pay is None:
        yield f"Payment is due in {DEFAULT_DAYS_TO_PAY} days. `nemledger utility set --days-to-pay` gives your own."


def naming(accounts: list[str], what: str, cure: str) -> Iterator[str]:
    if accounts:
        shown, more = accounts[:_NAMED_IN_A_WARNING], len(accounts) - _NAMED_IN_A_WARNING
        listed = ", ".join(shown) + (f" and {more:,} more" if more > 0 else "")
        yield f"{what}, for {counted(len(accounts), 'account')}: {listed}. {cure}."
