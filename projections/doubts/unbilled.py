"""Which of an account's events still wait for a bill, and which of those someone has vouched for."""

from collections.abc import Iterable
from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.events import BillEvent, DoubtAccepted, MeterRead, MoneyEvent
from ledger.rate_book import RateBook
from ledger.records import Recorded
from projections.bills.issued import latest_revisions
from projections.bills.postings import postings
from projections.fold.editions import replay


def accepted_ids(account: CustomerGenerator) -> set[str]:
    return {event.accepts for event in account.live.values() if isinstance(event, DoubtAccepted)}


def unbilled(account: CustomerGenerator, book: RateBook) -> list[Recorded]:
    """The reads and money that wait for a bill, in log order. A correction waits if it will revise one."""
    found = since_their_bills(account)
    if late := reads_among(found, max(latest_revisions(account.bills), default=date.min)):
        now = replay(account, book)
        days = {posting.event.read_date for posting in postings(account, book, now, account.position)}
        idle = {read.id for read in late if read.end not in days and not (now.hold and now.hold.start < read.end)}
        return [record for record in found if record.event.id not in idle]
    return found


def since_their_bills(account: CustomerGenerator) -> list[Recorded]:
    """The reads and money in force that no bill has known of."""
    found = []
    has_later_bill, billed_to = False, date.min
    never_billed_to = account.opening.date if account.opening else date.min
    for record in reversed(account.records):
        event = record.event
        if isinstance(event, BillEvent):
            has_later_bill, billed_to = True, max(billed_to, event.read_date)
        elif isinstance(event, MeterRead):
            if event.end > billed_to and event.end > never_billed_to and event.id in account.live:
                found.append(record)
        elif not has_later_bill and isinstance(event, MoneyEvent) and event.id in account.live:
            found.append(record)
    return found[::-1]


def reads_among(records: Iterable[Recorded], through: date) -> list[MeterRead]:
    return [read for record in records if isinstance(read := record.event, MeterRead) and read.end <= through]
