"""What `inspect` says of a meter file."""

from datetime import datetime
from decimal import Decimal

import msgspec


class UsagePoint(msgspec.Struct, frozen=True):
    """`minutes` is the commonest length of its readings, and `missing_minutes` the time between them with none."""

    name: str
    start: datetime
    end: datetime
    delivered_kwh: Decimal
    received_kwh: Decimal
    intervals: int
    minutes: int
    missing_minutes: int
    estimated: int
    net_only: bool


class Inspection(msgspec.Struct, frozen=True):
    """The totals are of all the usage points. An interval that has both directions counts once."""

    format: str
    delivered_kwh: Decimal
    received_kwh: Decimal
    intervals: int
    warnings: tuple[str, ...]
    usage_points: tuple[UsagePoint, ...]
