"""One account's stored rows, and the part of the rate book that it used."""

import msgspec

from ledger.admission.checks.values import is_name
from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from ledger.records import RATE_BOOK, Row, account_stream
from ledger.storage.application import Store
from nemledger.evidence.findings import Failure
from nemledger.evidence.stored import LogReader
from nemledger.evidence.streams import rate_book_of


class AccountRows(msgspec.Struct, frozen=True):
    """`rows` are in log order. `failures` and `damaged` are of those rows alone."""

    account: CustomerGenerator
    book: RateBook
    rows: list[Row]
    damaged: set[int]
    failures: list[Failure]


def account_rows(ledger: Store, name: str, through: int) -> AccountRows | None:
    """None if the log had no such account at that position."""
    reader = LogReader(ledger.database, through)
    own = reader.stream(account_stream(name)) if isinstance(name, str) and is_name(name) else None
    if own is None or not own.rows:
        return None
    shared = reader.stream(RATE_BOOK)
    account, book = CustomerGenerator(own.id, own.records), rate_book_of(shared)
    used = book.with_successors(account.names_used())
    # A row that cannot be read may have been about anything.
    unused = {record.position for record in book.records if book.subjects.get(record.event.id) not in used}
    rows = sorted([*own.rows, *(row for row in shared.rows if row.position not in unused)], key=lambda r: r.position)
    failures = [*own.failures, *(each for each in shared.failures if each.kind == "gap" or each.position not in unused)]
    return AccountRows(account, book, rows, own.damaged | (shared.damaged - unused), failures)
