"""A spreadsheet of export prices by month, hour and kind of day.

Each of those three stands in a column of its own, or in the headers of the prices' columns.
"""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import islice, product

import msgspec

from ledger.errors import Problem, Refused, quoted, refusal
from nemledger.common.sources import Source
from nemledger.common.wording import MONTHS
from nemledger.intake.cells.cell import BadCell
from nemledger.intake.cells.headers import header_words
from nemledger.intake.cells.numbers import NumberReader
from nemledger.intake.grid.options import TextOptions
from nemledger.intake.grid.sheets import Row, Sheet
from nemledger.intake.rates.hourly_labels import DAYS, Place, axis_of, label_of, scale_of, with_hours_from_zero
from nemledger.intake.rates.publishing import Proposal, export_prices_draft
from tariffs.exact import exact, tidy

MAX_PRICE_ROWS = 1000
_SHAPES = "Give a row for each month with a column for each hour, or the reverse, or a row for each price"
_PRICE = re.compile(r"price|rate|credit|value|kwh|mwh|cents")


class _Header(msgspec.Struct):
    """`axes` are the columns that say where a row's prices belong, and `prices` those that hold them."""

    names: list[str]
    axes: dict[int, str]
    prices: dict[int, Place]


class _Cell(msgspec.Struct):
    line: int
    column: str
    text: str
    place: Place
    scale: Decimal


@exact
def read_hourly_prices(source: Source, program: str | None, effective: date, text: TextOptions) -> Proposal:
    with Sheet(source, text, lambda cells: _header(cells) is not None) as sheet:
        rows, warnings = list(islice(sheet, MAX_PRICE_ROWS + 1)), list(sheet.warnings)
    if len(rows) > MAX_PRICE_ROWS:
        raise refusal(f"the table has over {MAX_PRICE_ROWS:,} rows", f"{_SHAPES}, for one typical day of each month")
    cells = list(_cells(rows, warnings))
    if not cells:
        raise refusal("no row is the header of a table of hourly prices", _SHAPES)
    numbers = NumberReader((cell.text for cell in cells), text.decimal, sheet.delimiter)
    places = with_hours_from_zero([cell.place for cell in cells], warnings)
    prices = _by_place(cells, places, numbers)
    if not any("day" in place for place in places):
        warnings.append("The table names no kind of day, so its prices hold on weekdays and weekends alike.")
    if any(cell.scale != 1 for cell in cells):
        warnings.append("The table's prices are in cents or by the MWh, and were turned into dollars a kWh.")
    warnings.append("Under hourly prices, an account that exports is held unless its reads have intervals.")
    by_hour = {day: [[prices[day, month, hour] for hour in range(24)] for month in range(12)] for day in DAYS}
    return Proposal([export_prices_draft(program, effective, {"by_hour": by_hour})], warnings + numbers.warnings)


def _header(names: list[str]) -> _Header | None:
    axes = {at: axis for at, name in enumerate(names) if (axis := axis_of(name))}
    rest = {at: name for at, name in enumerate(names) if at not in axes}
    if rest and {"month", "hour"}.isdisjoint(axes.values()):
        # The corner of a grid is often blank, or names both axes.
        rest.pop(corner := min(rest))
        axes[corner] = "hour" if any(name[:3].lower() == "jan" for name in rest.values()) else "month"
    across = next((axis for axis in ("month", "hour") if axis not in axes.values()), None)
    prices = {at: place for at, name in rest.items() if (place := label_of(name, across)) is not None}
    if across:
        # Prices of 0 or 1 in a row of data would pass for hours, but not for twelve different ones.
        return _Header(names, axes, prices) if len({place[across] for place in prices.values()}) >= 12 else None
    prices = {at: place for at, place in prices.items() if place or _PRICE.search(" ".join(header_words(names[at])))}
    return _Header(names, axes, prices) if prices else None


def _cells(rows: list[Row], warnings: list[str]) -> Iterator[_Cell]:
    """A title, such as "Weekends, in cents", holds for the rows below it."""
    header, title, scale = None, Place(), Decimal(1)
    for line, texts in rows:
        is_title = len(set(filter(None, texts))) == 1
        if is_title:
            title, scale = label_of(" ".join(texts), None) or title, scale_of(" ".join(texts)) or scale
        elif (header is None or texts[1:] == header.names[1:]) and (found := _header(texts)):
            header = found
            scale = next(filter(None, (scale_of(texts[at]) for at in found.axes)), scale)
            title = label_of(texts[0], None) or title
            if unread := [name for at, name in enumerate(texts) if name and at not in (*found.axes, *found.prices)]:
                warnings.append(f"These columns were not read: {', '.join(map(quoted, unread[:30]))}.")
        elif header:
            if any(texts[len(header.names) :]):
                cure = "Write prices with a decimal point, or put quotes round them"
                raise refusal("the row has more cells than the header", cure, line=line)
            texts = [*texts, *[""] * len(header.names)]
            own = title | _row_place(header, line, texts)
            for at, place in header.prices.items():
                yield _Cell(line, header.names[at], texts[at], own | place, scale_of(header.names[at]) or scale)


def _row_place(header: _Header, line: int, texts: list[str]) -> Place:
    place = Place()
    for at, axis in header.axes.items():
        found = label_of(texts[at], axis, header.names[at])
        if found is None:
            cure = "Write a month's name or number, an hour such as 16 or 4 PM, and weekday or weekend"
            raise refusal(f"{quoted(texts[at])} is no {axis}", cure, line=line, field=header.names[at] or None)
        place |= found
    return place


def _by_place(cells: list[_Cell], places: list[Place], numbers: NumberReader) -> dict[tuple[str, int, int], Decimal]:
    prices: dict[tuple[str, int, int], Decimal] = {}
    problems = []
    for cell, place in zip(cells, places, strict=True):
        keys = [(day, place["month"], place["hour"]) for day in ([DAYS[place["day"]]] if "day" in place else DAYS)]
        try:
            price = tidy(numbers(cell.text) * cell.scale)
            if price < 0:
                raise BadCell(f"{quoted(cell.text)} is negative", "Give what an exported kWh earns, or 0")
            if any(prices.setdefault(key, price) != price for key in keys):
                raise BadCell(f"{_named(*keys[0])} has another price too", "Keep one, or say which kind of day each is")
        except BadCell as bad:
            problems.append(Problem(line=cell.line, field=cell.column, message=bad.message, cure=bad.cure))
    if problems:
        raise Refused(problems[:20], more=len(problems) > 20)
    if missing := [key for key in product(DAYS, range(12), range(24)) if key not in prices]:
        message = f"{len(missing)} of the 576 prices are missing, first that of {_named(*missing[0])}"
        raise refusal(message, "Give every hour of every month, with 0 where exports earn nothing")
    return prices


def _named(day: str, month: int, hour: int) -> str:
    return f"the hour from {hour:02}:00 of a {day} in {MONTHS[month]}"
