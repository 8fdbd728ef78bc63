import io
import re
from datetime import UTC, timedelta

import openpyxl
import pytest

from nemledger import Refused
from tests.nemledger.intake.meter.samples import inspected, kwh, table, times, totals, wh

DATES = "2024-06-03", "2024-06-05"
STARTS = times(*DATES)
HOUR = timedelta(hours=1)
CLEAN = table(STARTS)


def rows(header, row, order=1):
    """`row` is given the start, the end, and the kWh delivered and received."""
    lines = [row(t, t + HOUR, kwh(wh(n)), kwh(n % 3 * 10)) for n, t in enumerate(STARTS)]
    return "\n".join([header, *lines[::order], ""])


def sections_by_day():
    lines = ["Energy Usage Information", "For location: 1 Main St", ""]
    for day in (0, 24):
        for name, energy in (("Delivered", wh), ("Received", lambda n: n % 3 * 10)):
            lines.append(f"Data for period starting: {STARTS[day]:%F %T}\xa0 for 24 hours")
            lines.append(
                f"Energy \xa0 {name} time period,Usage\xa0{name}(Real energy in kilowatt-hours),Reading quality"
            )
            lines += [
                f"{STARTS[n]:%F %T}\xa0to {STARTS[n] + HOUR:%F %T},{kwh(energy(n))}," for n in range(day, day + 24)
            ]
    return "\n".join(lines)


def workbook():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Start", "Import kWh", "Export kWh"])
    for n, start in enumerate(STARTS):
        book.active.append([start.replace(tzinfo=None), wh(n) / 1000, n % 3 / 100])
    book.save(saved)
    return saved.getvalue()


