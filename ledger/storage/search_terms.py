"""What a search matches, whatever the database: letters and digits, without case, accents or punctuation."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple
from zlib import crc32

from ledger.directory import DirectoryEntry

# A key stands for this many characters at least, and at most.
SHORTEST, _LONGEST = 3, 7
_SEPARATORS = re.compile(r"[\s,;/&_-]+")
_PUNCTUATION = re.compile(r"[^\w ]")


class Texts(NamedTuple):
    """An account's number and meters, each as one word. Then its name and each address, ended by a bar."""

    numbers: str = ""
    words: str = ""


def words_of(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", text).casefold()
    return _PUNCTUATION.sub("", _SEPARATORS.sub(" ", plain)).split()


def with_numbers(texts: Texts, numbers: Iterable[str]) -> Texts:
    every = {*texts.numbers.split(), *("".join(words_of(number)) for number in numbers)}
    return Texts(" ".join(sorted(every - {""})), texts.words)


def with_entry(texts: Texts, entry: DirectoryEntry | None) -> Texts:
    addresses = filter(None, (entry.service_address, entry.mailing_address)) if entry else ()
    fields = [entry.name or "", *(" ".join(address.lines) for address in addresses)] if entry else []
    return Texts(texts.numbers, "".join(f" {' '.join(words_of(field))} |" for field in fields))


def ways_to_match(words: list[str]) -> list[list[tuple[str, str]]]:
    """Any part of a number, a name or an address will do. So will the starts of words, in any order.

    Each way lists what fields of `Texts` must all contain.
    """
    ways = [[("numbers", "".join(words))], [("words", " ".join(words))]]
    return [*ways, [("words", f" {word}") for word in words]] if len(words) > 1 else ways


def keys_of(texts: Texts) -> set[int]:
    """One for each place in each word, so that any part of a word is found as quickly as its start."""
    return {key for word in f"{texts.numbers} {texts.words}".split() for key in _keys_of_word(word)}


def keys_from(part: str) -> range:
    """The keys of every place where this part of a word may stand.

    A key has a hash of the first characters, then a byte for each further one. So the index holds no text to erase.
    """
    key = crc32(part[:SHORTEST].encode()) >> 1
    for length in range(SHORTEST + 1, min(len(part), _LONGEST) + 1):
        key = key << 8 | crc32(part[:length].encode()) & 0xFF
    spare_bits = 8 * max(0, _LONGEST - len(part))
    return range(key << spare_bits, key + 1 << spare_bits)


@lru_cache(maxsize=20_000)
def _keys_of_word(word: str) -> list[int]:
    return [keys_from(word[start : start + _LONGEST]).start for start in range(len(word) - SHORTEST + 1)]
