import io
from decimal import Decimal

import openpyxl
import pytest

from ledger.events import Dial
from tests.nemledger.intake.tables.office import defaults, live, refused, typed, usage

JANUARY = ("2024-01-01", "2024-02-01")
FEBRUARY = ("2024-02-01", "2024-03-01")
WIDE = "account,start,end,import start,import end,export start,export end,multiplier,digits\n007,2024-01-01,2024-02-01,"
NET = "account,start,end,previous reading,current reading,digits\n007,2024-01-01,2024-02-01,"
CUMULATIVE = "account,read date,meter number,delivered reading,received reading\n"


@pytest.mark.parametrize("readings", ["99900,00150", '"99,900","00,150"'])
@pytest.mark.parametrize(("multiplier", "kwh"), [(1, 250), (40, 10_000)])
def test_a_five_digit_dial_rolls_over(office, readings, multiplier, kwh):
    office.import_reads(typed(f"{WIDE}{readings},20,20,{multiplier},5"))

    assert usage(office) == [(*JANUARY, kwh, 0)]
    assert live(office, "007")[0].dials[0] == Dial(
        register="delivered", previous=Decimal(99900), current=Decimal(150), multiplier=Decimal(multiplier), digits=5
    )


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("99900,00150,0,0,1,", "the delivered dial runs backwards, from 99,900 to 150"),
        ("99900,00150,0,0,1,4", "a dial of 4 digits cannot show"),
        ("1,2,0,0,1,2.5", "no dial has 2.5 digits"),
        ("1,2,0,0,0,5", "the multiplier is 0"),
        ("1,,0,0,1,5", "the delivered dial has no current reading"),
        (",2,0,0,1,5", "the delivered dial has no previous reading"),
    ],
)
def test_a_dial_that_cannot_be_right_is_refused(office, row, says):
    assert says in refused(office.import_reads, WIDE + row)


def test_almost_a_whole_turn_is_doubted(office):
    assert "most of a turn" in office.import_reads(typed(WIDE + "500,490,0,0,1,5")).warnings[0]


@pytest.mark.parametrize(
    ("row", "delivered", "received"),
    [("500,380,", 0, 120), ("500,620,", 120, 0), ("00050,99950,5", 0, 100), ("99950,00050,5", 100, 0)],
)
def test_a_dial_that_is_declared_net_turns_both_ways(office, row, delivered, received):
    if received:
        assert "--default register=net" in refused(office.import_reads, NET + row)
    office.import_reads(typed(NET + row), columns=defaults(register="net"))

    assert usage(office) == [(*JANUARY, delivered, received)]
    assert live(office, "007")[0].net_only


def test_usage_beside_readings_must_agree_with_them(office):
    table = """
        account,start,end,channel,prev read,curr read,mult,usage
        007,2024-01-01,2024-02-01,DEL,10,20,40,400
        007,2024-01-01,2024-02-01,REC,10,12,40,{}
    """

    assert "counted 80 kWh, and the row says 2" in refused(office.import_reads, table.format(2))
    office.import_reads(typed(table.format(80)))
    assert usage(office) == [(*JANUARY, 400, 80)]


def test_a_demand_reading_takes_the_multiplier_and_a_demand_in_kw_says_that_it_does_not(office):
    table = "account,end,net previous,net current,multiplier,{}\n007,2024-02-01,1,2,40,0.5"

    as_kw = office.import_reads(typed(table.format("demand")), dry_run=True)
    office.import_reads(typed(table.format("demand reading")))

    assert as_kw.would_store[0].demand_kw == Decimal("0.5")
    assert "without the multiplier" in as_kw.warnings[0]
    assert live(office, "007")[0].demand_kw == 20


