"""Reproduce every bill of a bundle from that file alone and, given the ledger, compare the two."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.records import RATE_BOOK, account_stream
from ledger.storage import chain
from ledger.storage.application import Store
from nemledger.common.files import File, name_of, reading
from nemledger.evidence.findings import Failure, Findings
from tariffs.exact import exact

if TYPE_CHECKING:
    from nemledger.evidence.bundle_file import BundleFile


class Verification(msgspec.Struct, frozen=True, kw_only=True):
    """`digest` is computed from the file, to compare with the one that its export gave.

    `later_events` counts what the ledger has recorded since, for this account and the rate book that it
    uses. It is None unless the bundle was compared with a ledger.
    """

    ok: bool
    account: str | None
    events: int
    bills: int
    seal: str | None
    digest: str
    later_events: int | None
    failures: list[Failure]
    unlisted: int


@exact
def verify(file: File, ledger: Store | None = None) -> Verification:
    """`file` is a path or a binary stream. Raises `Refused` only if it is no bundle at all."""
    from nemledger.evidence.bundle_file import BundleFile
    from nemledger.evidence.streams import check_stream, count_bills, posting_failures, rate_book_of
    from projections.bills.verification import Folds

    findings = Findings()
    with reading(file) as stream:
        bundle = BundleFile(stream, name_of(file), findings)
    name = account_stream(bundle.account or "")
    own = check_stream(name, bundle.of_stream(name), bundle.faults)
    book = check_stream(RATE_BOOK, bundle.of_stream(RATE_BOOK), bundle.faults, is_whole=False)
    folds = Folds(CustomerGenerator(name, own.records), rate_book_of(book))
    findings.add([*own.failures, *book.failures, *posting_failures(folds, own.damaged | book.damaged)])
    later = None
    if ledger and bundle.account and bundle.sealed:
        findings.add(_differences(bundle, ledger, bundle.account, *bundle.sealed))
        later = _count_later(ledger, bundle.account, bundle.sealed[0])
    failures = findings.listed()
    return Verification(
        ok=not failures,
        account=bundle.account,
        events=len(bundle.rows),
        bills=count_bills(own.rows),
        seal=chain.seal(*bundle.sealed) if bundle.sealed else None,
        digest=bundle.digest,
        later_events=later,
        failures=failures,
        unlisted=findings.count - len(failures),
    )


def _differences(bundle: "BundleFile", ledger: Store, account: str, end: int, digest: bytes) -> Iterator[Failure]:
    from nemledger.evidence.account_rows import account_rows
    from nemledger.evidence.stored import hash_at

    def failure(detail: str, position: int | None = None) -> Failure:
        return Failure(kind="ledger", position=position, account=account, detail=detail)

    if hash_at(ledger.database, end) != digest:
        yield failure(f"The ledger up to position {end} is not the one that the bundle's seal stands for.")
    found = account_rows(ledger, account, end)
    if found is None:
        yield failure(f"The ledger had no account {quoted(account)} at position {end}.")
        return
    stored = {row.position: row for row in found.rows}
    for position in sorted(stored.keys() | bundle.rows.keys()):
        if position not in bundle.rows:
            yield failure(f"The bundle leaves out {quoted(stored[position].id)}, which the ledger has.", int(position))
        elif position not in stored:
            yield failure("The ledger has no such row for this account.", position)
        elif stored[position] != bundle.rows[position]:
            yield failure("The row differs from the ledger's.", position)


def _count_later(ledger: Store, account: str, after: int) -> int:
    from nemledger.evidence.account_rows import account_rows
    from nemledger.evidence.stored import last_position

    now = account_rows(ledger, account, last_position(ledger.database))
    return sum(row.position > after for row in now.rows) if now else 0
