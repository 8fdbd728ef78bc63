"""Take a time cell apart: dates, 12- and 24-hour clocks, offsets, ranges, and the counts that programs write."""

import re
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

from ledger.errors import quoted
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.cells.dates import A_MONTH, A_WEEKDAY, SERIAL_EPOCH, split_clock

HOUR = 3600
DAY = 24 * HOUR
OFFSETS = {
    **dict.fromkeys(("z", "utc", "gmt"), 0),
    **{f"{zone}st": -hours * HOUR for zone, hours in (("e", 5), ("c", 6), ("m", 7), ("p", 8), ("ak", 9), ("h", 10))},
    **{f"{zone}dt": -hours * HOUR for zone, hours in (("e", 4), ("c", 5), ("m", 6), ("p", 7), ("ak", 8))},
}
_LONGEST = 130
_OPENS_A_TIME = re.compile(rf"[0-9]|(?:{A_MONTH}|{A_WEEKDAY})\b.*[0-9]", re.IGNORECASE)
_RANGE = re.compile(r" (?:to|-|–|through) |–|(?<=^[0-9]{2}:[0-9]{2})-(?=[0-9]{2}:[0-9]{2}$)", re.IGNORECASE)
_ONLY_A_CLOCK = re.compile(r"[0-9]{1,2}(?::| ?[AaPp]\.?[Mm]\b|\.[0-9]{2}$)|[0-9]{1,4}$")
_CLOCK = re.compile(
    r"([0-9]{1,2})(?:[:.]?([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?)? ?(?:([ap])\.? ?m\.?)? ?"
    r"(?:(?:utc|gmt)?([-+])([01]?[0-9]):?([0-5][0-9])?|([a-z]{1,4}))?"
)
_COUNT = re.compile(
    r"(?P<unix>[0-9]{10})(?:000)?(?:\.0+)?|(?P<serial>(?:[3-6][0-9]{4}|0)[.,][0-9]{3,}|[0-9]{5}[.,][0-9]+)"
)
_MONTH = re.compile(rf"([0-9]{{4}})[-/]([0-9]{{1,2}})|([0-9]{{1,2}}|{A_MONTH})[-/ ]([0-9]{{4}})", re.IGNORECASE)
_DATE_IN_A_TITLE = re.compile(
    rf"[0-9]{{1,4}}[-/.][0-9]{{1,2}}[-/.][0-9]{{2,4}}|(?:[0-9]+ )?{A_MONTH} (?:[0-9]+,? )?[0-9]{{4}}",
    re.IGNORECASE,
)
_LENGTH = re.compile(r"([0-9]{1,6})(?:[.,]0+)? ?(?:(s|m|h|d)[a-z]*)?|([0-9]{1,2}):([0-5][0-9])(?::00)?")


def looks_like_a_time(cell: str) -> bool:
    return len(cell) <= _LONGEST and _OPENS_A_TIME.match(cell) is not None


def parts(cell: str) -> tuple[str, str, str, str]:
    """The date and clock of a cell, and those of its end if it is a range. Any may be empty."""
    if not cell.isascii() or "  " in cell or cell.endswith(" "):
        cell = " ".join(cell.split())
    if to := _RANGE.search(cell):
        return (*_date_and_clock(cell[: to.start()].strip()), *_date_and_clock(cell[to.end() :].strip()))
    return (*_date_and_clock(cell), "", "")


def _date_and_clock(text: str) -> tuple[str, str]:
    if count := _COUNT.fullmatch(text):
        if count["unix"]:
            moment = datetime.fromtimestamp(int(count["unix"]), UTC)
            return f"{moment:%Y-%m-%d}", f"{moment:%H:%M:%S}Z"
        whole, fraction = re.split("[.,]", text)
        minutes = (int(fraction) * 2880 // 10 ** len(fraction) + 1) // 2
        moment = datetime.combine(SERIAL_EPOCH, time()) + timedelta(int(whole), minutes=minutes)
        return f"{moment:%Y-%m-%d}" if int(whole) else "", f"{moment:%H:%M}"
    return ("", text) if _ONLY_A_CLOCK.match(text) else split_clock(text)


def whole_date(text: str) -> str:
    """A month stands for its first day."""
    if not (month := _MONTH.fullmatch(text)):
        return text
    return f"{month[1] or month[4]}-{month[2] or month[3]}-1"


def date_in_title(cells: list[str]) -> str:
    found = _DATE_IN_A_TITLE.findall(" ".join(cells)[:300])
    return found[0] if len(found) == 1 else ""


def clock_of(text: str) -> tuple[int, int | None]:
    """Seconds since midnight, and the offset from UTC if there is one."""
    found = _CLOCK.fullmatch(text.lower()) if len(text) <= _LONGEST else None
    if found:
        hour, minute, second, half, sign, offset_hours, offset_minutes, zone = found.groups()
        hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
        seconds = hours * HOUR + int(minute or 0) * 60 + round(Decimal((second or "0").replace(",", ".")))
        offset = int(f"{sign}1") * (int(offset_hours) * HOUR + int(offset_minutes or 0) * 60) if sign else None
        if seconds <= DAY and not (half and int(hour) > 12) and (not zone or zone in OFFSETS):
            return seconds, OFFSETS[zone] if zone else offset
    raise BadCell(f"{quoted(text)} is not a time of day", "Write it as 13:15 or 1:15 PM, or give --time-column")


def whole_hour(text: str) -> int | None:
    """16 for "16:00" and for "4 PM". None for anything but a clock's time on the hour."""
    try:
        seconds, offset = clock_of(text.strip())
    except BadCell:
        return None
    return None if seconds % HOUR or offset is not None else seconds // HOUR


def length_of(text: str, header: list[str]) -> int:
    """In seconds, and 0 if the cell is empty."""
    if not text:
        return 0
    if not (found := _LENGTH.fullmatch(text.lower())):
        raise BadCell(f"{quoted(text)} is not a length of time", "Give minutes, such as 15")
    if found[3]:
        return int(found[3]) * HOUR + int(found[4]) * 60
    stated = (word[0] for word in header if re.fullmatch("s|secs?|seconds|mins?|minutes|h|hours|days", word))
    count = int(found[1])
    unit = found[2] or next(stated, "s" if count in (300, 600, 900, 1800, HOUR, DAY) else "m")
    if (seconds := count * {"s": 1, "m": 60, "h": HOUR, "d": DAY}[unit]) > 400 * DAY:
        raise BadCell(f"{quoted(text)} is longer than any reading", "Give minutes, such as 15")
    return seconds
