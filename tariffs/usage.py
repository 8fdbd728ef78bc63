"""What a meter measured: totals, time-of-use registers or intervals."""

import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache
from typing import Protocol

from pybase64 import b64decode, b64encode_as_string

from tariffs.exact import CONTEXT, ONE
from tariffs.schedule import Value

_STRUCT_CODES = {1: "B", 2: "H", 4: "I", 8: "Q"}
_NOT_SUMMED = (None, ())


class Series:
    """Whole numbers, none negative, packed as they are stored: "WIDTH:BASE64", little-endian.

    `summed` keeps their latest sums by cell, after the cells that those go by. It is never stored.
    """

    __slots__ = ("packed", "summed")
    summed: tuple[object, Sequence[int]]

    def __init__(self, values: Iterable[int]) -> None:
        listed = list(values)
        largest = max(listed, default=0)
        width = next((width for width in (1, 2, 4) if largest < 256**width), 8)
        raw = struct.pack(f"<{len(listed)}{_STRUCT_CODES[width]}", *listed)
        self.packed = f"{width}:{b64encode_as_string(raw)}"
        self.summed = _NOT_SUMMED

    @classmethod
    def from_packed(cls, packed: str) -> "Series":
        series = cls.__new__(cls)
        series.packed, series.summed = packed, _NOT_SUMMED
        return series

    @property
    def width(self) -> int:
        return int(self.packed[0])

    def raw(self) -> bytes:
        return b64decode(self.packed[2:], validate=True)

    def __len__(self) -> int:
        return ((len(self.packed) - 2) // 4 * 3 - self.packed.count("=", -2)) // self.width

    def __iter__(self) -> Iterator[int]:
        return iter(struct.unpack(f"<{len(self)}{_STRUCT_CODES[self.width]}", self.raw()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Series) and self.packed == other.packed

    def __hash__(self) -> int:
        return hash(self.packed)

    def __repr__(self) -> str:
        return f"Series({len(self)} values)"


class Intervals(Value, frozen=True, gc=False):
    minutes: int
    delivered_wh: Series
    received_wh: Series
    exponent: int = 0

    def kwh(self, units: int) -> Decimal:
        return CONTEXT.multiply(kwh_unit(self.exponent), units)


@cache
def kwh_unit(exponent: int) -> Decimal:
    """What a 1 in a series stands for."""
    return ONE.scaleb(exponent - 3, CONTEXT)


class Register(Value, frozen=True, gc=False):
    delivered_kwh: Decimal
    received_kwh: Decimal
    demand_kw: Decimal | None = None


class Usage(Protocol):
    """One meter over one read period."""

    @property
    def id(self) -> str: ...
    @property
    def delivered_kwh(self) -> Decimal | None: ...
    @property
    def received_kwh(self) -> Decimal | None: ...
    @property
    def tou(self) -> Mapping[str, Register] | None: ...
    @property
    def intervals(self) -> Intervals | None: ...
    @property
    def demand_kw(self) -> Decimal | None: ...
    @property
    def net_only(self) -> bool: ...


def totals(usage: Usage) -> tuple[Decimal, Decimal]:
    """Delivered and received kWh, from the finest detail that the read has."""
    if intervals := usage.intervals:
        return intervals.kwh(sum(intervals.delivered_wh)), intervals.kwh(sum(intervals.received_wh))
    if usage.tou:
        delivered = received = Decimal(0)
        for register in usage.tou.values():
            delivered = CONTEXT.add(delivered, register.delivered_kwh)
            received = CONTEXT.add(received, register.received_kwh)
        return delivered, received
    assert usage.delivered_kwh is not None and usage.received_kwh is not None
    return usage.delivered_kwh, usage.received_kwh
