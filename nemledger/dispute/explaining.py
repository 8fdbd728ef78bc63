"""Why a bill is what it is, from the log as it stood when the bill was made."""

from collections.abc import Iterator, Sequence
from datetime import date

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.directory import Utility
from ledger.errors import NotFound, quoted
from ledger.ports import Reader
from ledger.rate_book import RateBook
from nemledger.accounts.bill_lookup import find_bill, parse_bill
from nemledger.accounts.directory import utility
from nemledger.accounts.moments import When
from nemledger.accounts.replaying import load
from nemledger.dispute.descriptions import describe, events_by_id
from nemledger.dispute.explanation import Explanation, Note, SourceEvent
from nemledger.dispute.revisions import between_revisions, not_reproduced, revisions_of, since
from projections.bills.issued import Bill, bill_of
from projections.causes.attribution import by_read_date, changed_read_dates
from projections.fold.editions import current_edition, replay
from projections.fold.replay import Replay
from tariffs.exact import exact

replace = msgspec.structs.replace


@exact
def explain(ledger: Reader, bill: str, revision: int | None = None, as_of: When = None) -> Explanation:
    """`bill` is ACCOUNT/READ-DATE. Explains that revision, or the latest, or a statement that is not billed yet."""
    name, read_date = parse_bill(bill)
    account, book, at = load(ledger, name, as_of)
    now, revisions = replay(account, book), revisions_of(account, read_date)
    if revisions or revision is not None:
        found = _of_a_bill(account, book, now, revisions, read_date, revision, utility(ledger))
    elif by_read_date(now, read_date):
        found = _in_words(account, account, book, now, read_date, at)
        opening = "This statement is not billed yet, and may still change. The next billing run will issue it."
        found = replace(found, summary=[opening, *found.summary])
    else:
        raise _no_statement(account, now, read_date)
    return replace(found, sources=_sources(found, account, book))


def _of_a_bill(
    account: CustomerGenerator,
    book: RateBook,
    now: Replay,
    revisions: Sequence[Bill],
    read_date: date,
    revision: int | None,
    office: Utility,
) -> Explanation:
    from nemledger.dispute import notes, summary_words

    record, _ = find_bill(account, read_date, revision)
    bill = bill_of(record)
    then, book_then = account.as_of(bill.as_of), book.as_of(bill.as_of)
    fold = replay(then, book_then, bill.edition)
    issued = by_read_date(fold, read_date)
    if issued.get(read_date) != bill.statement:
        raise not_reproduced(bill.bill, bill.revision)
    found = _in_words(account, then, book_then, fold, read_date, bill.as_of)

    previous = next((each for each in revisions if each.revision == bill.revision - 1), None)
    current, hold = by_read_date(now, read_date), now.hold if now.hold and now.hold.start < read_date else None
    has_changed = not hold and changed_read_dates(issued, current)
    change = since(bill, account, book, current.get(read_date), current_edition()) if has_changed else None
    held = (
        f"The account is held from {hold.start}, so this bill stands until that is cured. {hold.detail}" if hold else ""
    )
    return replace(
        found,
        status="issued" if bill.statement else "cancelled",
        revision=bill.revision,
        revisions=[each.revision for each in revisions],
        position=bill.position,
        edition=bill.edition,
        posted=bill.posted,
        summary=[
            summary_words.how_it_was_issued(bill, office.local(record.recorded_at).date(), previous),
            *summary_words.where_it_stands(bill, revisions, current.get(read_date), change),
            *found.summary,
        ],
        notes=[
            *([Note("hold", held)] if held else []),
            *notes.adjustment_notes(account, bill.bill, bill.revision),
            *found.notes,
        ],
        revised=between_revisions(account, book, previous, bill) if previous else None,
        outdated=change is not None or bill.revision != revisions[-1].revision,
        since=change,
    )


def _in_words(
    now: CustomerGenerator, then: CustomerGenerator, book: RateBook, fold: Replay, read_date: date, at: int
) -> Explanation:
    # Every command loads this module, and only this one needs the sentences.
    from nemledger.dispute import carry_words, contrast_words, line_words, notes, summary_words
    from nemledger.dispute.workings import workings_of

    workings = workings_of(then, book, fold, read_date) if by_read_date(fold, read_date) else None
    contrast, accrual = contrast_words.contrasts(fold.steps, workings.step, then, book) if workings else (None, None)
    return Explanation(
        account=now.account,
        bill=f"{now.account}/{read_date}",
        read_date=read_date,
        status="not_billed",
        revision=None,
        revisions=[],
        position=None,
        as_of=at,
        edition=current_edition(),
        posted=None,
        statement=workings.step.statement if workings else None,
        summary=summary_words.what_it_covers(workings.step) if workings else [],
        lines=[line_words.explain_line(line, workings) for line in workings.step.statement.lines] if workings else [],
        carryover=carry_words.carryover(workings) if workings else None,
        notes=notes.notes_on(workings, now) if workings else [],
        revised=None,
        outdated=False,
        since=None,
        sources=[],
        contrast=contrast,
        accrual=accrual,
    )


def _sources(found: Explanation, account: CustomerGenerator, book: RateBook) -> list[SourceEvent]:
    cited, known = set(_cited(found)), events_by_id(account, book)
    records = [record for record in (*account.records, *book.records) if record.event.id in cited]
    return [
        SourceEvent(record.event.id, type(record.event).__name__, record.position, describe(record.event, known))
        for record in sorted(records, key=lambda record: record.position)
    ]


def _cited(found: Explanation) -> Iterator[str]:
    origins = [*(found.carryover.origins if found.carryover else ()), *(o for x in found.lines for o in x.origins)]
    yield from found.statement.reads if found.statement else ()
    for citing in (found.lines, found.notes, origins):
        for each in citing:
            yield from each.sources


def _no_statement(account: CustomerGenerator, now: Replay, read_date: date) -> NotFound:
    name = quoted(f"{account.account}/{read_date}", 220)
    nearest = sorted(by_read_date(now), key=lambda day: abs(day - read_date))[:6]
    known = f"The nearest read dates are {', '.join(map(str, sorted(nearest)))}" if nearest else "The account has none"
    is_held = now.hold and now.hold.start < read_date
    held = f" The account is held from {now.hold.start}: {now.hold.detail}" if now.hold and is_held else ""
    return NotFound(f"There is no bill or statement {name}. {known}.{held}")
