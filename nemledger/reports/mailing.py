"""A run's mail: one PDF, with an envelope for each account."""

from collections.abc import Iterator

import msgspec

from ledger.directory import DirectoryEntry, Utility
from ledger.events import BillEvent
from ledger.ports import Reader
from ledger.storage.application import Store
from ledger.storage.log import chunked
from nemledger.accounts.directory import utility
from nemledger.accounts.moments import When, position
from nemledger.common import files, partitions
from nemledger.common.partitions import Progress, Workers
from nemledger.common.wording import counted
from nemledger.office.runs import RunId, find_run, written_by
from nemledger.reports.paper import DEFAULT_DAYS_TO_PAY, Paper, paper_of
from nemledger.reports.printing import outdated_days
from tariffs.exact import exact

_ENVELOPES_PER_PART = 100
_NAMED_IN_A_WARNING = 20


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


class _Part(msgspec.Struct, frozen=True):
    """Some envelopes, each by its account and the id of one of its bills."""

    bills: list[tuple[str, str]]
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
    bills = {account: records[0].event.id for account, records in written_by(ledger, found, at)}
    unaddressed = list(_unaddressed(ledger, sorted(bills)))
    in_order = ((account, bills[account]) for account in (*sorted(bills.keys() - unaddressed), *unaddressed))
    work = [
        _Part(chunk, at, found.run, 1 + number * _ENVELOPES_PER_PART, len(bills), not one_sided)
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
        *_named(unaddressed, "No address to mail to", "They are at the end of the file. Give each an address"),
        *_named(illegible, "A name or address with letters that cannot be printed", "Spell it in Latin letters"),
        *_named(outdated, "A correction has outdated a bill", "The next run's mail tells the customer"),
        *sender_warnings(utility(ledger)),
    ]
    return Mail(
        run=found.run, as_of=at, envelopes=len(bills), pages=pages, sha256=digest,
        unaddressed=unaddressed, outdated=outdated, warnings=warnings,
    )  # fmt: skip


def sender_warnings(sender: Utility) -> Iterator[str]:
    if not (sender.name and sender.address):
        yield "The statements lack the utility's name or address. `nemledger utility set` gives them."
    if sender.days_to_pay is None:
        yield f"Payment is due in {DEFAULT_DAYS_TO_PAY} days. `nemledger utility set --days-to-pay` gives your own."


def _unaddressed(ledger: Reader, accounts: list[str]) -> Iterator[str]:
    for chunk in chunked(accounts, _ENVELOPES_PER_PART):
        holders = ledger.directory.entries(chunk)
        yield from (name for name in chunk if not holders.get(name, DirectoryEntry(name)).is_mailable)


@exact
def _print(ledger: Store, part: _Part) -> _Printed:
    from nemledger.reports.pdf.document import Envelopes, render_mail
    from nemledger.reports.pdf.head import has_illegible_address

    bills, book, sender = dict(part.bills), ledger.rate_book().as_of(part.at), utility(ledger)
    holders = ledger.directory.entries(bills)
    papers: dict[str, Paper] = {}
    outdated = []
    for account in (whole.as_of(part.at) for whole in ledger.customer_generators(bills)):
        name = account.account
        bill = next(record.event for record in reversed(account.bills) if record.event.id == bills[name])
        assert isinstance(bill, BillEvent)
        paper = papers[name] = paper_of(account, book, bill, holders.get(name), sender, whole_run=True)
        if paper.superseded or outdated_days(account, book, part.at) & {each.event.read_date for each in paper.bills}:
            outdated.append(name)
    pdf = render_mail([papers[name] for name in bills], Envelopes(part.run, part.first, part.count, part.both_sides))
    return _Printed(pdf, outdated, [name for name in bills if has_illegible_address(papers[name].holder)])


def _named(accounts: list[str], what: str, cure: str) -> Iterator[str]:
    if accounts:
        shown, more = accounts[:_NAMED_IN_A_WARNING], len(accounts) - _NAMED_IN_A_WARNING
        listed = ", ".join(shown) + (f" and {more:,} more" if more > 0 else "")
        yield f"{what}, for {counted(len(accounts), 'account')}: {listed}. {cure}."
