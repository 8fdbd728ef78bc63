"""A run's mail: one PDF, with an envelope for each account."""

from collections.abc import Iterator
from datetime import date

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.directory import DirectoryEntry
from ledger.events import BillEvent
from ledger.ports import Reader
from ledger.records import Recorded
from ledger.storage.application import Store
from ledger.storage.log import chunked
from nemledger.accounts.directory import utility
from nemledger.accounts.moments import When, position
from nemledger.common import files, partitions
from nemledger.common.partitions import Progress, Workers
from nemledger.office.runs import RunId, find_run, written_by
from nemledger.reports.mail_warnings import has_outdated_bill, naming, of_envelopes, sender_warnings
from nemledger.reports.paper import CHARTED, paper_of
from projections.bills.statement_moves import has_every_move
from projections.cache.checkpoints import recent_accounts
from tariffs.exact import exact

_ENVELOPES_PER_PART = 100


class Mail(msgspec.Struct, frozen=True, kw_only=True):
    """The envelopes of the `unaddressed` accounts come last, marked not to be mailed.

    `outdated` accounts have a bill in it that has since been revised, or is about to be.
    """

    run: int
    as_of: int
    envelopes: int
    pages: int
    sha256: str
    unaddressed: list[str]
    outdated: list[str]
    warnings: list[str]


class _Envelope(msgspec.Struct, frozen=True, gc=False):
    """`position` is that of its first bill, and `since` the first day that it looks back to."""

    account: str
    position: int
    since: date


class _Part(msgspec.Struct, frozen=True):
    envelopes: list[_Envelope]
    at: int
    run: int
    first: int
    count: int
    both_sides: bool


class _Printed(msgspec.Struct, frozen=True):
    pdf: bytes
    outdated: list[str]
    illegible: list[str]


@exact
def mail(
    ledger: Store,
    run: RunId,
    file: files.File,
    *,
    one_sided: bool = False,
    as_of: When = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Mail:
    """Write it to a path or a binary stream. Unless it is `one_sided`, each envelope has an even count of pages."""
    from nemledger.reports.pdf.joining import join

    at = position(ledger, as_of)
    found = find_run(ledger, run, at)
    envelopes = {name: _envelope(name, records) for name, records in written_by(ledger, found, at)}
    unaddressed = list(_unaddressed(ledger, sorted(envelopes)))
    in_order = (envelopes[name] for name in (*sorted(envelopes.keys() - unaddressed), *unaddressed))
    work = [
        _Part(chunk, at, found.run, 1 + number * _ENVELOPES_PER_PART, len(envelopes), not one_sided)
        for number, chunk in enumerate(chunked(in_order, _ENVELOPES_PER_PART))
    ]
    outdated: list[str] = []
    illegible: list[str] = []

    def printed() -> Iterator[bytes]:
        for part in partitions.run(ledger, _print, work, Workers(workers), progress):
            outdated.extend(part.outdated)
            illegible.extend(part.illegible)
            yield part.pdf

    with files.replacing(file, ledger.database) as stream:
        pages, digest = join(printed(), f"Statements of run {found.run}", stream)
    warnings = [
        *naming(unaddressed, "No address to mail to", "They are at the end of the file. Give each an address"),
        *of_envelopes(illegible, outdated),
        *sender_warnings(utility(ledger)),
    ]
    return Mail(
        run=found.run, as_of=at, envelopes=len(envelopes), pages=pages, sha256=digest,
        unaddressed=unaddressed, outdated=outdated, warnings=warnings,
    )  # fmt: skip


def _envelope(account: str, written: list[Recorded]) -> _Envelope:
    bills = [event for record in written if isinstance(event := record.event, BillEvent)]
    has_revisions = any(bill.revision > 1 for bill in bills)
    return _Envelope(account, written[0].position, date.min if has_revisions else bills[0].read_date - CHARTED)


def _unaddressed(ledger: Reader, accounts: list[str]) -> Iterator[str]:
    for chunk in chunked(accounts, _ENVELOPES_PER_PART):
        holders = ledger.directory.entries(chunk)
        yield from (name for name in chunk if not holders.get(name, DirectoryEntry(name)).is_mailable)


@exact
def _print(ledger: Store, part: _Part) -> _Printed:
    from nemledger.reports.pdf.document import Envelopes, render_mail
    from nemledger.reports.pdf.head import has_illegible_address

    book, sender = ledger.rate_book().as_of(part.at), utility(ledger)
    holders = ledger.directory.entries([each.account for each in part.envelopes])
    papers, outdated = [], []
    for envelope in part.envelopes:
        account, bill = _loaded(ledger, envelope, part.at)
        (recent,) = recent_accounts(ledger, [envelope.account], part.at, after=bill.as_of)
        paper = paper_of(account, book, bill, holders.get(envelope.account), sender, whole_run=True, recent=recent)
        papers.append(paper)
        if has_outdated_bill(recent, book, [each.event for each in paper.bills], part.at):
            outdated.append(envelope.account)
    pdf = render_mail(papers, Envelopes(part.run, part.first, part.count, part.both_sides))
    return _Printed(pdf, outdated, [paper.holder.account for paper in papers if has_illegible_address(paper.holder)])


def _loaded(ledger: Reader, envelope: _Envelope, at: int) -> tuple[CustomerGenerator, BillEvent]:
    """From a checkpoint, unless that hides a move which the statement must show."""
    (account,) = recent_accounts(ledger, [envelope.account], at, since=envelope.since, after=envelope.position - 1)
    bill = account.records[account.count_at(envelope.position) - 1].event
    assert isinstance(bill, BillEvent)
    return account if has_every_move(account, bill) else ledger.customer_generator(account.account).as_of(at), bill
