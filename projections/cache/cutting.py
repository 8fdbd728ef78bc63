"""Where an account's checkpoints stand, and what each holds."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise, takewhile
from operator import attrgetter
from typing import get_args

import msgspec

from ledger.checkpoint import LOOK_BACK, Checkpoint, Stretch
from ledger.customer_generator import CustomerGenerator, meters_named
from ledger.events import (
    AdjustmentPosted,
    AnyEvent,
    BillCancelled,
    BillEvent,
    BillIssued,
    MeterRead,
    MoneyEvent,
    Voided,
)
from ledger.records import Recorded
from ledger.storage.checkpoints import Renewal, encode
from ledger.storage.fingerprint import CODE
from projections.bills.issued import latest_revisions, sums_of
from projections.bills.postings import Posting
from projections.bills.runs import is_write_off
from projections.fold.editions import current_edition
from projections.fold.step import Step
from tariffs.usage import totals

# A checkpoint stands at each true-up, and this long after the last, because some programs never settle.
_INTERVAL = timedelta(180)
# What can be left out, and the field that dates it. All else is always kept.
_DATED_BY: dict[type, str] = {
    MeterRead: "end",
    **dict.fromkeys((BillIssued, BillCancelled), "read_date"),
    **dict.fromkeys(get_args(MoneyEvent), "date"),
}
_read_order = attrgetter("start", "end", "id")


def renewal(account: CustomerGenerator, steps: Sequence[Step], unposted: Sequence[Posting]) -> Renewal | None:
    """The latest checkpoint to have come due since the one that the account was loaded from."""
    for before, step in reversed(list(_due(steps))):
        day = step.statement.start
        if may_cut(account, step, unposted) and not _needs_older_fold(account, day):
            follows = account.checkpoint.day if account.checkpoint else date.min
            return Renewal(follows, day, encode(cut(account, before, step)))
    return None


def may_cut(account: CustomerGenerator, step: Step, unposted: Sequence[Posting]) -> bool:
    """All up to and including this step must be billed as it stands. The bill last stored must stay in sight."""
    is_billed = not unposted or unposted[0].event.read_date > step.statement.end
    return is_billed and not _is_past(account.bills[-1].event, step.statement.start)


def cut(account: CustomerGenerator, before: Step, step: Step) -> Checkpoint:
    """The checkpoint between two steps. It is the same whether or not the account was loaded from an earlier one."""
    day, earlier = step.statement.start, account.checkpoint
    kept = _kept(account, day)
    left_out = [record.event for record in account.records if record.event.id not in kept]
    reads = [event for event in left_out if type(event) is MeterRead]
    bills = [event for event in left_out if type(event) is BillIssued or type(event) is BillCancelled]
    live = [event for event in left_out if event.id in account.live]
    remembered = [*(earlier.reads if earlier else ()), *(read for read in reads if read.id in account.live)]
    oldest = day - LOOK_BACK
    return Checkpoint(
        code=CODE,
        edition=current_edition(),
        day=day,
        next_read=step.statement.end,
        version=account.version,
        kept=_stretches(record for record in account.records if record.event.id in kept),
        handover=msgspec.Raw(encode(before.handover)),
        sums=sums_of(account, live, bills),
        reads=tuple(sorted([_in_totals(read) for read in remembered if read.end > oldest], key=_read_order)),
        meters=tuple(sorted(meters_named(reads).union(earlier.meters if earlier else ()))),
    )


def _due(steps: Sequence[Step]) -> Iterator[tuple[Step, Step]]:
    last = steps[0].statement.start if steps else date.min
    for before, step in pairwise(steps):
        if before.statement.true_up or step.statement.start - last >= _INTERVAL:
            last = step.statement.start
            yield before, step


def _needs_older_fold(account: CustomerGenerator, day: date) -> bool:
    """To revise a bill takes the fold of its own edition, which cannot resume from a later one's checkpoint."""
    edition = current_edition()
    return any(bill.edition != edition for end, bill in latest_revisions(account.bills).items() if end > day)


def _kept(account: CustomerGenerator, day: date) -> set[str]:
    """By id. An event and its corrections stay or go together, so that none comes back into force."""
    kept = {record.event.id for record in account.records if not _is_past(record.event, day)}
    # What came after the last bill can still be doubted, whatever its date.
    kept.update(record.event.id for record in takewhile(_is_no_bill, reversed(account.records)))
    links = [{target, retirer.id} for target, retirer in account.retired_by.items()]
    # Corrections follow their targets, so one pass each way spreads along every chain.
    for link in (*links, *reversed(links)):
        if link & kept:
            kept |= link
    return kept


def _is_no_bill(record: Recorded) -> bool:
    return not isinstance(record.event, BillEvent)


def _is_past(event: AnyEvent, day: date) -> bool:
    if (field := _DATED_BY.get(type(event))) is None:
        return type(event) is Voided
    # A later run may have to reverse a write-off.
    return getattr(event, field) <= day and not (type(event) is AdjustmentPosted and is_write_off(event))


def _stretches(records: Iterable[Recorded]) -> tuple[Stretch, ...]:
    versions = {record.originator_version for record in records}
    firsts = sorted(version for version in versions if version - 1 not in versions)
    lasts = sorted(version for version in versions if version + 1 not in versions)
    return tuple(zip(firsts, lasts, strict=True))


def _in_totals(read: MeterRead) -> MeterRead:
    if read.intervals is None:
        return read
    delivered, received = totals(read)
    return msgspec.structs.replace(read, intervals=None, delivered_kwh=delivered, received_kwh=received)
