from decimal import Decimal, localcontext

import pytest

from nemledger import ColumnOptions
from tests.nemledger.intake.tables.office import defaults, live, refused, typed, usage

JANUARY = ("2024-01-01", "2024-02-01")
FEBRUARY = ("2024-02-01", "2024-03-01")
HEADER = "account,start,end,delivered_kwh,received_kwh\n"


@pytest.mark.parametrize(
    "header",
    [
        "account,start,end,delivered_kwh,received_kwh",
        "Acct #,From,To,kWh Delivered,kWh Received",
        "ACCOUNT NUMBER,Previous Read Date,Read Date,Import (kWh),Export (kWh)",
        "AccountID,PeriodStart,PeriodEnd,DeliveredkWh,ReceivedkWh",
        "Customer No.,Service From,Service To,Usage,Energy to grid",
        "Account,From,To,Kilowatt-hours from utility,kWhrs to utility",
    ],
)
def test_headers_are_known_by_their_usual_spellings(office, header):
    receipt = office.import_reads(typed(f"{header}\n007,2024-01-01,2024-02-01,500,120.5"))

    assert usage(office) == [(*JANUARY, 500, Decimal("120.5"))]
    assert receipt.warnings == ()


def test_an_imported_read_is_billed(office):
    office.import_reads(typed(HEADER + "007,2024-01-01,2024-02-01,500,100"))

    assert office.statements("007").statements[0].total == Decimal("90.00")


def test_other_headers_are_named_by_the_caller(office):
    columns = ColumnOptions(columns={"account": "Kunde", "delivered_kwh": "Bezug", "received_wh": "Einspeisung"})
    office.import_reads(typed("Kunde,start,end,Bezug,Einspeisung\n007,2024-01-01,2024-02-01,5,1500"), columns=columns)

    assert usage(office) == [(*JANUARY, 5, Decimal("1.5"))]


def test_a_unit_column_scales_its_row(office):
    office.import_reads(typed("account,start,end,delivered,received,UOM\n007,2024-01-01,2024-02-01,1.5,0.2,MWh"))

    assert usage(office) == [(*JANUARY, 1500, 200)]


@pytest.mark.parametrize("column", ["Loss factor", "Generation kWh", "Previous usage", "kVARh", "replaces", "Max kWh"])
def test_a_column_that_may_change_a_bill_is_never_dropped_in_silence(office, column):
    table = f"{HEADER.strip()},{column}\n007,2024-01-01,2024-02-01,500,120,2"

    assert f"--ignore {column!r}" in refused(office.import_reads, table)
    assert office.import_reads(typed(table), columns=ColumnOptions(ignore=[column])).appended == 1


def test_other_columns_are_named_in_a_warning_unless_they_are_plainly_for_people(office):
    receipt = office.import_reads(typed(f"{HEADER.strip()},Name,Feeder\n007,2024-01-01,2024-02-01,5,1,Mill,F2"))

    assert receipt.warnings == ("These columns were not read: 'Feeder'.",)


@pytest.mark.parametrize(
    ("table", "says"),
    [
        (HEADER + "007,2024-01-01,2024-02-01,500,", "line 2: the read has no received energy"),
        (HEADER + "007,2024-01-01,2024-02-01,,", "line 2: the row has no usage"),
        (HEADER + "007,2024-01-01,2024-02-01,n/a,0", "line 2, delivered_kwh: 'n/a' is not a number"),
        (HEADER + "007,2024-01-01,2024-02-01,5,-3", "the received energy, -3 kWh, is negative"),
        (HEADER + "007,2024-01-01,2024-02-01,1,500,20", "line 2: the row has 6 cells"),
        (HEADER + "007,2024-01-01,2024-02-30,5,0", "line 2, end: '2024-02-30' is not a date"),
        (HEADER + "007,2024-02-01,2024-01-01,5,0", "is not after start"),
        (HEADER + ",2024-01-01,2024-02-01,5,0", "line 2, account: it is empty"),
        (HEADER + "7,2024-01-01,2024-02-01,5,0", "Did you mean '007'?"),
        (HEADER + "1.23457E+11,2024-01-01,2024-02-01,5,0", "a spreadsheet has turned it into"),
        (HEADER + "007,2024-01-01,2024-02-01,5,0\n007,2024-01-01,2024-02-01,6,0", "other figures"),
        (HEADER + "007,2024-01-01,2024-02-01,5,0\n007,2024-01-20,2024-02-20,6,0", "clashes with line 2"),
        ("account,start,end,kwh\n007,2024-01-01,2024-02-01,5", "does not say which way"),
        ("account,start,end,import,delivered,export\n007,2024-01-01,2024-02-01,5,6,0", "both look like"),
        ("account,start,end,import,export,net\n007,2024-01-01,2024-02-01,5,1,6", "a net of 6 kWh does not fit"),
        ("account,start,end,import,export,mult\n007,2024-01-01,2024-02-01,5,1,40", "may or may not include it"),
        ("account,end,net\n007,2024-02-01,5\n" + HEADER + "B,2024-01-01,2024-02-01,5,0", "looks like a header"),
        ("a,b,c\n1,2,3", "no row is the header"),
        ("", "the file is empty"),
    ],
)
def test_what_has_no_right_reading_is_refused(office, table, says):
    assert says in refused(office.import_reads, table)


