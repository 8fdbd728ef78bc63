"""A header as its words, however they are joined, dressed or run together."""

import re
import unicodedata
from collections.abc import Collection

_WORD = re.compile(r"[^\W_]+")
# Never inside "kWh", which would leave the unit "Wh".
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])(?!(?<=k)W)")


def header_words(text: str) -> list[str]:
    """ "Delivered (kWh)", "DELIVERED_KWH" and "deliveredKwh" are all ["delivered", "kwh"]."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text[:200]) if not unicodedata.combining(c))
    return _WORD.findall(_CAMEL_HUMP.sub(" ", plain).casefold())


def header_key(text: str) -> str:
    """A header without its case, accents, spaces and punctuation: "deliveredkwh"."""
    return "".join(header_words(text))


def split_key(key: str, vocabulary: Collection[str]) -> list[str]:
    """ "importstart" is "import" and "start". Empty if any of it is not in the vocabulary."""
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, len(key) + 1):
        if options := [[*words, key[at:end]] for at, words in splits.items() if key[at:end] in vocabulary]:
            splits[end] = min(options, key=len)
    return splits.get(len(key), [])