STYLES = {
    "pge-csv": rows(
        "Name,A CUSTOMER\nAccount Number,007\n\n"
        "TYPE,DATE,START TIME,END TIME,IMPORT (kWh),EXPORT (kWh),EXPORT CREDIT,NOTES",
        lambda t, _, d, r: f"Electric usage,{t.month}/{t.day}/{t:%y},{t.hour}:00,{t.hour}:59,{d},{r},$0.47 ",
    ),
    "sdge-csv": rows(
        "Meter Number,9\nReading Start,6/3/24 0:00\nTotal Usage,20\nUOM,kWh\n"
        "Meter Number,Date,Start Time,Duration,Consumption,Generation,Net",
        lambda t, _, d, r: f"9,{t:%m/%d/%Y,%I:%M %p},60,{d},{r},{float(d) - float(r)}",
    ),
    "sce-csv": sections_by_day(),
    "utilityapi-csv": rows(
        "meter_uid,utility_tariff_name,interval_start,interval_end,interval_kWh,fwd_kWh,net_kWh,rev_kWh,interval_timezone",
        lambda t, e, d, r: f"1,E-1,{t:%m/%d/%y %H:%M},{e:%m/%d/%y %H:%M},0,{d},,{r},US/Pacific",
        order=-1,
    ),
}
SAVED = {
    **STYLES,
    "utf-16": CLEAN.encode("utf-16"),
    "windows-1252": f"Customer,Peña\n{CLEAN}".encode("cp1252"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "capitals and blank rows": CLEAN.upper().replace("\n", "\r\n,,\r\n"),
    "a total": f"{CLEAN}Total,23.1,0.48\n",
    "given twice": CLEAN + CLEAN,
    "workbook": workbook(),
    "day first": table(STARTS, stamp="%d/%m/%Y %H:%M"),
    "month names": table(STARTS, stamp='"%a, %B %d, %Y %I:%M:%S%p"'),
    "offsets": table(STARTS, stamp="%Y-%m-%dT%H:%M:%S%z"),
    "zone letters": table(STARTS, stamp="%F %R %Z"),
    "zulu": table([t.astimezone(UTC) for t in STARTS], stamp="%Y-%m-%dT%H:%M:%S.000Z"),
    "utc header": table([t.astimezone(UTC) for t in STARTS], "Time (UTC),Delivered kWh,Received kWh"),
    "unix": rows("timestamp,kwh_del,kwh_rec", lambda t, _, d, r: f"{t.timestamp():.0f},{d},{r}"),
    "day numbers": rows("Start,Import kWh,Export kWh", lambda t, _, d, r: f"{45443 + t.day + t.hour / 24:.5f},{d},{r}"),
    "watt-hours": rows("Start,From grid (Wh),Delivered to grid (Wh)", lambda t, _, d, r: f"{t:%F %R},{d[2:]},{r[2:]}"),
    "one unit for both": rows("Start,Import Wh,Export", lambda t, _, d, r: f"{t:%F %R},{d[2:]},{r[2:]}"),
    "units row": rows("Start,Import,Export\n,Wh,Wh", lambda t, _, d, r: f"{t:%F %R},{d[2:]},{r[2:]}"),
    "units as words": table(STARTS, "Start,Import K Wh,Export kilo-watt hours"),
    "other dates beside": rows(
        "Revision Date,Timestamp,Day,Month,Import kWh,Export kWh,Multiplier",
        lambda t, _, d, r: f"2024-07-01,{t:%F %R},{t:%a},6,{d},{r},1",
    ),
    "a column for the direction": rows(
        "USAGE_DATE,USAGE_START_TIME,USAGE_KWH,CONSUMPTION_GENERATION",
        lambda t, _, d, r: f"{t:%F,%R},{d},Consumption\n{t:%F,%R},{r},Surplus Generation",
    ),
    "power": table(STARTS, "Start,Import (kW),Export (kW)"),
    "negative exports": rows("Start,Import kWh,Export kWh", lambda t, _, d, r: f"{t:%F %R},{d},-{r}"),
    "ends": table([t + HOUR for t in STARTS], "Interval End,Import kWh,Export kWh"),
    "hour ending": rows("Date,Hour Ending,Import kWh,Export kWh", lambda t, _, d, r: f"{t:%F},{t.hour + 1},{d},{r}"),
    "hours to 24": rows("Date,Hour,Import kWh,Export kWh", lambda t, _, d, r: f"{t:%F},{t.hour + 1},{d},{r}"),
    "ends on the same date": rows("Date,End Time,Import kWh,Export kWh", lambda t, e, d, r: f"{t:%F},{e:%R},{d},{r}"),
    "clock ranges": rows("Date,Time,Import kWh,Export kWh", lambda t, e, d, r: f"{t:%F},{t:%R}-{e:%R},{d},{r}"),
    "dates in titles": rows(
        "Time,Import kWh,Export kWh", lambda t, _, d, r: f"Day of {t:%F}\n" * (t.hour == 0) + f"{t:%R},{d},{r}"
    ),
    "a row for each direction, and gas": rows(
        "Start,Type,Usage,Units",
        lambda t, _, d, r: f"{t:%F %R},Delivered,{d},kWh\n{t:%F %R},Received,{r},kWh\n{t:%F %R},Gas usage,1,therms",
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_way_of_saving_gives_the_same_event(home, name):
    (read,) = home.would_store(SAVED[name], *DATES)

    assert list(read.intervals.delivered_wh) == [wh(n) for n in range(48)]
    assert (read,) == home.would_store(CLEAN, *DATES)


@pytest.mark.parametrize("name", STYLES)
def test_the_utility_styles_are_named_and_need_no_warning(name):
    found = inspected(STYLES[name])

    assert (found.format, found.intervals, found.warnings) == (name, 48, ())


def test_options_name_what_no_header_does(home):
    expected = home.would_store(CLEAN, *DATES)
    foreign, bare = table(STARTS, "Zeit,Bezug,Einspeisung"), CLEAN.partition("\n")[2]

    assert (
        home.would_store(foreign, *DATES, time_column="zeit", delivered_column="Bezug", received_column="3") == expected
    )
    assert home.would_store(bare, *DATES, time_column="1", delivered_column="2", received_column="3") == expected


def test_one_unlabelled_column_is_net_even_in_a_month_with_no_export(home):
    (read,) = home.would_store(rows("Start,Usage", lambda t, _, d, r: f"{t:%F %R},{d}"), *DATES)

    assert read.net_only


def test_quarter_hours_of_power_are_a_quarter_of_the_figure():
    assert totals("Start,Net kW\n2024-06-03 00:00,2\n2024-06-03 00:15,-1\n2024-06-03 00:30,4") == ("1.5", "0.25")


def test_a_floats_tail_is_dropped_and_real_fractions_of_a_watt_hour_are_kept(home):
    file = CLEAN.replace(",0.100,", ",0.10000000000000001,").replace(",0.137,", ",0.1375,")
    (read,) = home.would_store(file, *DATES)

    assert (read.intervals.exponent, list(read.intervals.delivered_wh)[:2]) == (-1, [1000, 1375])


def test_an_export_column_left_blank_is_unknown_and_one_left_out_is_said_to_be_zero(home):
    blank = rows("Start,Import kWh,Export kWh", lambda t, _, d, r: f"{t:%F %R},{d},")

    assert home.would_store(blank, *DATES) == ()
    receipt = home.imports(blank, *DATES, delivered_column="Import kWh")
    assert (receipt.appended, home.reads[0].net_only) == (1, False)
    assert "received energy is taken to be 0" in receipt.warnings[1]


@pytest.mark.parametrize("cell", ["", "N/A", "-"])
def test_a_blank_figure_is_missing_and_never_zero(home, cell):
    receipt = home.imports(CLEAN.replace(",0.137,", f",{cell},"), *DATES)

    assert receipt.appended == 0
    assert "no delivered energy from 2024-06-03 01:00 to 2024-06-03 02:00" in receipt.warnings[0]


@pytest.mark.parametrize(
    ("note", "quality"), [("* This data was estimated", ["estimated"]), ("Not estimated", ["actual"]), ("missing", [])]
)
def test_a_rows_note_decides_its_reads_quality(home, note, quality):
    file = CLEAN.replace("Export (kWh)", "Export (kWh),Notes").replace(",0.137,0.010", f",0.137,0.010,{note}")

    assert [read.quality for read in home.would_store(file, *DATES)] == quality


@pytest.mark.parametrize(
    "file",
    [
        "Start date,End date,Usage (kWh)\n2024-01-15,2024-02-13,500\n2024-02-14,2024-03-14,-20",
        "Start date,End date,Usage (kWh)\n2024-01-15,2024-02-14,500\n2024-02-14,2024-03-15,-20",
    ],
)
def test_billing_periods_become_totals_whether_or_not_they_name_their_last_day(home, file):
    reads = [(str(r.start), str(r.end), r.delivered_kwh, r.received_kwh) for r in home.would_store(file)]

    assert reads == [("2024-01-15", "2024-02-14", 500, 0), ("2024-02-14", "2024-03-15", 0, 20)]


def test_days_and_months_become_totals(home):
    daily = "Date,Import kWh,Export kWh\n" + "".join(f"2024-03-{day:02},10,1\n" for day in range(1, 32))
    (read,) = home.would_store(daily)

    assert (read.delivered_kwh, read.received_kwh, read.intervals) == (310, 31, None)
    assert home.would_store("Month,Import kWh,Export kWh\nMar 2024,310,31") == (read,)


@pytest.mark.parametrize(
    ("file", "says", "settled"),
    [
        (table(STARTS[:24], stamp="%m/%d/%Y %R"), "--date-order mdy or --date-order dmy", {"date_order": "mdy"}),
        (table([t + HOUR for t in STARTS], "Time,Import kWh,Export kWh"), "--stamps end", {"stamps": "end"}),
        (table(STARTS, "Start (PST),Import kWh,Export kWh"), "--timezone", {"timezone": "America/Los_Angeles"}),
        (table(STARTS, "Start,Consumption kWh,Solar kWh"), "may be the whole load", {"net_column": "2"}),
        (table(STARTS, "Start,Import kWh,Credit kWh"), "may be the other direction", {"delivered_column": "2"}),
        (table(STARTS, "Start,Net kWh,Multiplier"), "may or may not include", {"net_column": "2"}),
    ],
    ids=["date order", "stamps", "zone", "load", "unread column", "multiplier"],
)
def test_a_doubt_warns_on_inspection_and_stops_an_import_until_it_is_settled(home, file, says, settled):
    assert says in inspected(file).warnings[0]
    with pytest.raises(Refused, match=says):
        home.imports(file, "2024-06-03", "2024-06-04")
    assert home.delivered_wh(file, "2024-06-03", "2024-06-04", **settled) == [wh(n) for n in range(24)]


@pytest.mark.parametrize(
    ("file", "says"),
    [
        ("", "the file is empty"),
        ("Name,Address", "no header row names a time and electric energy"),
        ("Start,Usage (kWh)\n", "no rows of electric usage"),
        ("Date,Usage (therms)\n2024-06-03,1", "no electric energy by interval, only 1 reading of therms"),
        ("Date,Usage,Units\n2024-06-03,1,litres", "line 2, Units: 'litres' is not a unit"),
        ("Date,House kWh,Barn kWh\n2024-06-03,1,2", "may be in any of 'House kWh' and 'Barn kWh'"),
        ("Date,Meter reading\n2024-06-03,1000\n2024-06-04,1020", "only ever rises"),
        ("Date,Demand kW\n2024-06-03,4\n2024-06-04,3", "the figure is power, over more than an hour"),
        ("Start;Usage kWh\n2024-06-03 00:00;1.250", "--decimal point or --decimal comma"),
        (CLEAN.replace("0.137", "0,137"), "line 3: the row has more cells than the header"),
        (CLEAN.replace("0.137", "O.137"), "line 3, Import (kWh): 'O.137' is not a number"),
        (CLEAN.replace("0.137", "1e30"), "beyond any real meter"),
        (CLEAN.replace("2024-06-03 01:00", ""), "line 3, Start: the row has energy, and '' is not a date"),
        (CLEAN.replace("06-03 01:00", "06-31 01:00"), "line 3, Start: '2024-06-31' is not a date"),
        (CLEAN.replace("06-03 01:00", "06-03 25:00"), "line 3, Start: '25:00' is not a time of day"),
        (
            CLEAN.replace("06-03 01:00", "06-03 00:00"),
            "line 3: 2024-06-03 00:00 has 0.137 kWh here, and 0.1 kWh at line 2",
        ),
        (CLEAN.replace("06-03 01:00", "06-03 01:00Z"), "no UTC offset, and others have one"),
        (
            "Start,End,kWh\n2024-06-03 00:00,2024-06-03 01:00,1\n2024-06-03 00:30,2024-06-03 01:30,1",
            "overlaps the one at line 2",
        ),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_refused_with_its_place_and_cause(file, says):
    with pytest.raises(Refused, match=re.escape(says)):
        inspected(file)


def test_a_meter_table_may_be_spelled_as_an_office_table_is():
    found = inspected('Start,KWHDELIVERED,KWHRECD\n2024-06-01 00:00,="1.5",0.25\n2024-06-01 01:00,2,="0.5"\n')

    assert (str(found.delivered_kwh), str(found.received_kwh)) == ("3.5", "0.75")
