"""Put each of an account's unbilled reads through every check."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ledger.events import MeterRead
from ledger.rate_book import RateBook
from projections.doubts import dials, energy, meters, periods
from projections.doubts.doubt import Doubt, doubt_about
from projections.doubts.neighbours import Neighbours
from projections.doubts.paces import Paces

# On each side: later reads tell of one that is corrected, or loaded late.
_NEAREST_READS = 3


def read_doubts(reads: Sequence[MeterRead], paces: Paces, book: RateBook, neighbours: Neighbours) -> Iterator[Doubt]:
    account, wanted = paces.account, {read.id for read in reads}
    for pace in map(paces.of, reads):
        others = [*islice(paces.before(pace), _NEAREST_READS), *islice(paces.after(pace), _NEAREST_READS)]
        # One mistake in the kWh shows in several ways, so only the first that fits is told.
        findings = (
            meters.impossible_exports(pace, account)
            or meters.standstill(pace, paces)
            or energy.unusual_energy(pace, others, paces.a_year_before(pace), neighbours),
            periods.odd_length(pace, others, account),
            periods.estimates_in_a_row(pace, paces),
            meters.unlisted_meter(pace, paces),
            *dials.dial_faults(pace, others, wanted),
        )
        yield from (doubt_about(pace.read, finding, account, book) for finding in findings if finding)
