"""Tables whose energy is spread over several columns or blocks."""

from decimal import Decimal

import openpyxl
import pytest

from nemledger import Refused
from tests.nemledger.intake.meter.samples import Home, inspected, stream, times, totals
from tests.office import OFF_PEAK, one_season, tiers
from tests.support import rate_book

DAY = "2024-06-03", "2024-06-04"
BILLS = "Bill End Date,Days,On Peak (kWh),Off-Peak Usage (kWh),Total Usage (kWh),Peak Demand (kW)\n"


def quarters(header, cells):
    return f"Start,{header}\n" + "".join(f"{t:%F %R},{cells}\n" for t in times(*DAY, 15)[:4])


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Usage,Usage Unit,Peak Demand,Demand Unit", "2,KWH,8,KW", ("8", "0")),
        ("Demand,Demand UOM,Consumption,UOM", "8,kW,2000,Wh", ("8", "0")),
        ("Usage,Unit,Demand,Unit", "2000,Wh,8,kW", ("8", "0")),
        ("Unit,Usage,Unit,Demand", "Wh,2000,kW,8", ("8", "0")),
        ("Usage,Demand,Demand Unit", "2,8,kW", ("8", "0")),
        ("Usage,Unit,Temperature,Unit", "2,kWh,61,F", ("8", "0")),
        ("Usage,Usage Unit,Reactive,Reactive Unit", "2,kWh,8,kVArh", ("8", "0")),
        ("Delivered,Delivered UOM,Received,Received UOM", "2,kWh,500,Wh", ("8", "2")),
        ("Delivered,Received,Units", "2000,500,Wh", ("8", "2")),
        ("Demand,Demand Unit", "8,kW", ("8", "0")),
        ("Usage (kWh)", "2 kWh", ("8", "0")),
        ("Usage", "2000 Wh", ("8", "0")),
        ("Peak kWh,Off-peak kWh", ",2", ("8", "0")),
        ("Peak import,Off-peak import,Peak export,Off-peak export", "1,1,0.5,0", ("8", "2")),
        ("kWh,On peak,Off peak", "2,Y,N", ("8", "0")),
    ],
)
def test_each_column_is_read_in_its_own_unit(header, cells, expected):
    assert totals(quarters(header, cells)) == expected


def test_a_cell_in_another_unit_than_its_column_is_refused():
    with pytest.raises(Refused, match="'800 Wh' is in Wh, and its column is in kWh"):
        inspected(quarters("Usage (kWh)", "800 Wh"))


def test_a_column_for_each_period_gives_the_rates_registers(ledger):
    peak = {"name": "peak", "weekday_hours": [[16, 21]], "tiers": tiers("0.30")}
    home = Home(ledger, rate_book(schedule=one_season(peak, OFF_PEAK)))

    (read,) = home.would_store(BILLS + '2024-03-12,30,"1,100",900,"2,000",7')

    assert (str(read.start), str(read.end)) == ("2024-02-11", "2024-03-12")
    assert {name: each.delivered_kwh for name, each in read.tou.items()} == {"peak": 1100, OFF_PEAK["name"]: 900}


def test_periods_are_added_up_on_a_flat_rate(home):
    (read,) = home.would_store(BILLS + "2024-03-12,30,110,90,,7")

    assert (read.tou, read.delivered_kwh) == (None, 200)


def test_a_total_outranks_periods_that_fall_short_of_it():
    found = inspected(BILLS + "2024-03-12,30,110,90,250,7")

    assert found.delivered_kwh == 250 and "they make 200 kWh, and it is 250 kWh" in found.warnings[0]


def test_a_blank_period_of_a_month_is_not_zero():
    assert totals(BILLS + "2024-03-12,30,,90,,7\n2024-04-11,30,1,2,,7") == ("3", "0")
    assert totals("Month,Summer peak,Winter peak,Off-peak\n2024-01,,10,20") == ("30", "0")


def test_days_that_count_both_ends_give_way_to_the_dates():
    file = "Start date,Days,kWh\n2024-01-01,32,1\n2024-02-01,30,1\n2024-03-01,32,1"

    assert inspected(file).usage_points[0].missing_minutes == 0


def blocks(*series):
    return "".join(
        "Time period,Usage (kWh)\n"
        + "".join(f"{t:%F %R},{figure}\n" for t, figure in zip(times(*DAY), each, strict=False))
        for each in series
    )


@pytest.mark.parametrize(
    ("series", "received"),
    [
        (([0, -3, -1], [2, 1, 1], [2, -2, 0]), "4"),
        (([2, -2, 0], [0, 3, 1], [2, 1, 1]), "4"),
        (([2, 1, 1], [0, -3, -1]), "4"),
        (([2, 1, 1], [2, -2, 0]), "4"),
        (([0, 0, 0], [2, 1, 1], [2, 1, 1]), "0"),
    ],
)
def test_unlabelled_blocks_are_told_apart_by_their_signs_and_sums(series, received):
    found = inspected(blocks(*series))

    assert (found.delivered_kwh, found.received_kwh) == (4, Decimal(received))
    assert not found.usage_points[0].net_only and "read by their signs and sums" in found.warnings[-1]


@pytest.mark.parametrize(
    "series", [([2, 1, 1], [0, 3, 1]), ([3, 3, 3], [1, 1, 0], [2, 2, 3]), ([2, 1], [0, -3], [5, 5])]
)
def test_blocks_that_fit_in_no_one_way_are_refused(series):
    with pytest.raises(Refused, match="kWh here, and"):
        inspected(blocks(*series))


def test_a_merged_date_stands_for_its_rows():
    book, saved = openpyxl.Workbook(), stream(b"")
    for row in (["Date", "Time", "kWh"], [DAY[0], "0:00", 1], [None, "1:00", 2]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(saved)

    assert totals(saved.getvalue()) == ("3", "0")
