"""One look at one account: its own doubts, and what the checks across accounts need to know of it."""

from datetime import date

import msgspec

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from projections.doubts import money, routes
from projections.doubts.doubt import Doubt
from projections.doubts.neighbours import Neighbours
from projections.doubts.paces import Paces
from projections.doubts.reads import read_doubts
from projections.doubts.shared_meters import serials_held, serials_of
from projections.doubts.unbilled import accepted_ids, reads_among, since_their_bills, unbilled


class Look(msgspec.Struct, frozen=True, gc=False):
    """`serials` are its meters', and `unbilled_serials` those among them whose reads can still be doubted."""

    account: str
    doubts: tuple[Doubt, ...] = ()
    round: routes.Round | None = None
    serials: tuple[str, ...] = ()
    unbilled_serials: tuple[str, ...] = ()
    has_new_read: bool = False


def look_at(
    account: CustomerGenerator, book: RateBook, neighbours: Neighbours, through: date = date.max, after: int = 0
) -> Look:
    """At reads dated up to `through`. Given a position `after`, at all that came after it and no more."""
    if account.interconnection is None:
        return Look(account.account)
    accepted, pending = accepted_ids(account), since_their_bills(account) if after else unbilled(account, book)
    waiting = [record for record in pending if record.position > after and record.event.id not in accepted]
    reads = reads_among(waiting, through)
    paces = Paces(account, {record.event.id for record in pending}, accepted)
    holes = routes.holes(account, book, paces.reads, reads_among(pending, through))
    doubts = (
        *read_doubts(reads, paces, book, neighbours),
        *money.money_doubts(account, book, waiting),
        *money.twice_put_right(account, book, accepted),
        *(hole for hole in holes if hole.id not in accepted),
    )
    named = {serial for read in reads if read.meter or read.dials for serial in serials_of(read)}
    held = named | serials_held(account)
    return Look(account.account, doubts, routes.round_of(account, paces.reads), tuple(held), tuple(named), bool(reads))


def glance_at(account: CustomerGenerator) -> Look:
    """Only what other accounts' doubts depend on."""
    own_round = routes.round_of(account, account.reads_with_history())
    return Look(account.account, round=own_round, serials=tuple(serials_held(account)))
