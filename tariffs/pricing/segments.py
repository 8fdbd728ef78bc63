"""Cut a read period wherever a new version of its rate, or another season, starts."""

from bisect import bisect_right
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

import msgspec

from tariffs.exact import CONTEXT, tidy, to_watt_hour
from tariffs.schedule import Period, Schedule, Season
from tariffs.statement import Unknown

DAYS_IN_A_MONTH = 30
MAX_PRICES_IN_A_READ = 50_000
_WHOLE_MONTH = range(27, 34)
_SHOWN = Decimal("0.000001")


class RateVersion(msgspec.Struct, frozen=True):
    id: str
    effective: date
    schedule: Schedule


class Rate(msgspec.Struct, frozen=True, eq=False):
    """A rate's live versions, oldest first."""

    name: str
    versions: tuple[RateVersion, ...]


class Segment(msgspec.Struct, frozen=True, eq=False):
    start: date
    end: date
    days: int
    version: RateVersion
    season: Season

    def dates(self) -> list[date]:
        return [self.start + timedelta(number) for number in range(self.days)]


class Cell(msgspec.Struct, frozen=True, eq=False):
    """One time-of-use period of one segment, with its tier limits scaled to the segment."""

    segment: Segment
    period: Period
    limits: tuple[Decimal, ...]
    labels: tuple[str, ...]
    sources: tuple[str, ...]

    @property
    def export_labels(self) -> tuple[str, ...]:
        return tuple(label.replace("Energy", "Export credit", 1) for label in self.labels)


class Span(msgspec.Struct, frozen=True, eq=False):
    """A read period under one rate. A segment's scale is its days over `month_days`.

    `billing_days` are the read's months in thirtieths, which add up exactly.
    `last` is the version in force on the last day of service.
    """

    rate: str
    start: date
    end: date
    days: int
    month_days: int
    segments: tuple[Segment, ...]
    cells: tuple[Cell, ...]
    billing_days: int
    last: RateVersion
    has_demand: bool
    has_periods: bool

    def months(self, days: int) -> Decimal:
        """Some of the read's days as months, rounded for display only."""
        if days % self.month_days == 0:
            return Decimal(days // self.month_days)
        return tidy(CONTEXT.divide(days, self.month_days).quantize(_SHOWN, context=CONTEXT))


def billing_days(days: int) -> int:
    return DAYS_IN_A_MONTH if days in _WHOLE_MONTH else days


# Accounts on one reading route share their dates, so this calendar work is done once for all of them.
@lru_cache(maxsize=8192)
def span_of(rate: Rate, start: date, end: date) -> Span:
    if not rate.versions or start < rate.versions[0].effective:
        raise Unknown(
            "missing_rate",
            f"Rate {rate.name} has no version in force on {start}. "
            "Append a RatePublished that is effective on or before that day.",
        )
    segments = _segments(rate, start, end)
    if (prices := sum(map(_count_prices, segments))) > MAX_PRICES_IN_A_READ:
        raise Unknown(
            "too_large",
            f"Rate {rate.name} has {prices:,} prices from {start} to {end}, and one statement may meet "
            f"{MAX_PRICES_IN_A_READ:,}. Replace the read with shorter ones, or correct the rate.",
        )
    days = (end - start).days
    month_days = days if days in _WHOLE_MONTH else DAYS_IN_A_MONTH
    cells = tuple(
        _cell(segment, period, month_days, dated=len(segments) > 1)
        for segment in segments
        for period in segment.season.periods
    )
    return Span(
        rate.name, start, end, days, month_days, segments, cells, billing_days(days),
        last=segments[-1].version,
        has_demand=any(segment.season.demand for segment in segments),
        has_periods=len({cell.period.name for cell in cells}) > 1,
    )  # fmt: skip


def _count_prices(segment: Segment) -> int:
    """Each may become a line, so this bounds a statement before any of it is made."""
    season = segment.season
    tiers = sum(len(period.tiers) for period in season.periods) + sum(len(each.tiers) or 1 for each in season.demand)
    return tiers + len(segment.version.schedule.fixed)


def _segments(rate: Rate, start: date, end: date) -> tuple[Segment, ...]:
    first = bisect_right(rate.versions, start, key=lambda version: version.effective) - 1
    versions = [version for version in rate.versions[first:] if version.effective < end]
    edges = [start, *(version.effective for version in versions[1:]), end]
    segments = []
    for version, (opens, closes) in zip(versions, pairwise(edges), strict=True):
        cuts = [opens, *_season_starts(version.schedule, opens, closes), closes]
        for a, b in pairwise(cuts):
            segments.append(Segment(a, b, (b - a).days, version, _season_on(version.schedule, a)))
    return tuple(segments)


def _season_starts(schedule: Schedule, start: date, end: date) -> list[date]:
    if len(schedule.seasons) == 1:
        return []
    starts = (
        date.fromisoformat(f"{year}-{season.starts}")
        for year in range(start.year, end.year + 1)
        for season in schedule.seasons
    )
    return sorted(day for day in starts if start < day < end)


def _season_on(schedule: Schedule, day: date) -> Season:
    """The latest to start this year or, if none has yet, the last of the year before."""
    today = day.isoformat()[5:]
    return max(schedule.seasons, key=lambda season: (season.starts <= today, season.starts))


def _cell(segment: Segment, period: Period, month_days: int, dated: bool) -> Cell:
    divisor = 1 if segment.version.schedule.tiers_per == "day" else month_days
    limits = tuple(
        to_watt_hour(tier.up_to_kwh * segment.days / divisor) for tier in period.tiers if tier.up_to_kwh is not None
    )
    words = ["Energy"]
    if len(segment.version.schedule.seasons) > 1 and segment.season.name:
        words.append(segment.season.name)
    if len(segment.season.periods) > 1:
        words.append(period.name)
    dates = f" ({segment.start} to {segment.end})" if dated else ""
    tiers = [f", tier {number}" for number in range(1, len(period.tiers) + 1)] if limits else [""]
    return Cell(
        segment, period, limits, tuple(", ".join(words) + tier + dates for tier in tiers), (segment.version.id,)
    )
