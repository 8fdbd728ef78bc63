"""A corrected reading or meter, by import and by command."""

import random

import pytest

from tests.nemledger.intake.tables.office import live, open_office, refused, typed, usage
from tests.office import refusal_of

READINGS = "account,read date,delivered reading,received reading,quality\n"
DIALS = "account,start,end,register,previous,current,digits,quality\n"
USAGE = "account,meter,start,end,import,export\n"
JANUARY, FEBRUARY = "2024-01-01,2024-02-01", "2024-02-01,2024-03-01"


@pytest.fixture
def office(ledger):
    return open_office(ledger)


@pytest.fixture
def estimated(office):
    """February's reading was estimated 300 too high."""
    rows = "007,2024-01-01,10000,2000,actual\n007,2024-02-01,10700,2100,estimated\n007,2024-03-01,10800,2200,actual"
    office.import_reads(typed(READINGS + rows))
    return office


def delivered(ledger):
    return [(read.delivered_kwh, read.dials[0].current) for read in ledger.customer_generator("007").reads]


def correct(ledger, name="007/2024-02-01", **fields):
    return ledger.append(ledger.draft_read_correction(name, reason="Read again", **fields))


def dial_rows(days, previous, current, digits=5, quality="actual"):
    return f"007,{days},delivered,{previous},{current},{digits},{quality}\n007,{days},received,0,0,5,{quality}\n"


WIDE = "account,start,end,del prev,del curr,rec prev,rec curr\n"
BY_IMPORT = {
    "the reading": READINGS + "007,2024-02-01,10400,2100,actual",
    "the read before": WIDE + f"007,{JANUARY},10000,10400,2000,2100",
    "the read after": WIDE + f"007,{FEBRUARY},10400,10800,2100,2200",
    "both reads": WIDE + f"007,{JANUARY},10000,10400,2000,2100\n007,{FEBRUARY},10400,10800,2100,2200",
    "the usage": USAGE + f"007,,{JANUARY},400,100",
    "both usages": USAGE + f"007,,{JANUARY},400,100\n007,,{FEBRUARY},400,100",
}


@pytest.mark.parametrize("table", BY_IMPORT.values(), ids=BY_IMPORT)
def test_an_import_moves_the_reads_on_both_sides_of_a_reading(estimated, table):
    estimated.import_reads(typed(table), correct=True)

    assert delivered(estimated) == [(400, 10400), (400, 10800)]
    assert estimated.import_reads(typed(table), correct=True).appended == 0


def test_a_dry_run_gives_the_sum(estimated):
    receipt = estimated.import_reads(typed(BY_IMPORT["the reading"]), correct=True, dry_run=True)

    assert "they had 800 kWh delivered and 200 received, and have 800 kWh delivered" in receipt.corrections[0]


def test_a_first_reading_can_be_corrected(estimated):
    first = READINGS + "007,2024-01-01,10100,2000,actual"

    assert "--correct" in refused(estimated.import_reads, first)
    estimated.import_reads(typed(first), correct=True)
    assert delivered(estimated) == [(600, 10700), (100, 10800)]


def test_a_file_that_corrects_one_side_and_repeats_the_other_is_refused(estimated):
    table = BY_IMPORT["the read before"] + f"\n007,{FEBRUARY},10700,10800,2100,2200"

    assert "keeps the reading that this row corrects" in refused(estimated.import_reads, table, correct=True)


def test_usage_that_the_dials_cannot_follow_drops_them_with_a_warning(estimated):
    receipt = estimated.import_reads(typed(USAGE + f"007,,{JANUARY},900,100"), correct=True)

    assert "no longer follow from the dials" in receipt.warnings[0]
    assert [read[2] for read in usage(estimated)] == [900, 100]


def test_another_dial_in_the_latest_read_leaves_the_one_before_alone(estimated):
    estimated.import_reads(typed(WIDE + f"007,{FEBRUARY},55000,55300,2100,2200"), correct=True)

    assert delivered(estimated) == [(700, 10700), (300, 55300)]


def test_two_estimates_in_a_row_are_corrected_together(estimated):
    estimated.import_reads(typed(READINGS + "007,2024-04-01,11000,2300,actual"))

    rows = "007,2024-02-01,10300,2100,actual\n007,2024-03-01,10650,2200,actual"
    estimated.import_reads(typed(READINGS + rows), correct=True)

    assert delivered(estimated) == [(300, 10300), (350, 10650), (350, 11000)]


