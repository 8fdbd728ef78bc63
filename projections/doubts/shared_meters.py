"""One meter on two accounts at once. After a move, it passes from one to the next with no day in common."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import product

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.events import MeterRead
from ledger.rate_book import RateBook
from projections.doubts.doubt import Doubt, Finding, doubt_about
from projections.doubts.unbilled import accepted_ids, reads_among, unbilled
from tariffs.usage import totals

# A name that more accounts have is a label, as "house" is, and no serial number.
MOST_SHARERS = 3
_SHORTEST_SERIAL = 2


def serials_of(read: MeterRead) -> set[str]:
    names = (read.meter, *(dial.serial for dial in read.dials))
    return {name for name in names if name and _may_be_a_serial(name)}


def serials_held(account: CustomerGenerator) -> set[str]:
    """Those that it lists today, or that its latest reads name."""
    listed = {name for service in account.services[-1:] for name in service.meters or () if _may_be_a_serial(name)}
    return listed.union(*(serials_of(read) for read in account.reads[-4:] if read.meter or read.dials))


def shared_meters(
    account: CustomerGenerator, others: Sequence[CustomerGenerator], book: RateBook, through: date
) -> Iterator[Doubt]:
    accepted = accepted_ids(account)
    for read in reads_among(unbilled(account, book), through):
        pairs = product(sorted(serials_of(read)), others)
        sharing = next(((serial, other) for serial, other in pairs if _has(other, serial, read.start, read.end)), None)
        if sharing and read.id not in accepted:
            serial, other = sharing
            delivered, received = totals(read)
            detail = f"Meter {quoted(serial)} is also on account {quoted(other.account)} in those days."
            advice = "Find whose meter it is. Then correct or void the other read, or record the move-out."
            yield doubt_about(read, Finding("shared_meter", detail, advice, float(delivered - received)), account, book)


def _has(account: CustomerGenerator, serial: str, start: date, end: date) -> bool:
    """By its reads of those days or, if it has none yet, by its list of meters."""
    if reads := [read for read in account.reads_with_history() if read.start < end and read.end > start]:
        return any(serial in serials_of(read) for read in reads)
    opened, ended = account.interconnection, account.termination
    if opened is None or opened.date >= end or (ended and ended.date <= start):
        return False
    return serial in (account.service_on(start).meters or ())


def _may_be_a_serial(name: str) -> bool:
    is_a_word = name.isalpha() and not name.isupper()
    return len(name) >= _SHORTEST_SERIAL and not is_a_word
