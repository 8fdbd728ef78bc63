import re
from datetime import date
from decimal import Decimal

import pytest

from nemledger import Refused
from tests.nemledger.intake.meter.samples import (
    channel,
    element,
    entry,
    feed,
    hourly,
    inspected,
    midnight,
    reading,
    totals,
    wh,
    zipped,
)

DAY = "2024-06-03"
FORWARD = channel(hourly(DAY, [1000, 2000, 500]))
REVERSE = channel(hourly(DAY, [0, 250, 750]), "2", flowDirection=19)
GAS = channel(hourly(DAY, [7, 8]), "3", "Customer/1/UsagePoint/gas", commodity=7, uom=169)
BOTH = feed(FORWARD, REVERSE)


def test_each_block_takes_the_direction_of_its_own_reading_type():
    found = inspected(BOTH)

    assert (found.format, found.intervals, found.warnings) == ("green-button", 3, ())
    assert totals(BOTH) == ("3.5", "1")


@pytest.mark.parametrize(
    "saved",
    [
        feed([*FORWARD, *REVERSE][::-1]),
        feed(FORWARD, REVERSE, FORWARD),
        BOTH.replace("espi:", "ns7:").replace("xmlns:espi", "xmlns:ns7"),
        BOTH.replace("espi:", ""),
        BOTH.replace('rel="self" href="', 'rel="self" href="https://utility.example/espi/1_1/resource/'),
        BOTH.replace("><", ">\r\n  <").replace(">2000<", "> 2000.0 <"),
        BOTH.replace(">2000<", "><![CDATA[20]]><!-- read twice -->00<"),
        BOTH.encode("utf-16"),
        f"\ufeff\n{BOTH}",
        BOTH.replace("<entry>", "<entry><title>Peña</title>").encode("cp1252"),
        BOTH.replace("<entry>", "<entry><title>表の家</title>").replace("UTF-8", "Shift_JIS").encode("cp932"),
    ],
    ids=lambda _: "",
)
def test_order_repeats_prefixes_and_encodings_change_nothing(saved):
    assert totals(saved) == ("3.5", "1")


@pytest.mark.parametrize(("power", "kwh"), [(3, "1234"), (0, "1.234"), (-3, "0.001234"), (-6, "0.000001234")])
def test_the_multiplier_is_exact(power, kwh):
    assert totals(feed(channel(hourly(DAY, [1234]), powerOfTenMultiplier=power))) == (kwh, "0")


@pytest.mark.parametrize("flow", [1, 4])
def test_a_signed_channel_is_a_net_figure(home, flow):
    signed = feed(channel(hourly(DAY, [500] * 20 + [-300] * 4), flowDirection=flow))

    receipt = home.imports(signed, DAY, "2024-06-04")

    assert totals(signed) == ("10", "1.2")
    assert home.reads[0].net_only
    assert "net_only" in receipt.warnings[-1]


def test_a_net_channel_beside_both_directions_is_not_added():
    net = channel(hourly(DAY, [1000, 1750, -250]), "4", flowDirection=4)

    assert totals(feed(FORWARD, REVERSE, net)) == ("3.5", "1")
    assert (
        "not delivered less received in 1 interval"
        in inspected(feed(FORWARD, REVERSE, net).replace("1750", "9")).warnings[0]
    )


def test_gas_power_and_registers_beside_energy_are_left_out_by_name():
    power = channel(hourly(DAY, [4000]), "4", uom=38)
    register = channel(hourly(DAY, [90000, 92000]), "5", accumulationBehaviour=1)
    found = inspected(feed(GAS, FORWARD, power, REVERSE, register))

    assert (found.delivered_kwh, len(found.usage_points)) == (Decimal("3.5"), 1)
    assert re.search("2 readings of gas.*2 readings of a cumulative register.*uom '38'", found.warnings[0])


def test_a_day_given_by_the_hour_and_as_a_total_counts_once():
    daily = channel([reading(midnight(DAY), 2400, 86400)], "2")

    assert totals(feed(daily, channel(hourly(DAY, [100] * 24)))) == ("2.4", "0")


def test_readings_may_leave_their_times_to_the_block():
    block = [
        element("interval", duration=1800, start=midnight(DAY)),
        *(element("IntervalReading", value=v) for v in (5, 6)),
    ]
    (point,) = inspected(feed(channel(block, intervalLength=900))).usage_points

    assert (point.delivered_kwh, point.minutes, f"{point.end:%H:%M}") == (Decimal("0.011"), 15, "00:30")