def test_another_dial_altogether_moves_no_neighbour(estimated):
    estimated.import_reads(typed(READINGS + "007,2024-04-01,11000,2300,actual"))

    estimated.import_reads(typed(WIDE + f"007,{FEBRUARY},10750,10950,2100,2200"), correct=True)

    assert [read[2] for read in usage(estimated)] == [700, 200, 200]


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("007/2024-02-01", {"delivered_kwh": 400}),
        ("007/2024-02-01", {"readings": {"delivered": "10400"}}),
        ("007/2024-02-01", {"readings": {"delivered": 10400}, "delivered_kwh": 400, "end": "2024-02-03"}),
        ("007/2024-03-01", {"previous_readings": {"delivered": 10400}}),
    ],
)
def test_a_command_moves_both_reads_once(estimated, name, fields):
    events = estimated.draft_read_correction(name, reason="Read again", **fields)

    assert "end" in fields or estimated.preview(events).change == 0
    estimated.append(events)
    assert delivered(estimated) == [(400, 10400), (400, 10800)]
    assert "end" in fields or correct(estimated, name, **fields).appended == 0


def test_the_command_line_shows_both_reads_and_their_readings(estimated, run):
    shown = run("correct", "read", "007/2024-02-01", "--reading", "delivered=10400", "--reason", "Re-read", "--yes").out

    assert "previous delivered reading 10,400 (was 10,700)" in " ".join(shown.split())
    assert delivered(estimated) == [(400, 10400), (400, 10800)]


def test_a_multiplier_or_a_faulty_meter_moves_no_other_read(estimated):
    assert "--drop-dials" in refusal_of(correct, estimated, delivered_kwh=7000)
    correct(estimated, multiplier=10)
    assert delivered(estimated) == [(7000, 10700), (100, 10800)]
    correct(estimated, delivered_kwh=6500, drop_dials=True)
    assert [read[2] for read in usage(estimated)] == [6500, 100]


@pytest.mark.parametrize(
    ("fields", "says"),
    [
        ({"readings": {"delivered": 10900}}, "2024-02-01 to 2024-03-01, the delivered dial runs backwards"),
        ({"readings": {"net": 5}}, "It has delivered, received"),
        ({"readings": {"delivered": "ten"}}, "plain figure"),
        ({"multiplier": 0}, "plain figure"),
        ({"readings": {"delivered": 10400}, "delivered_kwh": 5}, "not what those dials count"),
    ],
)
def test_a_reading_that_cannot_be_right_is_refused(estimated, fields, says):
    assert says in refusal_of(correct, estimated, **fields)


@pytest.mark.parametrize("seed", range(6))
def test_no_correction_of_a_reading_makes_or_loses_energy(office, seed):
    dice = random.Random(seed)
    register = dice.choice(["delivered", "net"])
    least = 0 if register == "delivered" else -300
    dial = [99_000]
    for _ in range(5):
        dial.append(dial[-1] + dice.randint(least, 600))

    def row(month):
        other = f"\nT,2024-0{month + 1}-01,peak,received,{month},40,5" if register == "delivered" else ""
        return f"T,2024-0{month + 1}-01,peak,{register},{dial[month] % 100_000},40,5{other}"

    header = "account,end,period,register,reading,multiplier,digits\n"
    office.import_reads(typed(header + "\n".join(map(row, range(6)))))
    for month in dice.choices(range(1, 5), k=4):
        dial[month] = dice.randint(*sorted((dial[month - 1], dial[month + 1])))
        if dice.random() < 0.5:
            office.import_reads(typed(header + row(month)), correct=True)
        else:
            correct(office, f"T/2024-0{month + 1}-01", readings={f"peak.{register}": dial[month] % 100_000})

    peaks = [read.tou["peak"] for read in office.customer_generator("T").reads]
    counted = [peak.delivered_kwh - (peak.received_kwh if register == "net" else 0) for peak in peaks]
    assert counted == [40 * (dial[month + 1] - dial[month]) for month in range(5)]


