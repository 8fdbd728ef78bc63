"""Dates as people write them. Whether the day or the month comes first is told from all of them together."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Literal, get_args

from ledger.errors import quoted
from nemledger.intake.cells.cell import Ambiguous, BadCell

DateOrder = Literal["mdy", "dmy", "ymd"]

_LONGEST = 60
_MONTH_NAMES = "january february march april may june july august september october november december"
MONTH_NUMBERS = {name[:n]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for n in (3, 4, len(name))}
A_MONTH = f"(?:{'|'.join(name[:3] for name in _MONTH_NAMES.split())})[a-z]*"
A_WEEKDAY = "(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_WEEKDAY = re.compile(rf"^{A_WEEKDAY}\.?,? +")
_ORDINAL = re.compile(r"(?<=[0-9])(?:st|nd|rd|th)\b(?: of\b)?")
_PARTS = re.compile(r"([0-9]{1,4}|[a-z]+)([-/., ]*+)([0-9]{1,2}|[a-z]+)([-/., ]*+)([0-9]{1,4})\.?")
_CLOCK = re.compile(r"(?:T|,? +(?:at +)?)(?=[0-9]{1,2}(?::[0-9]{2}| ?[AaPp]\.?[Mm]\b))")
_ZONE = re.compile(r"Z|UTC|GMT|[-+][0-9]")
_MIDNIGHT = re.compile(r"0?0:00(?::00(?:\.0+)?)? ?(?:Z|UTC|GMT|[-+][0-9:]+)")
_END_OF_DAY = re.compile(r"23:59|24:00|11:59(?::[0-9.]+)? ?[Pp]")
# Spreadsheets count days from here. Five digits from 30000 on are the years 1982 to 2091.
SERIAL_EPOCH = date(1899, 12, 30)
_SERIAL = re.compile(r"([3-6][0-9]{4})(?:[.,]0+)?")
_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
_ORDER_NAMES = {"mdy": "the month", "dmy": "the day", "ymd": "the year"}


class DateReader:
    """`DateReader(every date cell of the file, options.date_order)`, then call it on each.

    A call gives a `date` or raises `BadCell`. `orders` are those that fit the most cells: if there are
    several, a caller that knows more can try a reader for each. Each spelling is parsed once.
    """

    def __init__(self, cells: Iterable[str], stated: DateOrder | None = None) -> None:
        self.warnings: list[str] = []
        self._known: dict[str, date] = {}
        self._stated, self._has_serials = stated, False
        self.orders: tuple[DateOrder, ...] = (stated,) if stated else self._likeliest_orders(cells)

    def __call__(self, cell: str) -> date:
        if (day := self._known.get(cell)) is None:
            day = self._known[cell] = self._read(cell)
        return day

    def _likeliest_orders(self, cells: Iterable[str]) -> tuple[DateOrder, ...]:
        readings = {text: _readings(text, None) for text in {split_clock(cell)[0] for cell in set(cells)}}
        fits = {order: sum(order in days for days in readings.values()) for order in _ORDERS}
        orders = tuple(order for order in _ORDERS if fits[order] == max(fits.values()))
        if orders == ("dmy",):
            # In a file that is truly day-first, most dates show it.
            deciding = sorted(text for text, days in readings.items() if "dmy" in days and "mdy" not in days)
            swayed = sorted(text for text, days in readings.items() if _is_swayed(days))
            if 0 < len(deciding) <= len(swayed):
                self.warnings.append(
                    f"Because of {quoted(deciding[0])}, every date was read with the day first, so {quoted(swayed[0])} "
                    f"is {_spelled(readings[swayed[0]]['dmy'])}. "
                    "If that one is a slip, correct it. If not, --date-order dmy says so."
                )
        return orders

    def _read(self, cell: str) -> date:
        if not cell:
            raise BadCell("it is empty", "Give a date such as 2024-03-31")
        text, clock = split_clock(cell)
        if _END_OF_DAY.match(clock) or (_ZONE.search(clock) and not _MIDNIGHT.fullmatch(clock)):
            raise BadCell(f"{quoted(cell)} has a time that may put it on another day", "Give the local date alone")
        if serial := _SERIAL.fullmatch(text):
            day = SERIAL_EPOCH + timedelta(int(serial[1]))
            if not self._has_serials:
                self._has_serials = True
                self.warnings.append(f"Dates such as {text} were read as a spreadsheet's day numbers: {day}.")
            return day
        readings = _readings(text, self._stated)
        fitting = {order: readings[order] for order in self.orders if order in readings}
        days = set(fitting.values())
        if len(days) == 1:
            return days.pop()
        if days:
            raise Ambiguous(
                f"{quoted(cell)} may be {' or '.join(map(_spelled, fitting.values()))}, and no other date settles it",
                f"Say which with {' or '.join(f'--date-order {order}' for order in fitting)}",
            )
        if readings:
            raise BadCell(
                f"{quoted(cell)} is not a date in a file that puts {_ORDER_NAMES[self.orders[0]]} first",
                "Write every date in one way. Check --date-order, if you gave it",
            )
        raise BadCell(f"{quoted(cell)} is not a date", "Write a day that exists, such as 2024-03-31")


def split_clock(cell: str) -> tuple[str, str]:
    """The date and what follows it: ("3/4/2024", "1:15 PM"). The second is empty if there is no time."""
    found = _CLOCK.search(cell, 0, _LONGEST)
    return (cell[: found.start()], cell[found.end() :]) if found else (cell, "")


def _is_swayed(days: dict[DateOrder, date]) -> bool:
    return "mdy" in days and "dmy" in days and days["mdy"] != days["dmy"]


def _readings(text: str, stated: DateOrder | None) -> dict[DateOrder, date]:
    """The day that the text means under each order that can read it."""
    if len(text) > _LONGEST:
        return {}
    text = _ORDINAL.sub("", _WEEKDAY.sub("", " ".join(text.lower().split())))
    if len(text) == 8 and text.isdigit():
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if not (found := _PARTS.fullmatch(text)):
        return {}
    first, gap, second, second_gap, third = found.groups()
    if (not gap and (first + second).isdigit()) or (not second_gap and second.isdigit()):
        return {}
    if first.isalpha():
        day = _date(third, first, second)
    elif len(first) == 4:
        day = _date(first, second, third)
    elif second.isalpha():
        day = _date(first, second, third) if stated == "ymd" and len(third) <= 2 else _date(third, second, first)
    else:
        days = {"mdy": _date(third, first, second), "dmy": _date(third, second, first)}
        # A short year comes first only in imitation of 2024-03-31.
        if len(third) <= 2 and (gap == "-" or stated == "ymd"):
            days["ymd"] = _date(first, second, third)
        return {order: day for order in _ORDERS if (day := days.get(order))}
    return dict.fromkeys(_ORDERS, day) if day else {}


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if year >= "70" else 2000
    try:
        return date(century + int(year), MONTH_NUMBERS.get(month) or int(month), int(day))
    except ValueError:
        return None


def _spelled(day: date) -> str:
    return f"{day.day} {_MONTH_NAMES.split()[day.month - 1].title()} {day.year}"
