"""The words that meter tables use, in headers and in cells, and what each means."""

import re
from collections.abc import Sequence
from itertools import pairwise

from nemledger.intake.cells.headers import header_key, header_words, split_key
from nemledger.intake.cells.words import (
    DIRECTION_PHRASES,
    DIRECTION_WORDS,
    OTHER_UNITS,
    POWER_UNITS,
    Direction,
    unit_in,
    word_set,
)

OTHER_SERVICES = word_set("gas water steam sewer reactive")
NOT_ELECTRIC = OTHER_SERVICES | OTHER_UNITS

IRRELEVANT = word_set(
    "cost costs credit credits price rate charge charges dollars usd cents tariff temperature temp weather voltage "
    "volts amps factor co2 carbon emissions updated created modified downloaded cumulative register dial previous "
    "prior current max maximum min minimum tou week weekday address name due percent year baseline revision revised"
)
ENERGY = word_set("usage use used energy value quantity qty demand power load")
POWER = word_set("demand power load")
# Beside energy, these have units too.
MEASURED_BESIDE = word_set("temperature temp voltage reactive apparent")
READING = word_set("reading readings read index")
PRODUCTION = word_set("production produced solar pv inverter battery")
STARTS = word_set("start starts starting begin beginning from")
ENDS = word_set("end ends ending stop until to through thru he")
DATES = word_set("date day month")
CLOCKS = word_set("time hour he")
TIMES = word_set("date time timestamp datetime dttm period start starts starting begin beginning end ends ending")
LOOSE_TIMES = word_set("day month hour he interval from to until stop through thru when ts utc")
LENGTHS = word_set("duration length minutes seconds")
BILLED_DAYS = word_set("days bill billed billing service of in number no period")
METERS = word_set("meter esiid nmi mpan sdp serial")
ACCOUNTS = word_set("account premise customer site service location")
KINDS = word_set("type direction dir flow channel commodity fuel resource")
FLOWS = word_set("direction dir flow")
# Whole headers, by their keys.
FLOW_HEADERS = word_set("dr inout io ie fr")
MARK_HEADERS = word_set("register registerid code indicator ind sign")
MULTIPLIERS = word_set("multiplier mult mf kr constant")
QUALITIES = word_set("quality note notes status estimated estimate est flag comment comments")
UNIT_NAMES = word_set("unit units uom")

# A utility's style is only a name: all are read by the same rules. Each mark must be part of some header.
_STYLES = {
    "utilityapi-csv": ("meteruid", "intervalstart"),
    "sdge-csv": ("meternumber", "starttime", "duration"),
    "sce-csv": ("energy", "timeperiod"),
    "pge-csv": ("type", "date", "starttime", "endtime"),
}

_DELIVERED = DIRECTION_WORDS["delivered"]
# In an office table these last may mean a revision, a bank or money.
_RECEIVED = DIRECTION_WORDS["received"] | word_set("rev returned surplus sold sent")
# These may be the meter's two directions, or else the home's whole load and the panels' whole output.
_CONSUMED = word_set("consumption consumed")
_GENERATED = word_set("generation generated surplusgeneration")
_RUN_TOGETHER = frozenset({"kwh", "usage"}).union(*DIRECTION_WORDS.values())
_PERIOD = re.compile(
    r"\b(?:(?:summer|winter) )?(?:(?:super ?off|off|on|mid|part|partial|semi|critical)? ?peak|shoulder"
    r"|(?:tou|tier|rate) ?[a-e1-6])\b(?: (?:summer|winter))?"
)
_FILLERS = word_set("total tou all electric electricity billed metered to from grid utility customer k m hour hours")
_PHRASES: dict[tuple[str, str], Direction] = {
    **DIRECTION_PHRASES,
    ("kwh", "in"): "delivered",
    ("kwh", "out"): "received",
}


def words_of(header: str) -> list[str]:
    """ "KWHDELIVERED" is two words."""
    return [part for word in header_words(header) for part in split_key(word, _RUN_TOGETHER) or [word]]


def direction_in(words: Sequence[str]) -> tuple[Direction | None, bool]:
    """The direction that the words name, and whether they leave no doubt of it."""
    if "net" in words:
        return "net", True
    text = [word for word in words if word != "the"]
    if phrase := next((_PHRASES[pair] for pair in pairwise(text) if pair in _PHRASES), None):
        return phrase, True
    if ("by", "customer") in pairwise(text) and {"delivered", "received"} & set(words):
        return "received" if "delivered" in words else "delivered", True
    for delivered, received, is_sure in ((_DELIVERED, _RECEIVED, True), (_CONSUMED, _GENERATED, False)):
        inward, outward = bool(delivered & set(words)), bool(received & set(words))
        if inward or outward:
            return (None, False) if inward and outward else ("delivered" if inward else "received", is_sure)
    return None, False


def names_both_directions(words: Sequence[str]) -> bool:
    return not (_DELIVERED | _CONSUMED).isdisjoint(words) and not (_RECEIVED | _GENERATED).isdisjoint(words)


def is_net_export(words: Sequence[str]) -> bool:
    """A net figure that is positive when the customer exports."""
    return "net" in words and direction_in([word for word in words if word != "net"])[0] == "received"


def period_in(words: Sequence[str]) -> str:
    """ "off peak" in "Off-Peak Usage (kWh)". Empty if the words name no time-of-use period."""
    return found[0].strip() if (found := _PERIOD.search(" ".join(words))) else ""


def is_period_energy(words: Sequence[str]) -> bool:
    """As "Peak kWh" is, and "Peak cost" and "Peak demand" are not."""
    rest = _PERIOD.sub("", " ".join(words)).split()
    return is_plain_total(rest) and POWER.isdisjoint(rest) and unit_in(rest) not in POWER_UNITS


def is_plain_total(words: Sequence[str]) -> bool:
    """Whether the words say only that it is energy, in some unit and direction."""
    return all(word in ENERGY | _FILLERS or unit_in([word]) or direction_in([word])[0] for word in words)


def style_of(header: Sequence[str]) -> str:
    keys = " ".join(map(header_key, header))
    return next((name for name, marks in _STYLES.items() if all(mark in keys for mark in marks)), "table")
