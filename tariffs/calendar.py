"""Settlement calendars, and the length of local days."""

from calendar import monthrange
from datetime import date, datetime, time
from zoneinfo import ZoneInfo


def add_months(day: date, months: int) -> date:
    """The same day of a later month, or that month's last day if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, day.day if day.day <= 28 else min(day.day, monthrange(year, month + 1)[1]))


def day_of_the_year(month_day: str) -> date:
    """MM-DD in a leap year, so that 02-29 is one. Raises `ValueError` for any other text."""
    day = date.fromisoformat(f"2000-{month_day}")
    if day.isoformat()[5:] != month_day:
        raise ValueError(f"{month_day} is not written MM-DD")
    return day


def next_due_date(settlement: str, interconnected: date, after: date) -> date | None:
    """The first date strictly after `after` on which a true-up falls due."""
    if settlement == "none":
        return None
    if settlement.startswith("anniversary"):
        anchor = interconnected if settlement == "anniversary_date" else interconnected.replace(day=1)
    else:
        anchor = day_of_the_year("12-01" if settlement == "december" else settlement)
    years = after.year - anchor.year
    due = add_months(anchor, 12 * years)
    return due if due > after else add_months(anchor, 12 * (years + 1))


def local_midnight(day: date, timezone: str) -> int:
    """The start of a local day, in seconds since 1970."""
    return int(datetime.combine(day, time(), ZoneInfo(timezone)).timestamp())


def interval_count(start: date, end: date, minutes: int, timezone: str) -> int:
    return (local_midnight(end, timezone) - local_midnight(start, timezone)) // (60 * minutes)