def test_one_reading_a_row_continues_from_the_row_before_or_from_the_ledger(office):
    office.import_reads(typed(CUMULATIVE + "007,2024-02-01,M1,1500,260\n007,2024-01-01,M1,1000,200"))
    office.import_reads(typed(CUMULATIVE + "007,2024-03-01,M1,1900,400"))
    again = office.import_reads(typed(CUMULATIVE + "007,2024-02-01,M1,1500,260\n007,2024-03-01,M1,1900,400"))

    assert usage(office) == [(*JANUARY, 500, 60), (*FEBRUARY, 400, 140)]
    assert (again.appended, again.duplicates) == (0, 2)


def test_a_lone_reading_is_not_lost(office):
    assert "no other reading of this meter" in refused(office.import_reads, CUMULATIVE + "007,2024-02-01,M1,1500,260")


EXCHANGES = {
    "a reading a row": CUMULATIVE
    + "007,2024-01-01,OLD,1000,200\n007,2024-01-14,OLD,1200,230\n007,2024-01-14,NEW,0,0\n007,2024-02-01,NEW,300,30",
    "a row a meter": "account,meter,start,end,del prev,del curr,rec prev,rec curr,mult\n"
    "007,NEW,2024-01-14,2024-02-01,0,30,0,3,10\n007,OLD,2024-01-01,2024-01-14,1000,1200,200,230,1",
    "the whole month for both": "account,serial,start,end,del prev,del curr,rec prev,rec curr\n"
    "007,OLD,2024-01-01,2024-02-01,1000,1200,200,230\n007,NEW,2024-01-01,2024-02-01,0,300,0,30",
    "no meter names": "account,start,end,del prev,del curr,rec prev,rec curr\n"
    "007,2024-01-01,2024-01-14,1000,1200,200,230\n007,2024-01-14,2024-02-01,0,300,0,30",
}


@pytest.mark.parametrize("table", EXCHANGES.values(), ids=EXCHANGES)
def test_a_meter_exchanged_in_mid_month_gives_one_read(office, table):
    receipt = office.import_reads(typed(table))

    assert usage(office) == [(*JANUARY, 500, 60)]
    assert [dial.previous for dial in live(office, "007")[0].dials] == [1000, 200, 0, 0]
    assert "meter exchange" in receipt.warnings[-1]
    assert office.import_reads(typed(table)).duplicates == 1


def test_the_month_after_an_exchange_continues_from_the_new_meter(office):
    office.import_reads(typed(EXCHANGES["a reading a row"]))
    office.import_reads(typed(CUMULATIVE + "007,2024-03-01,NEW,700,100"))

    assert usage(office)[1] == (*FEBRUARY, 400, 70)


def test_an_exchange_on_a_read_date_leaves_two_reads(office):
    table = "account,meter,start,end,import,export\n007,OLD,{},{},5,1\n007,NEW,{},{},6,2"
    office.import_reads(typed(table.format(*JANUARY, *FEBRUARY)))

    assert usage(office) == [(*JANUARY, 5, 1), (*FEBRUARY, 6, 2)]


def test_one_of_two_meters_is_exchanged(office):
    table = """
        account,meter,serial,start,end,import,export
        TWO,house,H1,2024-01-01,2024-02-01,100,0
        TWO,barn,B1,2024-01-01,2024-01-10,20,0
        TWO,barn,B2,2024-01-10,2024-02-01,30,0
    """
    office.import_reads(typed(table))

    assert {read.meter: read.delivered_kwh for read in live(office, "TWO")} == {"house": 100, "barn": 50}


def test_a_dial_that_does_not_start_where_it_stopped_is_doubted(office):
    office.import_reads(typed(WIDE + "100,200,0,0,1,5"))
    receipt = office.import_reads(typed(WIDE.replace("2024-01-01,2024-02-01", ",".join(FEBRUARY)) + "210,300,0,0,1,5"))

    assert "starts at 210, and the read before left it at 200" in receipt.warnings[0]


LONG = "account,meter,start,end,register,previous,current,multiplier\n"


def test_a_blank_multiplier_is_the_one_stated_beside_it(office):
    rows = "007,M,{0},{1},delivered,1000,1020,40\n007,M,{0},{1},received,200,210,".format(*JANUARY)

    assert "taken as 40, which the file has" in office.import_reads(typed(LONG + rows)).warnings[0]
    assert usage(office) == [(*JANUARY, 800, 400)]


