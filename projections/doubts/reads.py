"""Put each of an account's unbilled reads through every check."""

from collections.abc import Collection, Iterator, Sequence

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from projections.doubts import dials, energy, meters, periods
from projections.doubts.doubt import Doubt, doubt_about
from projections.doubts.neighbours import Neighbours
from projections.doubts.paces import LOOK_BACK, Pace

# Later reads tell of one that is corrected or loaded late. More than these would add only work.
_LATER_READS = 3


def read_doubts(
    account: CustomerGenerator,
    book: RateBook,
    neighbours: Neighbours,
    paces: Sequence[Pace],
    wanted: Collection[str],
) -> Iterator[Doubt]:
    """About the reads whose ids are `wanted`."""
    for place, pace in enumerate(paces):
        read = pace.read
        if read.id not in wanted:
            continue
        since = read.start - LOOK_BACK
        earlier = [each for each in paces[:place] if each.read.end > since and pace.continues(each)]
        later = [each for each in paces[place + 1 :] if pace.continues(each)][:_LATER_READS]
        others = [*earlier, *later]
        findings = (
            meters.impossible_exports(pace, account)
            or meters.standstill(pace, earlier)
            or energy.unusual_energy(pace, others, neighbours),
            periods.odd_length(pace, others, account),
            periods.estimates_in_a_row(pace, earlier),
            meters.unlisted_meter(pace, earlier),
            *dials.dial_faults(pace, others, wanted),
        )
        yield from (doubt_about(read, finding, account, book) for finding in findings if finding)
