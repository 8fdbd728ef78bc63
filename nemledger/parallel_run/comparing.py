"""Pair the old system's bills with our statements, by account and read date."""

from collections.abc import Iterator, Mapping
from datetime import date

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted, refusal
from ledger.ports import Reader
from nemledger.accounts.replaying import every_account
from nemledger.common.sources import Source
from nemledger.common.wording import counted
from nemledger.intake.grid.options import TextOptions, require_one_of
from nemledger.intake.reconciling.identity import likeness
from nemledger.intake.tables.options import ColumnOptions, Ends
from nemledger.parallel_run.findings import Comparison, Difference, Unmatched
from projections.fold.editions import replay
from projections.fold.replay import Replay
from tariffs.exact import NO_MONEY, exact

_TEXT, _COLUMNS = TextOptions(), ColumnOptions()
_NEARBY_DAYS = 7


@exact
def compare(
    ledger: Reader,
    source: Source,
    *,
    text: TextOptions = _TEXT,
    columns: ColumnOptions = _COLUMNS,
    ends: Ends | None = None,
) -> Comparison:
    """`source` is a table of the old system's bills. They are held against today's statements, billed or not."""
    from nemledger.intake.tables.old_bills import read_old_bills
    from nemledger.parallel_run.causes import grouped
    from nemledger.parallel_run.pairs import pair

    require_one_of(Ends, ends, "--ends")
    theirs, warnings = read_old_bills(ledger, source, text, columns, ends)
    if not theirs:
        raise refusal("the table has no bills", "Give a row for each bill of the old system")
    first, last = min(map(min, theirs.values())), max(map(max, theirs.values()))
    at = ledger.last_position()
    book = ledger.rate_book().as_of(at)
    pairs, only_theirs, only_ours, left_out = [], [], [], []
    for account in every_account(ledger, at):
        name = account.account
        if (old := theirs.pop(name, None)) is None:
            left_out += [name] if any(first <= read.end <= last for read in account.reads) else []
            continue
        now = replay(account, book)
        for step in now.steps:
            day = step.statement.end
            if day in old:
                pairs.append(pair(name, old.pop(day), step))
            elif first <= day <= last:
                only_ours.append(Unmatched(name, day, step.statement.total, "The file has no bill for this read date."))
        only_theirs += [Unmatched(name, day, old[day].total, _why_none(account, now, day)) for day in sorted(old)]
    for name, detail in _strangers(theirs, left_out):
        only_theirs += [Unmatched(name, day, bill.total, detail) for day, bill in sorted(theirs[name].items())]

    groups = list(grouped(pairs))
    causes = {each: likely.cause for likely, members in groups for each in members}
    differences = [
        Difference(each.account, each.read_date, each.theirs, each.ours, each.lines, causes[each])
        for each in pairs
        if each.difference
    ]
    return Comparison(
        ok=not (differences or only_theirs or only_ours),
        compared=len(pairs),
        agree=len(pairs) - len(differences),
        theirs=sum((each.theirs for each in pairs), NO_MONEY),
        ours=sum((each.ours for each in pairs), NO_MONEY),
        differences=differences,
        causes=[likely for likely, _ in groups],
        only_theirs=only_theirs,
        only_ours=only_ours,
        left_out=left_out,
        warnings=warnings,
    )


def _why_none(account: CustomerGenerator, now: Replay, day: date) -> str:
    if account.opening and day <= account.opening.date:
        return f"The account was brought forward on {account.opening.date}, and has no statements up to then."
    nearest = min((step.statement.end for step in now.steps), key=lambda end: abs(end - day), default=None)
    if nearest and abs(gap := (nearest - day).days) <= _NEARBY_DAYS:
        return f"Our read is on {nearest}, {counted(abs(gap), 'day')} {'later' if gap > 0 else 'earlier'}."
    if now.hold and day > now.hold.start:
        return f"The account is held from {now.hold.start}. {now.hold.detail}"
    return "The ledger has no read on this date."


def _strangers(unknown: Mapping[str, object], left_out: list[str]) -> Iterator[tuple[str, str]]:
    lookalikes = {likeness(name): name for name in left_out}
    for name in sorted(unknown):
        other = lookalikes.get(likeness(name))
        yield name, "The ledger has no such account." + (f" Did you mean {quoted(other)}?" if other else "")
