"""One share of an audit: the rows, bills and summaries of a span of accounts. It only reads."""

from functools import lru_cache
from itertools import chain, pairwise
from uuid import uuid4

import msgspec

from ledger import capacity
from ledger.admission.checks.values import is_name
from ledger.capacity import Timeline
from ledger.customer_generator import CustomerGenerator
from ledger.errors import Damaged, LedgerError, quoted
from ledger.ports import Use
from ledger.rate_book import RateBook
from ledger.records import ACCOUNT_PREFIX, RATE_BOOK, account_of
from ledger.storage.application import Store
from ledger.storage.log import chunked
from ledger.storage.tables import account_checkpoints, accounts, checkpoints, events
from nemledger.common.partitions import ACCOUNTS_PER_PARTITION
from nemledger.evidence.checkpoints import Checkpoints
from nemledger.evidence.derived import Summaries
from nemledger.evidence.findings import Failure
from nemledger.evidence.run_rows import add_runs
from nemledger.evidence.stored import LogReader, Span, query, scanning
from nemledger.evidence.streams import CheckedStream, count_bills, posting_failures, rate_book_of
from projections.bills import runs
from projections.bills.runs import Run
from projections.bills.verification import Folds
from tariffs.exact import exact

# Few enough that their years of 15-minute reads fit in memory together.
_ACCOUNTS_PER_QUERY = 25

Cache = Summaries | Checkpoints
# Each with the tables that it is kept in.
_CACHES: list[tuple[type[Cache], set[str]]] = [
    (Summaries, {accounts.name, checkpoints.name}),
    (Checkpoints, {account_checkpoints.name}),
]


class Share(msgspec.Struct, frozen=True):
    """The first span of an audit and its last are open, so that a row is met whatever its stream has become.

    Only what came after `since` is computed again. `tables` are the derived ones that are there to be checked.
    """

    audit: str
    since: int
    through: int
    spans: list[Span]
    tables: frozenset[str]


class Tally(msgspec.Struct):
    """`uses` and `timelines` are what these accounts should have put in the tables of uses and capacity.

    `runs` are their part of each billing run.
    """

    rows: int = 0
    positions: int = 0
    bills: int = 0
    failures: list[Failure] = []
    uses: list[Use] = []
    timelines: dict[str, Timeline] = {}
    runs: dict[int, Run] = {}


def shares_of(ledger: Store, since: int, through: int, tables: frozenset[str]) -> list[Share]:
    with scanning(ledger.database):
        found = query(ledger.database, f"SELECT stream FROM {events.name} WHERE version = 1")
    streams = (stream for (stream,) in found if isinstance(stream, str) and stream.startswith(ACCOUNT_PREFIX))
    cuts = sorted(filter(is_name, map(account_of, streams)))[_ACCOUNTS_PER_QUERY::_ACCOUNTS_PER_QUERY]
    spans, audit = pairwise([None, *cuts, None]), uuid4().hex
    per_share = max(1, ACCOUNTS_PER_PARTITION // _ACCOUNTS_PER_QUERY)
    return [Share(audit, since, through, each, tables) for each in chunked(spans, per_share)]


@exact
def audit_share(ledger: Store, share: Share) -> Tally:
    tally, reader = Tally(), LogReader(ledger.database, share.through)
    span = share.spans[0][0], share.spans[-1][1]
    try:
        stored_book, book, book_positions = _rate_book(ledger, share.through, share.audit)
        if span[0] is None:
            tally.failures += stored_book.failures
            tally.rows, tally.positions = len(stored_book.rows), book_positions
        caches = [kind(ledger.database, span, share.through) for kind, needs in _CACHES if needs <= share.tables]
        with scanning(ledger.database):
            for stream in chain.from_iterable(map(reader.accounts, share.spans)):
                # What rests on a damaged row is looked for however old it is.
                since = 0 if stream.damaged or stored_book.damaged else share.since
                tally.bills += count_bills(stream.rows, since)
                tally.failures += stream.failures
                _audit_account(stream, stored_book, book, caches, since, tally)
        for cache in caches:
            tally.failures += cache.left_over()
    except Damaged as error:
        tally.failures.append(Failure(kind="file", detail=str(error)))
    tally.rows += reader.rows
    tally.positions += reader.positions
    return tally


@lru_cache(maxsize=1)
def _rate_book(ledger: Store, through: int, _audit: str) -> tuple[CheckedStream, RateBook, int]:
    """Read once by each worker of an audit, and afresh by the next audit."""
    reader = LogReader(ledger.database, through)
    stream = reader.stream(RATE_BOOK)
    return stream, rate_book_of(stream), reader.positions


def _audit_account(
    stream: CheckedStream, stored_book: CheckedStream, book: RateBook, caches: list[Cache], since: int, tally: Tally
) -> None:
    if not stream.records:
        return
    folds = Folds(account := CustomerGenerator(stream.id, stream.records), book)
    try:
        tally.uses += [(kind, name, account.account) for kind, name in account.names_used()]
        for program, timeline in capacity.timelines(account).items():
            capacity.add(tally.timelines.setdefault(program, {}), timeline)
        add_runs(tally.runs, runs.tally(account.records))
        # These come first, because their folds are the newest and can stand for the bills' too.
        for cache in caches:
            tally.failures += cache.check(folds, since)
    except Exception as error:
        # The fold trusts what `append` checked, and a changed row can hold anything.
        why = error if isinstance(error, LedgerError) else type(error).__name__
        detail = f"The events of {quoted(account.account)} cannot be replayed ({why})."
        if not (stream.failures or stored_book.failures):
            tally.failures.append(Failure(kind="row", account=account.account, detail=detail))
    tally.failures += posting_failures(folds, stream.damaged | stored_book.damaged, since)
