"""One MEPMD01 record: what it measures, and its triples of time, quality and value."""

import re
from calendar import monthrange
from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import zip_longest

from ledger.errors import quoted
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.cells.times import DAY, HOUR
from nemledger.intake.meter.readings import KWH_PLACES, YEARS, units

_HEAD = 14
_AGAIN = "Have the metering system write the file again, as CMEP 1.20"
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:E[-+]?[0-9]{1,2})?")
_CHECKSUM = re.compile(r"H[0-9A-F]*", re.IGNORECASE)
_STAMP = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})([0-9]{2})([0-5][0-9])(?:00)?")
# A spreadsheet drops the zeros in front.
_INTERVAL = re.compile(r"[0-9]{0,8}")


class Record:
    """A line may stop early, and the fields that it lacks are empty."""

    def __init__(self, fields: list[str]) -> None:
        fields = _without_ending([field.removesuffix(".0") for field in fields])
        self._head, self._rest = (fields + [""] * _HEAD)[:_HEAD], fields[_HEAD:]
        self.meter = self._head[7] or self._head[5]
        self.purpose, self.commodity, self.unit = (field.upper() for field in self._head[8:11])
        count = self._head[13] or "0"
        if not re.fullmatch("[0-9]{1,4}", count) or len(self._rest) > 3 * int(count) or self.unit[:1].isdigit():
            message = f"the record's {len(fields)} fields do not fit its count of readings, {quoted(count)} in field 14"
            raise BadCell(f"{message} (it is of version {quoted(self._head[1])})", _AGAIN)
        self.is_cut_short = len(self._rest) <= 3 * int(count) - 3

    @property
    def revision(self) -> int:
        """A record outranks those made before it, and a resend those made in the same minute."""
        made = self._head[6]
        return (_moment(made) // 60 if made else 0) * 2 + (self.purpose in ("RESEND", "ADJUSTMENT"))

    @property
    def multiplier(self) -> Decimal:
        if (multiplier := _number(self._head[11] or "1")) <= 0:
            raise BadCell(f"the multiplier in field 12 is {multiplier}", _AGAIN)
        return multiplier

    def triples(self) -> Iterator[tuple[int, int, str, int | None]]:
        """Each one's end, length, quality and energy. The length is 0 if the record states none."""
        if not _INTERVAL.fullmatch(interval := self._head[12]):
            raise BadCell(f"the interval in field 13 is {quoted(interval)}, not MMDDHHMM", _AGAIN)
        months, days, hours, minutes = (int(interval.zfill(8)[at : at + 2]) for at in (0, 2, 4, 6))
        seconds, multiplier, end = days * DAY + hours * HOUR + minutes * 60, self.multiplier, None
        if not self._rest:
            # It shows that the meter has this direction, and that its energy is not known.
            yield self.revision // 2 * 60, 60, "N", None
        for time, quality, value in zip_longest(self._rest[::3], self._rest[1::3], self._rest[2::3], fillvalue=""):
            if time:
                end = _moment(time)
            elif end is None or not (months or seconds):
                raise BadCell("a reading has no time, and none follows from the one before", _AGAIN)
            else:
                end = _months_later(end, months) + seconds
            energy = _energy(value, multiplier) if value and quality[:1].upper() != "N" else None
            yield end, end - _months_later(end, -months) + seconds, quality[:1].upper(), energy


def _without_ending(fields: list[str]) -> list[str]:
    """Less its checksum, and any empty fields at the end."""
    end = max(at for at, field in enumerate(fields, 1) if field)
    if end > _HEAD and _CHECKSUM.fullmatch(fields[end - 1]):
        return _without_ending(fields[: end - 1]) if not fields[end - 2] else fields[: end - 1]
    return fields[:end]


@lru_cache(maxsize=2**14)
def _moment(text: str) -> int:
    try:
        if found := _STAMP.fullmatch(text):
            year, month, day, hour, minute = map(int, found.groups())
            if year in YEARS and hour * 60 + minute <= 24 * 60:
                return int(datetime(year, month, day, tzinfo=UTC).timestamp()) + hour * HOUR + minute * 60
    except ValueError:
        pass
    raise BadCell(f"{quoted(text)} is not a time written CCYYMMDDHHMM", f"{_AGAIN}, and keep it out of spreadsheets")


def _months_later(moment: int, months: int) -> int:
    if not months:
        return moment
    time = datetime.fromtimestamp(moment, UTC)
    year, month = divmod(time.year * 12 + time.month - 1 + months, 12)
    if year not in YEARS:
        raise BadCell(f"the readings run into the year {year}", _AGAIN)
    return int(time.replace(year, month + 1, min(time.day, monthrange(year, month + 1)[1])).timestamp())


def _number(text: str) -> Decimal:
    if not _NUMBER.fullmatch(plain := text.upper().replace("D", "E")):
        raise BadCell(f"{quoted(text)} is not a number", _AGAIN)
    return Decimal(plain)


@lru_cache(maxsize=2**14)
def _energy(value: str, multiplier: Decimal) -> int:
    try:
        return units(_number(value) * multiplier, KWH_PLACES)
    except ValueError:
        raise BadCell(f"{quoted(value)} times {multiplier} is beyond any real meter", _AGAIN) from None