def test_a_reading_with_no_value_is_missing_and_an_estimate_marks_its_read(home):
    hours = hourly(DAY, [100] * 48)
    hours[5], hours[30] = reading(midnight(DAY) + 5 * 3600, ""), reading(midnight(DAY) + 30 * 3600, 1, quality=8)

    receipt = home.imports(feed(channel(hours)), DAY, "2024-06-04", "2024-06-05")

    assert [(read.end, read.quality) for read in home.reads] == [(date(2024, 6, 5), "estimated")]
    assert any("no readings from 2024-06-03 05:00 to 2024-06-03 06:00" in warning for warning in receipt.warnings)


def test_days_without_the_reverse_channel_are_not_billed_as_if_nothing_was_exported(home):
    reverse = channel(hourly("2024-06-04", [10] * 24), "2", flowDirection=19)

    receipt = home.imports(feed(channel(hourly(DAY, [100] * 48)), reverse), DAY, "2024-06-04", "2024-06-05")

    assert receipt.appended == 1
    assert "no received energy from 2024-06-03 00:00 to 2024-06-04 00:00" in receipt.warnings[0]


def test_monthly_readings_keep_their_own_dates_as_totals_even_from_another_zone(home):
    edges = [midnight(day, "America/New_York") for day in ("2024-01-26", "2024-02-26", "2024-03-26")]
    months = [reading(edges[n], 700 + n, edges[n + 1] - edges[n]) for n in range(2)]

    receipt = home.imports(feed(channel(months, powerOfTenMultiplier=3), offset=-18000))

    assert [(str(r.end), r.delivered_kwh, r.intervals) for r in home.reads] == [
        ("2024-02-26", 700, None),
        ("2024-03-26", 701, None),
    ]
    assert any("metered at UTC-5" in warning for warning in receipt.warnings)


def test_clock_times_counted_as_utc_land_on_their_own_hours(home):
    opens = midnight(DAY, "UTC")
    file = feed(channel([reading(opens + 3600 * n, wh(n)) for n in range(48)]), offset=0)

    assert home.delivered_wh(file, DAY, "2024-06-04") == [wh(n) for n in range(24)]
    assert home.delivered_wh(file, DAY, "2024-06-04", timezone="UTC") == [wh(n) for n in range(7, 31)]


def test_a_time_zone_option_never_moves_true_times(home):
    file = feed(channel(hourly(DAY, map(wh, range(24)))))

    assert home.delivered_wh(file, DAY, "2024-06-04", timezone="America/Denver") == [wh(n) for n in range(24)]


def test_two_customers_with_the_same_point_number_stay_apart():
    points = [channel(hourly(DAY, [1000]), str(n), f"Customer/{n}/UsagePoint/01") for n in (1, 2)]

    assert [point.name for point in inspected(feed(*points)).usage_points] == ["1/UsagePoint/01", "2/UsagePoint/01"]


@pytest.mark.parametrize(
    ("file", "says"),
    [
        (feed(GAS), "no electric energy by interval, only 2 readings of gas"),
        (feed(channel(hourly(DAY, [900, 950, 990]), accumulationBehaviour=1)), "import reads"),
        (feed(FORWARD, channel(hourly(DAY, [1001]), "9")), "2024-06-03 00:00 has 1.001 kWh here, and 1 kWh at line"),
        (feed(FORWARD[:1]), "no ReadingType"),
        (re.sub('<link rel="up"[^>]*>', "", BOTH), "no one ReadingType"),
        (BOTH[:-300], "damaged or cut short"),
        (BOTH.replace(">2000<", ">2,000<"), "'2,000', is not a number"),
        (BOTH.replace(">2000<", ">NaN<"), "'NaN', is not a number"),
        (BOTH.replace(str(midnight(DAY)), f"{midnight(DAY)}000"), "not a count of seconds"),
        (feed(channel(hourly(DAY, [10**9]), powerOfTenMultiplier=12)), "beyond any real meter"),
        (feed(channel(hourly(DAY, [-5, 5])), REVERSE), "delivered energy is negative"),
        (feed([entry("<a>" * 100 + "</a>" * 100)]), "nested over 64 deep"),
        (feed([entry("x" * 2**22)]), "over 2 MiB"),
        (feed(channel(["<a><b/>" * 2**19])), "over 2 MiB"),
    ],
    ids=lambda value: value if len(value) < 70 else "",
)
def test_refused_with_its_cause(file, says):
    with pytest.raises(Refused, match=re.escape(says)):
        inspected(file)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_no_entity_is_expanded_or_fetched(tmp_path, encoding):
    (tmp_path / "value").write_text("2000")
    for entity in ('"2000"', f'SYSTEM "{(tmp_path / "value").as_uri()}"'):
        file = BOTH.replace("<feed", f"<!DOCTYPE feed [<!ENTITY v {entity}>]><feed").replace(">2000<", ">&v;<")
        with pytest.raises(Refused, match="DTDs and entities are not read"):
            inspected(file.encode(encoding))