def test_a_net_figure_is_marked_and_said(office):
    receipt = office.import_reads(typed("account,read date,net kWh\n007,2024-02-01,(120)\n007,2024-03-01,80"))

    assert usage(office) == [(*JANUARY, 0, 120), (*FEBRUARY, 80, 0)]
    assert [read.net_only for read in live(office, "007")] == [True, True]
    assert "net_only" in receipt.warnings[0]


def test_a_read_without_a_start_follows_the_one_before_but_never_covers_a_lost_month(office):
    office.import_reads(typed("account,read date,import,export\n007,2024-02-01,5,1"))
    office.import_reads(typed("account,read date,import,export\n007,2024-03-01,6,2"))

    assert usage(office) == [(*JANUARY, 5, 1), (*FEBRUARY, 6, 2)]
    assert "no read in the 45 days" in refused(office.import_reads, "account,date,import,export\n007,2024-05-01,6,2")


def test_days_give_the_start_or_check_it(office):
    office.import_reads(typed("account,read date,days,import,export\n007,2024-03-01,60,5,1"))

    assert usage(office) == [("2024-01-01", "2024-03-01", 5, 1)]
    assert "--ends last-day" in refused(office.import_reads, "account,from,to,days,net\nB,2024-01-01,2024-01-30,30,5")


def test_ends_that_are_the_last_day_covered_are_told_only_if_every_read_bears_it_out(office):
    table = HEADER + "007,2024-01-01,2024-01-31,5,1\n007,2024-02-01,2024-02-29,6,2"

    assert "--ends last-day" in refused(office.import_reads, table + "\n007,2024-02-29,2024-03-31,1,1")
    assert "--ends last-day" in refused(office.import_reads, table + "\nB,2024-01-01,2024-02-01,1,1")
    assert "--ends last-day" in office.import_reads(typed(table.rpartition("\n")[0]), dry_run=True).warnings[0]
    assert "last day covered" in office.import_reads(typed(table)).warnings[0]
    assert office.import_reads(typed(table), ends="last-day").duplicates == 2
    assert usage(office) == [(*JANUARY, 5, 1), (*FEBRUARY, 6, 2)]


@pytest.mark.parametrize(
    "table",
    [
        """
        account,start,end,On-Peak Import,On-Peak Export,Off-Peak Import,Off-Peak Export,On-Peak kW,Demand,Total import
        T,2024-01-01,2024-02-01,100,10,300,50,4.5,6,400
        """,
        """
        account,start,end,period,delivered_kwh,received_kwh,demand_kw
        T,2024-01-01,2024-02-01,Peak,100,10,4.5
        T,2024-01-01,2024-02-01,Off peak,300,50,
        T,2024-01-01,2024-02-01,Total,400,60,6
        """,
    ],
)
def test_time_of_use_registers_take_the_rates_names(office, table):
    office.import_reads(typed(table))

    (read,) = live(office, "T")
    assert {name: (r.delivered_kwh, r.received_kwh, r.demand_kw) for name, r in read.tou.items()} == {
        "peak": (100, 10, Decimal("4.5")),
        "off": (300, 50, None),
    }
    assert read.demand_kw == 6
    assert office.statements("T").statements[0].total == Decimal("52.00")


def test_periods_must_be_the_rates_and_add_up(office):
    header = "account,start,end,period,import,export\n"
    peak = "T,2024-01-01,2024-02-01,peak,1,0\n"

    assert "Call it one of off, peak" in refused(office.import_reads, header + peak.replace("peak", "night"))
    assert "add up to 1 kWh" in refused(office.import_reads, header + peak + "T,2024-01-01,2024-02-01,total,2,0")


def test_peak_demand_beside_plain_usage_is_the_months_highest(office):
    office.import_reads(typed(f"{HEADER.strip()},Peak Demand (kW),Estimated\n007,2024-01-01,2024-02-01,5,1,7.5,Y"))

    assert [(read.demand_kw, read.quality) for read in live(office, "007")] == [(Decimal("7.5"), "estimated")]


def test_two_meters_are_two_reads(office):
    table = "account,meter,start,end,import,export\nTWO,house,{0},{1},300,0\nTWO,barn,{0},{1},0,100"
    receipt = office.import_reads(typed(table.format(*JANUARY)))

    assert (receipt.appended, receipt.warnings) == (2, ())
    assert office.statements("TWO").statements[0].total == Decimal("50.00")


def test_a_missing_direction_is_zero_only_when_the_caller_says_so(office):
    office.import_reads(typed(HEADER + "007,2024-01-01,2024-02-01,500,"), columns=defaults(received_kwh="0"))

    assert usage(office) == [(*JANUARY, 500, 0)]


def test_a_printed_report_is_read_past_its_titles_page_headers_and_totals(office):
    receipt = office.import_reads(
        typed(
            f'"Meter reads, January"\n\n{HEADER}="007",2024-01-01,2024-02-01,5,1\n,,,,\n'
            f"{HEADER}007,2024-02-01,2024-03-01,6,2\nTotal,,,11,3\nEnd of report"
        )
    )

    assert usage(office) == [(*JANUARY, 5, 1), (*FEBRUARY, 6, 2)]
    assert [warning.split(" was")[0] for warning in receipt.warnings] == ["line 8", "line 9"]


def test_the_callers_decimal_context_changes_nothing(office):
    with localcontext(prec=2):
        office.import_reads(typed("account,end,delivered Wh,received Wh\n007,2024-02-01,123456,0"))

    assert usage(office) == [(*JANUARY, Decimal("123.456"), 0)]
