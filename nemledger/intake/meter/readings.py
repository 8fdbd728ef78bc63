"""What every meter format is read into: channels of readings, as columns of whole numbers."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from decimal import Decimal
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ledger.admission.checks.values import MAX_KWH
from ledger.errors import refusal
from nemledger.intake.cells.times import HOUR
from nemledger.intake.cells.words import Direction
from tariffs.exact import CONTEXT, tidy

Numbers = NDArray[np.int64]
Mask = NDArray[np.bool_]

MAX_READINGS = 4_000_000
MAX_CHANNELS = 20_000
YEARS = range(1970, 2200)
# A reading this long covers a day, even the short one of spring.
SHORTEST_DAY = 23 * HOUR
# Energy is counted in millionths of a watt-hour.
WH_PLACES = 6
KWH_PLACES = 9
# Utilities round each figure by itself, often to a hundredth of a kWh.
ROUNDING = 15 * 10**6
# Flags. ON_CLOCK marks a stamp that is a wall-clock time, counted from 1970 as if it were UTC.
ESTIMATED, NET, ON_CLOCK, BLANK, POWER = 1, 2, 4, 8, 16


@dataclass(frozen=True)
class Readings:
    """`seconds` is 0 where a reading's length is not known. `source` numbers the file that `line` is in.

    Of two readings for one time, that with the higher `revision` was sent later, and stands.
    """

    start: Numbers
    seconds: Numbers
    energy: Numbers
    flags: NDArray[np.uint8]
    line: NDArray[np.int32]
    source: NDArray[np.int16]
    revision: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, chosen: Any) -> Self:
        return type(self)(*(column[chosen] for column in vars(self).values()))

    @classmethod
    def of(cls, start: Numbers, seconds: Numbers, energy: Numbers, flags: Numbers, line: Any) -> Self:
        source, revision = np.zeros(len(start), np.int16), np.zeros(len(start), np.int32)
        return cls(start, seconds, energy, flags.astype(np.uint8), line.astype(np.int32), source, revision)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> "Readings":
        if len(parts) <= 1:
            return parts[0] if parts else Collector().readings()
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    @property
    def end(self) -> Numbers:
        return self.start + self.seconds

    def flagged(self, flag: int) -> Mask:
        return (self.flags & flag).astype(np.bool_)

    def without(self, flag: int) -> Self:
        return self.but(flags=self.flags & (255 - flag))

    def in_order(self) -> Self:
        """By start, and the shorter first."""
        if (self.start[1:] > self.start[:-1]).all():
            return self
        return self[np.lexsort((self.revision, self.seconds, self.start))]

    def but(self, **columns: Any) -> Self:
        return replace(self, **columns)


class Collector:
    """Readings as a parser meets them, packed so that millions fit in memory."""

    def __init__(self) -> None:
        self._numbers = array("q")
        # Takes (start, seconds, energy, flags, line).
        self.add = self._numbers.extend

    def __len__(self) -> int:
        return len(self._numbers) // 5

    def take(self, other: Self) -> None:
        self._numbers.extend(other._numbers)

    def readings(self) -> Readings:
        """Empties the collector."""
        start, seconds, energy, flags, line = np.frombuffer(self._numbers, np.int64).reshape(-1, 5).T
        readings = Readings.of(start.copy(), seconds.copy(), energy.copy(), flags, line)
        del start, seconds, energy, flags, line, self._numbers[:]
        return readings


@dataclass(frozen=True)
class Channel:
    """One direction of one usage point, in the order of the file.

    `zone` is the one that the file names for its clock times. With `stamps_end`, `start` holds each reading's end.
    `account` and `meter` are as the file states them. Channels are equal if they measure the same thing.
    """

    point: str
    direction: Direction
    readings: Readings = field(compare=False)
    zone: tzinfo | None = None
    stamps_end: bool = False
    account: str = ""
    meter: str = ""
    # With either, it is a part of the direction's energy.
    period: str = ""
    phase: str = ""
    # The multiplier of a cumulative dial. Its readings are the dial's at each `start`, already multiplied.
    dial: Decimal | None = None
    # Whether it is all that a generator produced, rather than what it exported.
    is_output: bool = False


def units(number: Decimal, places: int) -> int:
    """A number of some unit that is 10**places of ours. Digits finer than ours, a float's tail, are rounded."""
    if not number.is_finite() or number.copy_abs() > MAX_KWH.scaleb(KWH_PLACES - places, CONTEXT):
        raise ValueError(number)
    return int(number.scaleb(places, CONTEXT).to_integral_value(context=CONTEXT))


def kwh(energy: Numbers) -> Decimal:
    """The exact sum. It is taken in two halves, because the whole could overflow 64 bits."""
    high, low = np.divmod(energy, 10**KWH_PLACES)
    return tidy(Decimal(int(high.sum()) * 10**KWH_PLACES + int(low.sum())).scaleb(-KWH_PLACES, CONTEXT))


def commonest(numbers: Numbers) -> int:
    """Or 0, of none."""
    values, counts = np.unique(numbers, return_counts=True)
    return int(values[counts.argmax()]) if len(values) else 0


def refuse_if_too_many(readings: int, channels: int = 0) -> None:
    if readings > MAX_READINGS:
        raise refusal(f"there are over {MAX_READINGS:,} readings", "Split the file by meter or by year")
    if channels > MAX_CHANNELS:
        raise refusal(f"there are over {MAX_CHANNELS:,} channels", "Split the file by meter")
