"""Each message that suggests an option, and what comes of following it."""

import re

import pytest

from ledger.advice import options_in
from nemledger import Refused
from tests.nemledger.intake.meter.samples import channel, cmep, feed, hourly, inspected, reading, times

DAY, FALL, SPRING = ("2024-06-03", "2024-06-04"), ("2024-11-03", "2024-11-04"), ("2024-03-10", "2024-03-11")


def rows(header, cells, starts=None, stamp="%F %R"):
    return f"{header}\n" + "".join(f"{start:{stamp}},{cells}\n" for start in starts or times(*DAY))


def said(home, file, dates, **options):
    try:
        return " ".join(home.imports(file, *dates, dry_run=True, **options).warnings)
    except Refused as refused:
        return " ".join(refused.lines)


def clock_hours(day):
    return "Start,Import kWh,Export kWh\n" + "".join(f"{day} {hour:02}:00,1,0\n" for hour in range(24))


BOTH = {"delivered_column": "A kWh", "received_column": "B kWh"}
AS_UTC = feed(channel([reading(1717372800 + 3600 * hour, 1000) for hour in range(48)]), offset=0)


@pytest.mark.parametrize(
    ("file", "dates", "options", "kwh"),
    [
        (rows("Start,Duration,Import,Export", "60,1,0", times(*DAY, 15)), DAY, {"trust_spacing": True}, (96, 0)),
        (rows("Start,Duration,Import kWh,Export kWh", "15,1,0"), DAY, {"trust_spacing": True}, (24, 0)),
        (rows("Start,A kWh,B kWh", "2,1"), DAY, BOTH, (48, 24)),
        (rows("Start,Import kWh,Spill kWh", "2,1"), DAY, {"delivered_column": "2", "received_column": "3"}, (48, 24)),
        (rows("Zeit,A,B", "2,1"), DAY, {"time_column": "1", "delivered_column": "2", "received_column": "3"}, (48, 24)),
        (rows("Start,Import,Export", "2000,1000"), DAY, {"unit": "Wh"}, (48, 24)),
        (rows("Start,Demand", "2", times(*DAY, 15)), DAY, {"unit": "kW"}, (48, 0)),
        (rows("Start;kWh", "1.250").replace(",", ";"), DAY, {"decimal": "point"}, (30, 0)),
        (rows("Start,kWh", "1", stamp="%d/%m/%Y %R"), DAY, {"date_order": "dmy"}, (24, 0)),
        (rows("Time,kWh", "1", times(DAY[0], "2024-06-05")[1:25]), DAY, {"stamps": "end"}, (24, 0)),
        (rows("Time (PST),kWh", "1"), DAY, {"timezone": "America/Los_Angeles"}, (24, 0)),
        (clock_hours(FALL[0]), FALL, {"merged_hour": True}, (24, 0)),
        (clock_hours(SPRING[0]), SPRING, {"timezone": "UTC-08:00"}, (23, 0)),
        (AS_UTC, DAY, {"timezone": "UTC"}, (24, 0)),
        (cmep("KWH", [1] * 24) + cmep("KWH", [2] * 24, meter="M2"), DAY, {"usage_points": ("M2",)}, (48, 0)),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)  # fmt: skip
def test_following_the_advice_stores_all_the_energy(home, file, dates, options, kwh):
    flags = {"--" + re.sub("points$", "point", name).replace("_", "-") for name in options}
    assert flags <= set(options_in(said(home, file, dates)))

    (read,) = home.would_store(file, *dates, **options)

    scale = 10 ** (read.intervals.exponent - 3)
    assert (sum(read.intervals.delivered_wh) * scale, sum(read.intervals.received_wh) * scale) == pytest.approx(kwh)


def test_a_duration_that_the_spacing_belies_is_named(home):
    file = rows("Start,Duration,kWh", "60,1", times(*DAY, 15))

    assert "line 2: readings that say they last 60 minutes are 15 minutes apart" in said(home, file, DAY)
    assert (inspected(file).delivered_kwh, inspected(file).usage_points[0].minutes) == (96, 15)


def test_trusting_the_spacing_fills_no_gap(home):
    starts = times(*DAY, 15)
    file = rows("Start,Duration,kWh", "60,1", starts[:40] + starts[43:])

    assert "no readings from 2024-06-03 10:00 to 2024-06-03 10:45" in said(home, file, DAY, trust_spacing=True)


@pytest.mark.parametrize("header", ["", "Date," + ",".join(f"c{number}" for number in range(48)) + "\n"])
def test_a_days_row_that_is_not_understood_is_never_read_by_one_column(home, header):
    file = f"{header}{DAY[0]},{','.join('1' * 48)}"

    assert not options_in(said(home, file, DAY))
    with pytest.raises(Refused, match="like a day's intervals"):
        home.imports(file, *DAY, time_column="1", net_column="2")


def test_naming_a_part_of_the_energy_names_the_rest(home):
    assert "and not 'B kWh'" in said(home, rows("Start,A kWh,B kWh", "2,1"), DAY, net_column="A kWh")


@pytest.mark.parametrize(
    ("file", "dates"),
    [
        (rows("Start,Import kWh,Export kWh", "-1,1"), DAY),
        (rows("Start,kWh,Multiplier", "1,40"), DAY),
        (feed(channel(hourly(FALL[0], [1, 1, "", *[1] * 22]))), FALL),
    ],
    ids=["a negative direction", "a multiplier", "a true hour that is missing"],
)
def test_no_option_is_offered_that_would_hide_the_fault(home, file, dates):
    advice = said(home, file, dates)

    assert advice and not options_in(advice)
