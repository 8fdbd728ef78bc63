"""A town with made-up names and addresses, and with work waiting. Finding reads no history, so it has one month."""

from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from random import Random

from benchmarks import town
from ledger.storage.log import chunked
from nemledger import Address, DirectoryEntry, Ledger
from nemledger.accounts.directory import store_entries


def _words(count: int) -> tuple[list[str], list[float]]:
    """With their weights, summed. As with real surnames, about one customer in a hundred has the commonest."""
    chance = Random(count)
    syllables = [first + vowel + last for first in "bcdfghklmnprstvw" for vowel in "aeiou" for last in ("", *"lnrs")]
    words = ["".join(chance.choices(syllables, k=chance.randint(2, 3))).title() for _ in range(count)]
    return words, list(accumulate(1 / (rank + 12) for rank in range(count)))


_SURNAMES, _GIVEN_NAMES, _STREETS = _words(20_000), _words(2000), _words(1500)


def _pick(words: tuple[list[str], list[float]], seed: int) -> str:
    return Random(seed).choices(words[0], cum_weights=words[1])[0]


def surname(number: int) -> str:
    return _pick(_SURNAMES, 3 * number)


def name(number: int) -> str:
    return f"{_pick(_GIVEN_NAMES, 3 * number + 1)} {surname(number)}"


def build_ledger(path: Path, accounts: int) -> Path:
    with Ledger(path, create=True) as ledger:
        ledger.append(_events(accounts))
        ledger.bill()
        for numbers in chunked(range(accounts), 20_000):
            store_entries(ledger, map(_entry, numbers))
        ledger.append(map(_correction, range(1, accounts, 50)))
        ledger.accounts(limit=0)
    return path


def _entry(number: int) -> DirectoryEntry:
    street = f"{number % 4000 + 1} {_pick(_STREETS, 3 * number + 2)} St"
    return DirectoryEntry(town.account_name(number), name(number), Address(street, "Lodi", "CA", "95240"))


def _events(accounts: int) -> Iterator[town.Fields]:
    """One account in fifty lacks its first read, and is held."""
    chance = Random(accounts)
    yield from town.rate_book()
    for number in range(accounts):
        yield town.interconnection(number)
        yield town.meter_read(number, *town.read_dates(number, 1 if number % 50 else 2)[-2:], chance)


def _correction(number: int) -> town.Fields:
    read = town.meter_read(number, *town.read_dates(number, 1), Random(number))
    return read | {"id": f"{read['id']}-again", "replaces": read["id"], "reason": "Read again"}
