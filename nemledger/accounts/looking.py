"""What a look at an account needs of the ledger, and the warnings that it gives an append."""

from collections.abc import Iterable, Iterator

from ledger.customer_generator import CustomerGenerator
from ledger.errors import quoted
from ledger.ports import Reader
from ledger.rate_book import RateBook
from projections.cache.checkpoints import recent_accounts
from projections.doubts.account import look_at
from projections.doubts.doubt import Doubt
from projections.doubts.neighbours import Neighbours

NEIGHBOURS = 32
# An append has a warning of its own for the first, and the second is no fault of what was sent.
_NOT_WARNED_OF = ("unlisted_meter", "missing_read")


def neighbours_at(ledger: Reader, at: int) -> Neighbours:
    """The same few for every account, so that a doubt does not depend on which accounts were asked about."""
    return Neighbours(recent_accounts(ledger, ledger.accounts_near("", NEIGHBOURS), at))


def warnings_of(
    ledger: Reader, accounts: Iterable[CustomerGenerator], book: RateBook, after: int, at: int
) -> Iterator[str]:
    """About the events recorded after a position. The neighbours, as of `at`, are asked only about what looks odd."""
    nobody, neighbours = Neighbours(), None
    for account in accounts:
        if _new_doubts(account, book, nobody, after):
            neighbours = neighbours or neighbours_at(ledger, at)
            for doubt in _new_doubts(account, book, neighbours, after):
                yield f"account {quoted(account.account)}: {doubt.detail} {doubt.advice}"


def _new_doubts(account: CustomerGenerator, book: RateBook, neighbours: Neighbours, after: int) -> list[Doubt]:
    return [each for each in look_at(account, book, neighbours, after=after).doubts if each.check not in _NOT_WARNED_OF]
