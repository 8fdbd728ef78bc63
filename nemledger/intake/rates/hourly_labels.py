"""The month, hour, kind of day and unit that a label in a table of hourly prices names."""

import re
from decimal import Decimal

from nemledger.intake.cells.dates import MONTH_NUMBERS
from nemledger.intake.cells.headers import header_words
from nemledger.intake.cells.times import whole_hour

# Any of "month" (from 0), "hour" as it is written, "day" (an index of DAYS), and "ends" if the hour says so.
Place = dict[str, int]
DAYS = ("weekday", "weekend")

_DAY_WORDS = (
    re.compile(r"\b(?:week ?days?|wd|mon\w* fri\w*)\b"),
    re.compile(r"\b(?:week ?ends?|we|holidays?|sat\w*)\b"),
)
_AXES = {"month": {"month", "mo"}, "hour": {"hour", "hr", "he", "hb", "time"}, "day": {"day", "daytype", "days"}}
_AROUND_AN_HOUR = re.compile(
    r"week ?(?:day|end)s?|hour|ending|beginning|starting|\bhr?(?![a-z])|\bh[eb]", re.IGNORECASE
)
_ENDS = re.compile(r"\bend(?:ing)?\b|\bhe(?![a-z])", re.IGNORECASE)
_RANGE = re.compile(r"([0-9]{1,2}(?::00)? ?(?:[ap]m)?) ?(?:-|–|to) ?[0-9:]+ ?([ap]m)?", re.IGNORECASE)


def axis_of(header: str) -> str | None:
    """What a column holds, if its header names one axis and no value of it."""
    words = set(header_words(header))
    found = [axis for axis, names in _AXES.items() if names & words]
    return found[0] if len(found) == 1 and not re.search("[0-9]|price|rate", header, re.IGNORECASE) else None


def label_of(text: str, axis: str | None, header: str = "") -> Place | None:
    """None unless it names a value of that axis. It may name a kind of day as well."""
    words = header_words(text)
    days = [number for number, pattern in enumerate(_DAY_WORDS) if pattern.search(" ".join(words))]
    place = {"day": days[0]} if len(days) == 1 else {}
    if axis == "month":
        months = [MONTH_NUMBERS.get(word) or (int(word) if re.fullmatch("[0-9]{1,2}", word) else 0) for word in words]
        place |= {"month": months[0] - 1} if len(months := [m for m in months if 0 < m <= 12]) == 1 else {}
    elif axis == "hour" and (hour := _hour(_AROUND_AN_HOUR.sub(" ", text[:60]).strip(" _"))) is not None:
        place |= {"hour": hour, "ends": bool(_ENDS.search(f"{text} {header}"))}
    return place if axis is None or axis in place else None


def scale_of(text: str) -> Decimal | None:
    """What one of the named units is in dollars a kWh."""
    words = header_words(text)
    in_cents = "¢" in text or "cents" in words or "c/kwh" in text.lower()
    return Decimal(1).scaleb(-2 * in_cents - 3 * ("mwh" in words)) if in_cents or "mwh" in words else None


def with_hours_from_zero(places: list[Place], warnings: list[str]) -> list[Place]:
    """Hours that run to 24 are named by their ends."""
    if not any(place["ends"] or place["hour"] == 24 for place in places):
        return places
    warnings.append("Hours were taken to be named by their ends: hour 1 runs from midnight to 01:00.")
    return [place | {"hour": (place["hour"] - 1) % 24} for place in places]


def _hour(text: str) -> int | None:
    if found := _RANGE.fullmatch(text):
        # In "11-12 PM" the half of the day is the end's alone, so only a start that says its own will do.
        if found[2] and not found[1].lower().endswith("m"):
            return None
        text = found[1].strip()
    return int(text) if re.fullmatch("[01]?[0-9]|2[0-4]", text) else whole_hour(text)