def day(value, name, **kind):
    return channel(hourly("2024-06-03", [value] * 3), name, **kind)


@pytest.mark.parametrize(
    ("channels", "expected"),
    [
        ([day(1000, "1", flowDirection=8), day(500, "2", flowDirection=10)], ("3", "1.5")),
        ([day(1000, "1", commodity=26)], ("3", "0")),
        *(([day(1000, "1"), day(7000, "2", accumulationBehaviour=code)], ("3", "0")) for code in (6, 12, 13, 14)),
        ([day(1000, "1"), day(30, "2", kind=48)], ("3", "0")),
        ([day(1000, "1", phase=128), day(1000, "2", phase=64), day(1000, "3", phase=33)], ("9", "0")),
        ([day(1000, "1", phase=512), day(1000, "2", phase=256), day(2000, "3", phase=769)], ("6", "0")),
        ([day(1000, "1", tou=1), day(1000, "2", tou=2)], ("6", "0")),
        ([day(1000, "1", tou=1), day(500, "2", tou=2), day(1500, "3", tou=0)], ("4.5", "0")),
        ([day(1000, "1", consumptionTier=1), day(500, "2", consumptionTier=2)], ("4.5", "0")),
    ],
)
def test_the_codes_of_a_reading_type(channels, expected):
    assert totals(feed(*channels)) == expected


def test_an_hour_that_one_phase_lacks_is_missing():
    short = channel(hourly("2024-06-03", [1000, "", 1000]), "2", phase=64)

    point = inspected(feed(day(1000, "1", phase=128), short)).usage_points[0]

    assert (point.delivered_kwh, point.missing_minutes) == (4, 60)


def test_a_months_readings_by_period_add_up():
    month = reading(midnight("2024-06-01"), 1000, 30 * 86400)
    periods = [month.replace("<espi:value>", f"<espi:tou>{code}</espi:tou><espi:value>") for code in (1, 2)]

    assert totals(feed(channel(periods))) == ("2", "0")


def test_a_readings_own_quality_outranks_the_default():
    readings = [reading(midnight("2024-06-03") + 3600 * n, 5, quality=code) for n, code in enumerate([19, None, 17])]

    assert inspected(feed(channel(readings, defaultQuality=8))).usage_points[0].estimated == 1


def duke(*qualities, service="ELECTRIC", unit="kWH"):
    said = element("interval", servicePointId=77, serviceType=service, unitOfMeasure=unit, secondsPerInterval=1800)
    periods = (element("timePeriod", start=midnight("2024-06-03") + 1800 * n) for n in range(len(qualities)))
    readings = (
        f"<espi:IntervalReading>{period}<espi:readingQuality>{quality}</espi:readingQuality>"
        "<espi:value>0.25</espi:value></espi:IntervalReading>"
        for period, quality in zip(periods, qualities, strict=True)
    )
    return f"<espi:IntervalBlock>{said}{''.join(readings)}</espi:IntervalBlock>"


def test_dukes_blocks_name_their_own_unit_and_service():
    file = entry(duke("ACTUAL", "MISSING", "ESTIMATED") + duke("ACTUAL", service="GAS", unit="CCF"))

    (point,) = inspected(file).usage_points

    assert (point.name, str(point.delivered_kwh), point.minutes) == ("77", "0.5", 30)
    assert (point.missing_minutes, point.estimated) == (30, 1)


def test_a_web_page_beside_the_feed_is_passed_over():
    found = inspected(zipped({"usage.xml": feed(day(1000, "1")), "usage.html": "<!DOCTYPE html><html><br></html>"}))

    assert found.delivered_kwh == 3 and "usage.html was passed over: it is a web page." in found.warnings