@pytest.mark.parametrize("digits", [5, ""])
def test_a_reading_below_an_estimate_is_no_rollover_and_its_cure_bills_the_truth(office, digits):
    office.import_reads(typed(DIALS + dial_rows(JANUARY, 10000, 10900, quality="estimated")))
    february = DIALS + dial_rows(FEBRUARY, 10900, 10800, digits)

    said = refused(office.import_reads, february)
    correct(office, readings={"delivered": 10400})

    assert "below the estimate of 10,900" in said and "digits" not in said
    assert "Start this read from where that one ends" in refused(office.import_reads, february)
    office.import_reads(typed(february.replace("10900", "10400")))
    assert delivered(office) == [(400, 10400), (400, 10800)]


def test_a_true_rollover_after_an_estimate_is_one(office):
    rows = dial_rows(JANUARY, 99000, 99900, quality="estimated") + dial_rows(FEBRUARY, 99900, 150)

    office.import_reads(typed(DIALS + rows))

    assert delivered(office) == [(900, 99900), (250, 150)]


def test_an_estimate_that_rolled_over_too_soon_is_none(office):
    rows = dial_rows(JANUARY, 99500, 50, quality="estimated") + dial_rows(FEBRUARY, 50, 99990)

    assert "below the estimate" in refused(office.import_reads, DIALS + rows)


def test_digits_are_advised_only_near_the_top_of_the_dial(office):
    assert "digits" not in refused(office.import_reads, DIALS + dial_rows(JANUARY, 13517, 10800, ""))
    assert "5 in a digits column" in refused(office.import_reads, DIALS + dial_rows(JANUARY, 99900, 150, ""))


def meters(ledger, account):
    return {read.meter: read.delivered_kwh for read in live(ledger, account)}


def list_meters(ledger, account, names):
    table = f"account,pto,program,rate,class,kw,technology,meters\n{account},2024-01-01,stockton,R,res,3,pv,{names}"
    ledger.import_accounts(typed(table), correct=True)


@pytest.mark.parametrize("other_kwh", [300, 700])
def test_crossed_meters_are_uncrossed(office, other_kwh):
    rows = USAGE + f"{{}},M1,{JANUARY},700,0\n{{}},M2,{JANUARY},{other_kwh},0"
    office.import_reads(typed(rows.format("007", "B")))
    list_meters(office, "007", "M2")
    list_meters(office, "B", "M1")

    assert "'M1' in the ledger and 'M2' in the file" in refused(office.import_reads, rows.format("B", "007"))
    office.import_reads(typed(rows.format("B", "007")), correct=True)
    assert (meters(office, "007"), meters(office, "B")) == ({"M2": other_kwh}, {"M1": 700})


def test_a_correction_for_an_account_with_one_meter_is_of_that_meter(office):
    list_meters(office, "B", "M1")
    office.import_reads(typed(USAGE + f"B,M1,{JANUARY},700,0"))

    office.import_reads(typed(USAGE + f"B,M-1,{JANUARY},650,0"), correct=True)

    assert meters(office, "B") == {"M1": 650}


def test_a_second_listed_meter_replaces_nothing(office):
    for meter in ("house", "barn"):
        office.import_reads(typed(USAGE + f"TWO,{meter},{JANUARY},70,0"), correct=True)

    assert meters(office, "TWO") == {"house": 70, "barn": 70}


@pytest.mark.parametrize("stored", ["OLD", "NEW"])
def test_an_exchange_replaces_the_read_of_either_meter(office, stored):
    office.import_reads(typed(USAGE + f"B,{stored},{JANUARY},700,100"))

    exchange = USAGE + "B,OLD,2024-01-01,2024-01-15,200,50\nB,NEW,2024-01-15,2024-02-01,200,50"
    office.import_reads(typed(exchange), correct=True)

    assert meters(office, "B") == {stored: 400}


def test_advice_to_correct_names_the_days_that_would_be_lost(estimated):
    said = refused(estimated.import_reads, USAGE + "007,,2024-01-01,2024-02-03,700,100")

    assert "add the days from 2024-02-03, which would be left with no read" in said


def test_one_late_start_among_reads_that_adjoin_is_not_blamed_on_the_file(office):
    rows = [f"{account},,{days},5,1" for account in ("007", "T", "B") for days in (JANUARY, FEBRUARY)]

    said = refused(office.import_reads, USAGE + "\n".join(rows).replace("B,,2024-02-01", "B,,2024-02-02"))

    assert "Correct the date" in said and "last-day" not in said
