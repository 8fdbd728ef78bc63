import pytest

from nemledger import Refused
from tests.nemledger.intake.meter.samples import cmep, inspected, totals, zipped

DAY = "2024-06-03", "2024-06-04"
IN, OUT = cmep("KWH", [2] * 24), cmep("GKWH", [0] * 10 + [1] * 14)


def test_times_are_in_utc_and_end_their_intervals(home):
    (read,) = home.would_store(cmep("KWH", range(24)) + OUT, *DAY)

    assert list(read.intervals.delivered_wh) == [1000 * hour for hour in range(24)]
    assert (read.quality, read.net_only, inspected(IN).format) == ("actual", False, "cmep")


@pytest.mark.parametrize(
    "file",
    [
        cmep("KWH", ["0.05"] * 24, multiplier="40") + OUT,
        cmep("KWH", [2] * 24, stamped=False) + OUT,
        cmep("KWH", [2] * 24, meter="", account="M1") + OUT,
        IN.replace("\r\n", ",H1F0A\r\n") + OUT,
        cmep("KWH", ["0.5"] * 48, minutes=15) + cmep("KWH", ["0.5"] * 48, minutes=15, after=12) + OUT,
        "MEPAD01,19970912,x\r\n" + IN + OUT + cmep("KW", [9] * 24) + cmep("GAL", [9] * 24, commodity="W"),
        IN + OUT + cmep("KWH", [7] * 24, purpose="PROFILE"),
        IN + OUT + cmep("KWHREG", [1000, 1048], minutes=1440, after=-24),
        IN + OUT + IN,
        cmep("KWHREG", range(100, 150, 2), after=-1) + OUT,
        (IN + OUT).encode("utf-16"),
    ],
    ids=range(11),
)
def test_one_day_written_in_many_ways(file):
    assert totals(file) == ("48", "14")


def test_what_was_sent_later_stands_in_any_order():
    later = cmep("KWH", [3], after=5, made="202406060000")
    resent = cmep("KWH", [3], after=5, purpose="RESEND")

    for file in (later + IN, IN + later, resent + IN, zipped({"a.dat": later, "b.dat": IN})):
        assert totals(file)[0] == "49"
        assert "1 reading gave way to one sent later" in " ".join(inspected(file).warnings)
    with pytest.raises(Refused, match="has 3 kWh here, and 2 kWh at line 1"):
        inspected(IN + cmep("KWH", [3], after=5))


@pytest.mark.parametrize("damage", [("R0,1.5", "N,0"), ("R0,1.5", "R0,"), (",202406040700,R0,2\r", "\r")])
def test_a_missing_value_is_not_zero(home, damage):
    file = cmep("KWH", ["1.5"] + [2] * 23).replace(*damage) + OUT

    receipt = home.imports(file, *DAY)

    assert receipt.appended == 0 and "no delivered energy from" in receipt.warnings[-1]
    assert home.imports(file + cmep("KWH", ["1.5"] + [2] * 23, made="202406060000"), *DAY).appended == 1


def test_a_direction_whose_record_has_no_readings_is_not_zero(home):
    assert home.imports(IN + cmep("GKWH", []), *DAY).appended == 0


def test_an_estimate_marks_its_read(home):
    assert home.would_store(IN.replace("R0", "E", 1) + OUT, *DAY)[0].quality == "estimated"


def test_dials_of_several_daily_files_give_the_energy_between_them(home):
    def day(number, inward, outward):
        return "".join(
            cmep(u, [v], after=24 * number - 1, multiplier="10") for u, v in (("KWHREG", inward), ("GKWHREG", outward))
        )

    (read,) = home.would_store(zipped({"1.dat": day(0, 500, 80), "2.dat": day(1, 503, 81)}), *DAY)

    assert (read.delivered_kwh, read.received_kwh) == (30, 10)


def test_a_dial_that_falls_or_disagrees_is_named():
    dropped = inspected(cmep("KWHREG", [500, 502, 0, 506, 507]))

    assert dropped.delivered_kwh == 3 and "A dial falls from 502 to 0 kWh" in dropped.warnings[0]
    assert "it has moved 96 kWh" in inspected(IN + cmep("KWHREG", [0, 96], minutes=1440, after=-24)).warnings[0]


def test_a_month_is_an_interval():
    point = inspected("MEPMD01,19970819,,,,,,M1,OK,E,KWH,,01000000,2,202402010800,,300,,,200").usage_points[0]

    assert (str(point.start.date()), str(point.end.date()), point.delivered_kwh) == ("2024-01-01", "2024-03-01", 500)


@pytest.mark.parametrize(
    ("file", "says"),
    [
        ("MEPMD01,19970401,A1,202406050000,OK,E,KWH,1,00000100,2,202406030800,,1,,,2", "do not fit its count"),
        (IN.replace(",24,", ",23,"), "line 1: the record's 86 fields do not fit"),
        (IN.replace("202406030800", ""), "has no time"),
        (IN.replace("202406030800", "2.02406E+11"), "keep it out of spreadsheets"),
        (IN.replace("R0,2", "R0,1_0", 1), "'1_0' is not a number"),
        (cmep("KWH", [1], multiplier="0"), "the multiplier in field 12 is 0"),
        (cmep("KWH", [1], meter=""), "names no meter"),
        (cmep("GAL", [1], commodity="W"), "no electric energy by interval, only 1 record of water"),
        (cmep("KWHREG", [1]), "a dial's only one"),
    ],
    ids=range(9),
)
def test_refused_with_its_cause(file, says):
    with pytest.raises(Refused, match=says):
        inspected(file)
