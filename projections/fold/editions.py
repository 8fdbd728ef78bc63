"""Editions of the rules. Each bill names the one that it was computed under.

A release that changes any result, or any byte of a statement, adds an edition here and leaves the
earlier folds reachable and unchanged, so that their bills still reproduce.
"""

from collections.abc import Sequence

from ledger.customer_generator import CustomerGenerator
from ledger.errors import NewerLedger
from ledger.rate_book import RateBook
from projections.fold.replay import Fold, Replay, fold
from projections.fold.step import Step

EDITIONS: dict[int, Fold] = {1: fold}


def current_edition() -> int:
    return max(EDITIONS)


def replay(
    account: CustomerGenerator, book: RateBook, edition: int | None = None, settled: Sequence[Step] = ()
) -> Replay:
    return fold_of(current_edition() if edition is None else edition)(account, book, settled)


def fold_of(edition: int) -> Fold:
    if edition not in EDITIONS:
        raise NewerLedger(
            f"A bill was issued under edition {edition} of the rules, and this release has "
            f"editions up to {current_edition()}. Upgrade nemledger."
        )
    return EDITIONS[edition]
