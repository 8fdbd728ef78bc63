import io
from datetime import date
from decimal import Decimal
from itertools import product

import openpyxl
import pytest

from nemledger import TextOptions
from nemledger.common.wording import MONTHS, SHORT_MONTHS
from nemledger.intake.rates.hourly_prices import read_hourly_prices
from tests.office import refusal_of
from tests.support import ROOT, interconnected, read

DAYS = ("Weekday", "Weekend")
YEAR, DAY = range(12), range(24)


def price(day, month, hour):
    return Decimal(100 * month + hour + 5000 * DAYS.index(day)) / 10_000


def twelve_hour(hour):
    return f"{hour % 12 or 12} {'AM' if hour < 12 else 'PM'}"


def a_row_per_month(label=str, scale=1):
    yield ["Day type", "Month", *map(label, DAY)]
    for day, month in product(DAYS, YEAR):
        yield [day, MONTHS[month], *(price(day, month, hour) * scale for hour in DAY)]


def blocks(corner="Hour ending", label=lambda hour: hour + 1):
    for day in DAYS:
        yield [f"{day}s{' and holidays' * (day == 'Weekend')}"]
        yield [corner, *SHORT_MONTHS]
        yield from ([label(hour), *(price(day, month, hour) for month in YEAR)] for hour in DAY)


def a_row_per_price():
    yield ["Month", "Day Type", "Hour", "Export price ($/MWh)"]
    yield from ([m + 1, day.upper(), f"{h}:00", price(day, m, h) * 1000] for day, m, h in product(DAYS, YEAR, DAY))


def a_column_per_kind_of_day():
    yield ["Month", "Hour", *DAYS]
    yield from ([m + 1, h, *(f"${price(day, m, h)}" for day in DAYS)] for m, h in product(YEAR, DAY))


def as_csv(rows):
    return io.BytesIO("\n".join(",".join(map(str, row)) for row in rows).encode())


def as_workbook(rows):
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        workbook.active.append(row)
    workbook.save(saved)
    return io.BytesIO(saved.getvalue())


def prices_in(file):
    return read_hourly_prices(file, "solar", date(2025, 1, 1), TextOptions()).drafts[0].event.export_prices.by_hour


@pytest.mark.parametrize("save", [as_csv, as_workbook])
@pytest.mark.parametrize(
    "rows",
    [
        [*a_row_per_month()],
        [*a_row_per_month(twelve_hour)],
        [*a_row_per_month(lambda hour: f"HE{hour + 1}")],
        [*a_row_per_month(lambda hour: f"{hour}:00-{hour + 1}:00")],
        [["Export credit in cents per kWh"], *a_row_per_month(scale=100)],
        [*blocks()],
        [*blocks("", twelve_hour)],
        [*blocks("Hour Ending", lambda hour: f"{(hour + 1) % 24}:00")],
        [*a_row_per_price()],
        [*a_column_per_kind_of_day()],
    ],
)
def test_every_layout_gives_the_same_prices(rows, save):
    found = prices_in(save(rows))

    for day, table in zip(DAYS, (found.weekday, found.weekend), strict=True):
        assert table == tuple(tuple(price(day, month, hour) for hour in DAY) for month in YEAR)


def test_one_grid_holds_for_every_day():
    found = prices_in(as_csv(row[1:] for row in [*a_row_per_month()][:13]))

    assert found.weekday == found.weekend


def with_cell(line, column, text):
    rows = [*a_row_per_month()]
    rows[line - 1][column] = text
    return rows


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (with_cell(3, 18, ""), "line 3, 16: it is empty"),
        (with_cell(3, 18, "-0.01"), "is negative"),
        (with_cell(3, 18, "0,05"), "more cells than the header"),
        (with_cell(3, 1, "Fbruary"), "line 3, Month: 'Fbruary' is no month"),
        (with_cell(3, 1, "March"), "has another price too"),
        (
            [*a_row_per_month()][:13],
            "288 of the 576 prices are missing, first that of the hour from 00:00 of a weekend",
        ),
        ([[row[0], *row[2:]] for row in a_row_per_month()], "is no month"),
        ([["Date", "Price"], ["2025-01-01", "0.05"]], "no row is the header"),
        ([*a_row_per_price()] * 2, "over 1,000 rows"),
    ],
)
def test_a_table_with_a_hole_or_a_slip_is_refused(rows, said):
    assert said in refusal_of(prices_in, as_csv(rows))


def test_the_example_prices_each_hour_of_a_bill(ledger, run):
    run("import", "program", ROOT / "examples/net-billing.toml")
    command = ("import", "export-prices", ROOT / "examples/hourly-export-prices.csv", "--effective", "2025-07-01")
    assert [run(*command, "--json").json["appended"] for _ in range(2)] == [1, 0]
    # A kWh at noon and one at 17:00, on a Friday and a Saturday.
    sent = [1000 * (hour in (12, 17)) for hour in DAY] * 2
    intervals = {"minutes": 60, "delivered_wh": [0] * 48, "received_wh": sent}
    opening = interconnected(date="2025-07-11", program="net-billing", rate="Residential")
    ledger.append([opening, read("2025-07-11", "2025-07-13", intervals=intervals)])

    (statement,) = ledger.statements("A").statements
    assert sum(line.amount for line in statement.lines if line.kind == "export") == Decimal("-0.41")
