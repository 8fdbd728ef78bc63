"""WHEN: a position, a time or a date, meaning "as the ledger knew it then"."""

import re
from datetime import UTC, date, datetime, time

from ledger.errors import NotFound, Refused, quoted, refusal
from ledger.ports import Reader
from ledger.records import to_microseconds

When = int | str | date | datetime | None


def position(ledger: Reader, when: When = None) -> int:
    """The position that a moment stands for. With none given, the end of the log."""
    if isinstance(when, str):
        when = _parsed(ledger, when.strip())
    if when is None:
        return ledger.last_position()
    if isinstance(when, date):
        moment = when if isinstance(when, datetime) else datetime.combine(when, time.max)
        return ledger.position_at(to_microseconds(moment if moment.tzinfo else moment.replace(tzinfo=UTC)))
    if type(when) is not int:
        raise _malformed(ledger, when)
    if not 0 <= when <= ledger.last_position():
        raise NotFound(f"There is no position {when}. {_extent(ledger)}.")
    return when


def _parsed(ledger: Reader, text: str) -> int | date:
    try:
        if re.fullmatch(r"[0-9]{1,18}", text):
            return int(text)
        if re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
            return date.fromisoformat(text) if len(text) == 10 else datetime.fromisoformat(text)
    except ValueError:
        pass
    raise _malformed(ledger, text)


def _malformed(ledger: Reader, when: object) -> Refused:
    cure = f"Give a position, a date such as 2025-01-31, or a time such as 2025-01-31T17:00Z. {_extent(ledger)}"
    return refusal(f"{quoted(when)} is not a moment", cure, field="WHEN")


def _extent(ledger: Reader) -> str:
    first, last = ledger.record_at(1), ledger.record_at(ledger.last_position())
    if first is None or last is None:
        return "The log is empty"
    opened, closed = (f"{record.recorded_at:%Y-%m-%dT%H:%M:%SZ}" for record in (first, last))
    return f"The log runs from position 1 ({opened}) to {last.position} ({closed})"