def test_a_merged_multiplier_holds_for_each_of_its_rows(office):
    book = openpyxl.Workbook()
    book.active.append(["account", "end", "register", "previous", "current", "multiplier"])
    for account, multiplier in (("007", 40), ("B", None)):
        book.active.append([account, "2024-02-01", "net", 10, 12, multiplier])
    book.active.merge_cells("F2:F3")
    book.save(saved := io.BytesIO())

    office.import_reads(saved)

    assert usage(office) == usage(office, "B") == [(*JANUARY, 80, 0)]


def test_a_missing_multiplier_is_the_stored_one_of_that_meter_alone(office):
    office.import_reads(typed(LONG + "007,M,{},{},net,1000,1020,40".format(*JANUARY)))

    same = office.import_reads(typed("account,meter,end,net reading\n007,M,2024-03-01,1030"), dry_run=True)
    other = office.import_reads(typed(LONG + "007,N,{},{},net,0,300,".format(*FEBRUARY)), dry_run=True)

    assert (same.would_store[0].delivered_kwh, other.would_store[0].delivered_kwh) == (400, 300)
    assert "taken as 40, which the ledger has" in same.warnings[0]
    assert "another of its meters has 40" in other.warnings[0]


def test_a_blank_between_two_multipliers_is_refused(office):
    rows = ("2024-02-01,0,1,40", "2024-03-01,1,2,", "2024-04-01,2,3,80")
    table = "account,end,net previous,net current,multiplier\n" + "\n".join(f"007,{row}" for row in rows)

    assert "line 3, multiplier: it is blank, and this meter has 40 and 80" in refused(office.import_reads, table)


ZERO_DAYS = {
    "out on the first day": "007,OLD,2024-01-01,2024-01-01,net,900,905,\n007,NEW,2024-01-01,2024-02-01,net,0,495,",
    "in on the read date": "007,OLD,2024-01-01,2024-02-01,net,400,900,\n007,NEW,2024-02-01,2024-02-01,net,0,0,",
    "in mid-month": "007,OLD,2024-01-01,2024-01-14,net,700,900,\n007,NEW,2024-01-14,2024-01-14,net,0,0,\n"
    "007,NEW,2024-01-14,2024-02-01,net,0,300,",
    "no exchange": "007,OLD,2024-01-01,2024-02-01,net,400,900,\n007,OLD,2024-02-01,2024-02-01,net,900,900,",
}


@pytest.mark.parametrize("rows", ZERO_DAYS.values(), ids=ZERO_DAYS)
def test_an_exchange_row_of_no_days_loses_no_energy(office, rows):
    office.import_reads(typed(LONG + rows))

    assert usage(office) == [(*JANUARY, 500, 0)]
    assert office.import_reads(typed(LONG + rows)).appended == 0


def test_a_meter_set_on_the_read_date_is_continued_next_month(office):
    table = CUMULATIVE + "007,2024-01-01,OLD,1000,200\n007,2024-02-01,OLD,1500,260\n007,2024-02-01,NEW,3,0"
    office.import_reads(typed(table))
    office.import_reads(typed(CUMULATIVE + "007,2024-03-01,NEW,403,70"))

    assert usage(office) == [(*JANUARY, 500, 60), (*FEBRUARY, 400, 70)]
    assert office.import_reads(typed(table)).appended == 0


def test_a_meter_that_lost_its_zeros_is_the_same_meter(office):
    office.import_reads(typed(CUMULATIVE + "007,2024-01-01,00555,1000,200\n007,2024-02-01,555,1500,260"))
    office.import_reads(typed(CUMULATIVE + "007,2024-02-01,555,1400,260"), correct=True)

    assert usage(office) == [(*JANUARY, 400, 60)]
    assert live(office, "007")[0].meter == "00555"
