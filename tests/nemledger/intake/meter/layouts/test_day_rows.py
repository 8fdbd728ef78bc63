from datetime import time, timedelta

import pytest

from nemledger import Refused
from tests.nemledger.intake.meter.samples import inspected, totals
from tests.nemledger.intake.tables.office import workbook

DAY, FALL, SPRING = ("2024-06-03", "2024-06-04"), ("2024-11-03", "2024-11-04"), ("2024-03-10", "2024-03-11")
HOURS = [f"HE{hour}" for hour in range(1, 25)]
RISING = [str(hour) for hour in range(1, 26)]


def wide(headers, *rows, lead="Date"):
    return "\n".join(",".join(row) for row in ([lead, *headers], *rows))


def clocks(minutes, first=0, shape="{:02}:{:02}"):
    return [shape.format(*divmod(at, 60)) for at in range(first, 1440 + first, minutes)]


@pytest.mark.parametrize(
    "headers",
    [
        HOURS,
        clocks(60),
        clocks(30, 30),
        [*clocks(15, 15)[:-1], "00:00"],
        clocks(30, 30, "{:02}{:02}"),
        clocks(60, shape="kWh {}:{:02}"),
        [f"{a}-{b}" for a, b in zip(clocks(30), clocks(30, 30), strict=True)],
        [f"{hour % 12 or 12}:00 {'AP'[hour // 12]}M" for hour in range(24)],
        [f"Hour {hour}" for hour in range(24)],
        [f"INT{number:03}" for number in range(1, 97)],
        [str(number) for number in range(1, 49)],
    ],
    ids=lambda headers: headers[1],
)
def test_each_column_is_an_interval_of_its_day(home, headers):
    figures = [number * 7 % 31 for number in range(len(headers))]
    file = "Usage by day\n" + wide(
        [*headers, "Total"], [DAY[0], *map(str, figures), str(sum(figures))], ["Total", *map(str, figures), ""]
    )

    assert home.delivered_wh(file, *DAY) == [1000 * figure for figure in figures]


def test_directions_come_from_rows_or_from_runs_of_columns():
    rows = wide(
        HOURS, [DAY[0], "Delivered,Wh", *["2000"] * 24], [DAY[0], "Received,kWh", *["1"] * 24], lead="Date,Channel,Unit"
    )
    runs = wide(
        [f"{way} {hour}" for way in ("Import", "Export") for hour in clocks(60)], [DAY[0], *"2" * 24, *"1" * 24]
    )

    units = wide(HOURS, [DAY[0], "KWH DEL", *"2" * 24], [DAY[0], "KWH REC", *"1" * 24], lead="Date,UOM")

    assert totals(rows) == totals(units) == totals(runs) == ("48", "24")


@pytest.mark.parametrize("quality", ["Quality", "Q{}"])
def test_each_interval_may_have_its_quality(quality):
    headers = [cell for hour in range(1, 25) for cell in (f"kWh{hour}", quality.format(hour))]

    point = inspected(wide(headers, [DAY[0], "1", "E", *["1", "A"] * 23])).usage_points[0]

    assert (point.delivered_kwh, point.estimated) == (24, 1)


def test_a_workbooks_times_are_headers_too():
    saved = workbook(["Date", *(time(hour) for hour in range(1, 24)), timedelta(1)], [DAY[0], *[0.5] * 24])

    assert totals(saved.getvalue()) == ("12", "0")


@pytest.mark.parametrize(
    ("headers", "figures", "day", "expected"),
    [
        ([*HOURS, "HE25"], RISING, FALL, RISING),
        ([*HOURS, "HE25"], [*RISING[:24], "0"], FALL, [*RISING[:24], "0"]),
        ([*HOURS, "HE25"], [*RISING[:24], "0"], DAY, RISING[:24]),
        ([*HOURS, "HE2*"], RISING, FALL, ["1", "2", "25", *RISING[2:24]]),
        (["00:00", "01:00", *clocks(60)[1:]], RISING, FALL, RISING),
        (HOURS, RISING[:23], SPRING, RISING[:23]),
        (HOURS, ["1", "", *RISING[1:23]], SPRING, RISING[:23]),
        (HOURS, ["1", "2", "", *RISING[2:23]], SPRING, RISING[:23]),
        (HOURS, ["1", "2", "0", *RISING[2:23]], SPRING, RISING[:23]),
    ],
)
def test_days_when_the_clocks_change(home, headers, figures, day, expected):
    assert home.delivered_wh(wide(headers, [day[0], *figures]), *day) == [1000 * int(each) for each in expected]


@pytest.mark.parametrize(("headers", "opens"), [(clocks(60), "2024-06-02 23:00"), (HOURS, "2024-06-03 00:00")])
def test_the_user_may_say_that_the_times_are_ends(headers, opens):
    point = inspected(wide(headers, [DAY[0], *"1" * 24]), stamps="end").usage_points[0]

    assert (f"{point.start:%F %R}", point.missing_minutes) == (opens, 0)


def test_a_blank_is_missing(home):
    receipt = home.imports(wide(HOURS, [DAY[0], "1", "", *"1" * 22]), *DAY)

    assert receipt.appended == 0 and "from 2024-06-03 01:00 to 2024-06-03 02:00" in receipt.warnings[-1]


def test_naming_one_interval_never_drops_the_others():
    file = wide([*HOURS, "Total"], [DAY[0], *"1" * 24, "24"])

    with pytest.raises(Refused, match="24 columns of intervals"):
        inspected(file, time_column="Date", net_column="HE1")
    assert totals(file, time_column="Date", net_column="Total") == totals(file, date_column="1") == ("24", "0")


def test_a_column_for_each_meter_is_no_day():
    file = wide([f"Meter {number}" for number in range(1, 25)], [DAY[0], *RISING[:24]])

    assert totals(file, net_column="Meter 3") == ("3", "0")


@pytest.mark.parametrize(
    ("file", "says"),
    [
        (wide(HOURS[:20], [DAY[0], *"1" * 20]), "do not run from midnight to midnight"),
        (wide([*HOURS, "HE25"], [DAY[0], *RISING]), "line 2: there is energy in a 25th hour"),
        (wide(HOURS, [DAY[0], *RISING]), "line 2: the row has more cells"),
        (wide(HOURS, [DAY[0], *"1" * 24], ["", *"1" * 24]), "line 3, Date: .* is not a date"),
        (wide([*HOURS, "Total"], [DAY[0], *"1" * 23, "23"]), "line 2: the row stops before its total"),
        (wide(HOURS, [DAY[0], "x", *"1" * 23]), "line 2.*'x' is not a number"),
    ],
    ids=range(6),
)
def test_refused_with_its_cause(file, says):
    with pytest.raises(Refused, match=says):
        inspected(file)
