"""The words for directions, units, yes and no, which mean the same in every kind of table."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, get_args

Direction = Literal["delivered", "received", "net"]


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


DIRECTIONS: tuple[Direction, ...] = get_args(Direction)
DIRECTION_WORDS: dict[Direction, frozenset[str]] = {
    "delivered": word_set("delivered del import imports imported forward fwd purchased inflow"),
    "received": word_set("received rec recd rcvd export exports exported reverse outflow injected"),
    "net": word_set("net"),
}
DIRECTION_PHRASES: dict[tuple[str, str], Direction] = {
    **dict.fromkeys([("from", "grid"), ("from", "utility"), ("to", "customer")], "delivered"),
    **dict.fromkeys([("to", "grid"), ("to", "utility"), ("from", "customer"), ("feed", "in")], "received"),
}
# Each is 10 to this power of a kWh, or of a kW.
ENERGY_UNITS = {"kwh": 0, "wh": -3, "mwh": 3}
POWER_UNITS = {"kw": 0, "w": -3, "mw": 3}
OTHER_UNITS = word_set("therm therms thm ccf mcf hcf cf m3 gal gallons btu mmbtu kvarh varh kvar kvah kva")
YES_OR_NO = dict.fromkeys(("yes", "y", "true", "t", "1", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "f", "0"), False
)

_PREFIXES = {"kilo": "k", "mega": "m", "k": "k", "m": "m", "": ""}
_SPLIT_PREFIX = re.compile(r"\b(k|m|kilo|mega) (?=wh?\b|watt|varh?\b|vah?\b)")


def unit_in(words: Sequence[str]) -> str | None:
    """ "kwh" for kWh, for "K Wh" and for kilowatt-hours."""
    for word, following in pairwise([*_SPLIT_PREFIX.sub(r"\1", " ".join(words)).split(), ""]):
        prefix, watt, rest = word.partition("watt")
        if watt and prefix in _PREFIXES:
            return f"{_PREFIXES[prefix]}w{'h' if (rest.strip('s') or following).startswith('h') else ''}"
        if word in POWER_UNITS and following in ("h", "hr", "hrs"):
            return f"{word}h"
        if word in ("kwhs", "kwhr", "kwhrs", "whr"):
            return word[: word.index("h") + 1]
        if word in ENERGY_UNITS or word in POWER_UNITS or word in OTHER_UNITS:
            return word
    return None
