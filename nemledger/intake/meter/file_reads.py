"""A meter file as the reads of one account, or of every account that has a meter in it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise

from ledger.admission.checks.values import FIRST_DAY, LAST_DAY
from ledger.customer_generator import CustomerGenerator
from ledger.errors import Refused, quoted, refusal
from ledger.ports import Reader
from nemledger.accounts.replaying import known_names
from nemledger.common.sources import Source
from nemledger.intake.meter.account_reads import AccountReads, Numbered
from nemledger.intake.meter.files import read_channels
from nemledger.intake.meter.notes import Notes
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.meter.owners import Owners, had_meter
from nemledger.intake.meter.points import chosen_points
from projections.cache.checkpoints import recent_accounts

_DATES = "--read-dates"
_NAMED = 5


def reads_of_one(
    ledger: Reader, source: Source, account: str, options: MeterOptions, read_dates: Iterable[date], meter: str | None
) -> tuple[list[Numbered], list[str]]:
    """Reads with no ids yet, each with its first line, and warnings."""
    names, given, notes, book = known_names(ledger, [account]), _checked(read_dates), Notes(), ledger.rate_book()
    (customer,) = recent_accounts(ledger, names, ledger.last_position(), since=min(given, default=date.max))
    if customer.interconnection is None:
        raise refusal(f"account {quoted(account)} has no interconnection", "Append its Interconnected first")
    if (dates := _boundaries(customer, given)) is None:
        raise refusal(f"no read date comes before {given[0]}", "Give the read's first day as well", field=_DATES)
    points = chosen_points(read_channels(source, options, notes)[1], options.usage_points)
    share = Owners(ledger, points, notes).share_of(customer, meter, are_chosen=bool(options.usage_points))
    return AccountReads(share, book, meter, notes).reads(dates, options), notes.warnings


def reads_of_all(
    ledger: Reader, source: Source, options: MeterOptions, read_dates: Iterable[date], meter: str | None
) -> tuple[list[Numbered], list[str]]:
    """A warning that holds for several accounts is given once."""
    if meter is not None:
        raise refusal("it names one of an account's meters", "Say which account with --account", field="--meter")
    given, notes, book = _checked(read_dates), Notes(), ledger.rate_book()
    points = chosen_points(read_channels(source, options, notes)[1], options.usage_points)
    if notes.doubts:
        raise Refused(notes.doubts[:20])
    reads: list[Numbered] = []
    warned: dict[str, list[str]] = defaultdict(list)
    listing: dict[str, list[CustomerGenerator]] = defaultdict(list)
    for share in Owners(ledger, points, notes).shares(since=min(given, default=date.max)):
        own = Notes(files=notes.files, offsets=set(notes.offsets))
        if (dates := _boundaries(share.account, given)) is None:
            own.warn(f"No read is made, because no read date comes before {given[0]}.")
        else:
            reads += AccountReads(share, book, None, own).reads(dates, options)
        for warning in own.warnings:
            warned[warning].append(share.account.account)
        for name in share.points:
            listing[name].append(share.account)
    reads = list(_of_one_owner(reads, listing, notes))
    return reads, notes.warnings + [f"{_accounts(names)}: {warning}" for warning, names in warned.items()]


def _of_one_owner(
    reads: Sequence[Numbered], listing: dict[str, list[CustomerGenerator]], notes: Notes
) -> Iterator[Numbered]:
    """A meter's energy is never billed to two accounts, nor one tenant's to the next."""
    for line, read in reads:
        others = (each for each in listing.get(read.meter or "", ()) if each.account != read.account)
        if rival := next((other for other in others if had_meter(other, read)), None):
            notes.warn(
                f"Account {quoted(read.account)}: the read from {read.start} to {read.end} is left out, because "
                f"account {quoted(rival.account)} lists meter {quoted(read.meter)} in those days too. "
                "Correct their meters, or cut the reads at the day that it changed hands."
            )
        else:
            yield line, read


def _accounts(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return f"Account{'s' * (len(names) > 1)} {', '.join(map(quoted, names[:_NAMED]))}{more}"


def _checked(read_dates: Iterable[date]) -> list[date]:
    dates = list(read_dates)
    for day in dates:
        if type(day) is not date or not FIRST_DAY <= day <= LAST_DAY:
            raise refusal(f"{quoted(day)} is not a date from {FIRST_DAY} to {LAST_DAY}", "Correct it", field=_DATES)
    for earlier, later in pairwise(dates):
        if later <= earlier:
            raise refusal(f"{later} does not come after {earlier}", "Give each date once, in order", field=_DATES)
    return dates


def _boundaries(account: CustomerGenerator, dates: list[date]) -> list[date] | None:
    """A single date closes the read that follows the account's last one. None if there is no such read."""
    if len(dates) != 1:
        return dates
    opened = (event.date for event in (*account.interconnections, *account.openings))
    before = [day for day in (*opened, *(read.end for read in account.reads_with_history())) if day < dates[0]]
    return [max(before), *dates] if before else None
