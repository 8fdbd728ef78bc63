"""New reads and money are judged beside the account's recent events. Anything else is judged on the whole account."""

from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.events import AnyEvent, DoubtAccepted, MeterRead, MoneyEvent, Voided
from ledger.rate_book import RateBook
from ledger.stream import target_of


def leaves_old_reads_alone(before: RateBook, after: RateBook) -> bool:
    """Of the rate book, a read's rules ask only for its program and whether its rate exists."""
    return before is after or (before.programs == after.programs and before.rates.keys() == after.rates.keys())


def touches_nothing_before(day: date, account: CustomerGenerator, start: int) -> bool:
    """Whether the account's events past a position can bring no fault on a read that ends by a day, nor meet one."""
    for record in account.records[account.count_at(start) :]:
        target = account.retired.get(target_of(record.event) or "")
        if not _is_local(record.event, day) or (target and not _is_local(target, day)):
            return False
    return True


def _is_local(event: AnyEvent, day: date) -> bool:
    return (
        event.start >= day if isinstance(event, MeterRead) else isinstance(event, MoneyEvent | Voided | DoubtAccepted)
    )
