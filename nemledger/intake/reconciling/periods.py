"""Time-of-use periods as a file names them, and as the account's rate does."""

from ledger.customer_generator import CustomerGenerator
from ledger.rate_book import RateBook
from nemledger.intake.cells.headers import header_key

# What a header may call a period that no rate spells in just that way.
_USUAL = ("peak", "onpeak", "offpeak", "midpeak", "partpeak", "partialpeak", "superoffpeak", "shoulder", "criticalpeak")
_SAME = {"on": "peak", "onpeak": "peak", "off": "offpeak", "mid": "midpeak", "superoff": "superoffpeak"}


class Periods:
    def __init__(self, book: RateBook) -> None:
        self._by_rate = {
            name: {p.name for version in rate.versions for season in version.schedule.seasons for p in season.periods}
            for name, rate in book.rates.items()
        }
        self.keys = {*_USUAL, *(header_key(name) for names in self._by_rate.values() for name in names)} - {""}

    def of_rate(self, rate: str) -> set[str]:
        return self._by_rate.get(rate, set())

    def of_account(self, account: CustomerGenerator) -> set[str]:
        return {name for service in account.services for name in self.of_rate(service.rate)}


def rates_name(period: str, names: set[str]) -> str | None:
    """ "On-Peak" is the rate's "peak", unless it could be two of the rate's periods."""
    key = header_key(period)
    for matches in (
        [name for name in names if name == period],
        [name for name in names if header_key(name) == key],
        [name for name in names if _SAME.get(own := header_key(name), own) == _SAME.get(key, key)],
    ):
        if len(matches) == 1:
            return matches[0]
    return None
