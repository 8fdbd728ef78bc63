from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nemledger.intake.cells.cell import Ambiguous, BadCell, NumberCell
from nemledger.intake.cells.dates import DateReader
from nemledger.intake.cells.headers import header_words
from nemledger.intake.cells.numbers import OWED, PAID, NumberReader
from nemledger.intake.cells.spills import spills


def numbers(*cells, delimiter=",", stated=None):
    return [f"{number:f}" for number in map(NumberReader(cells, stated, delimiter), cells)]


def dates(*cells, stated=None):
    return [str(day) for day in map(DateReader(cells, stated), cells)]


def test_headers_lose_their_dress_and_keep_their_units():
    assert header_words("Énergie_Delivered (kWh)") == ["energie", "delivered", "kwh"]
    assert header_words("readDate") == ["read", "date"]
    assert "wh" not in header_words("UsagekWh")


@pytest.mark.parametrize(
    ("cell", "plain"),
    [
        ("$1,234.50", "1234.50"), ("($12.50)", "-12.50"), ("$(12.50)", "-12.50"), ("-$3", "-3"), ("12.5-", "-12.5"),
        ("−4", "-4"), ("1.234,5 $", "1234.5"), ("1\u202f234,5", "1234.5"), ("1'234.5", "1234.5"), (".5", "0.5"),
        ("0,150", "0.150"), ("1,234,567", "1234567"), ("1.5E+03", "1500"), ("-0", "0"), ("00150", "150"),
    ],
)  # fmt: skip
def test_a_number_that_speaks_for_itself(cell, plain):
    assert numbers(cell, delimiter=";") == [plain]


@pytest.mark.parametrize("cell", ["", "-", "NaN", "inf", "1_000", "1,23,4", "1 2", "--5", "(5", "5%", "٣", "1e999"])
def test_what_is_no_number_is_never_zero(cell):
    with pytest.raises(BadCell):
        numbers(cell)


def test_one_clear_number_settles_the_others():
    assert numbers("1,234", "5,5", delimiter=";") == ["1.234", "5.5"]
    assert numbers("1,234", "5.5", delimiter=";") == ["1234", "5.5"]
    assert numbers("1.234", "5,5") == ["1234", "5.5"]


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [(["1.234"], ";"), (["1,234", "80"], ";"), (["1,234", "80"], "\t"), (["1.234", "80"], "\t"), (["512,250"], ",")],
)
def test_a_number_with_two_readings_is_not_guessed(cells, delimiter):
    with pytest.raises(Ambiguous, match="--decimal"):
        numbers(*cells, delimiter=delimiter)


def test_commas_between_cells_mean_a_decimal_point_and_a_doubt_is_said():
    reader = NumberReader(["1,234", "80"])

    assert numbers("1.234", "80") == ["1.234", "80"]
    assert reader("1,234") == 1234
    assert "--decimal comma" in reader.warnings[0]


def test_two_styles_in_one_file_are_refused():
    with pytest.raises(BadCell, match="'1,5' is not a number in a file with a decimal point"):
        numbers("2.5", "3.5", "1,5")
    with pytest.raises(BadCell, match="puts the month first"):
        dates("1/13/2024", "1/14/2024", "15/1/2024")


def test_a_workbooks_own_number_ignores_the_style_of_its_text():
    assert numbers(NumberCell("1.234"), "1.234", "2,5", delimiter=None) == ["1.234", "1234", "2.5"]


@given(
    st.lists(st.decimals(-(10**9), 10**9, places=3) | st.integers(0, 10**7).map(Decimal), min_size=1, max_size=4),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.booleans(),
)
def test_numbers_in_any_style_are_read_right_or_not_at_all(values, marks, grouped):
    cells = [format(value, ",f" if grouped else "f").translate(str.maketrans(",.", marks)) for value in values]

    try:
        assert list(map(Decimal, numbers(*cells, delimiter=";"))) == values
    except Ambiguous:
        assert list(map(Decimal, numbers(*cells, stated="point" if marks[1] == "." else "comma"))) == values


@given(
    st.lists(st.dates(date(1970, 1, 1), date(2069, 12, 31)), min_size=1, max_size=3),
    st.sampled_from(
        [
            ("%m/%d/%Y", "mdy"), ("%d/%m/%Y", "dmy"), ("%m/%d/%y", "mdy"), ("%d.%m.%y", "dmy"), ("%y-%m-%d", "ymd"),
            ("%d-%m-%y", "dmy"), ("%Y%m%d", None), ("%d%b%Y", None), ("%A, %B %d, %Y", None), ("%d-%b-%y", None),
            ("%m/%d/%Y 12:00 AM", "mdy"), ("%Y-%m-%dT00:00:00-08:00", None), ("%b. %d %Y", None),
        ]
    ),
)  # fmt: skip
def test_dates_in_any_style_are_read_right_or_not_at_all(days, style):
    cells, expected = [day.strftime(style[0]) for day in days], list(map(str, days))

    try:
        assert dates(*cells) == expected
    except Ambiguous:
        assert style[1] and dates(*cells, stated=style[1]) == expected


@pytest.mark.parametrize(
    "cell", ["", "2024-02-30", "2024-02", "Feb 2024", "3/4", "123456", "2024-01-31 23:59", "2024-02-01T03:00:00Z"]
)
def test_what_is_not_surely_one_day_is_refused(cell):
    with pytest.raises(BadCell):
        dates(cell)


@given(st.text("0123456789.,-/ ()$eE+:TZjanmy²٣", max_size=14) | st.text(max_size=80))
def test_any_text_is_read_or_is_a_bad_cell(cell):
    for reader, kind in ((NumberReader([cell]), Decimal), (DateReader([cell]), date)):
        try:
            assert isinstance(reader(cell), kind)
        except BadCell as bad:
            assert bad.cure


@pytest.mark.parametrize(
    ("cell", "unit", "plain"),
    [
        ("12.00 CR", OWED, "-12.00"), ("$1,012.00cr", OWED, "-1012.00"), ("12.00 DR", OWED, "12.00"),
        ("12.00 CR", PAID, "12.00"), ("12.00 DR", PAID, "-12.00"), ("$-", OWED, "0"), ("$   -", PAID, "0"),
        ("0.8 kWh", "kwh", "0.8"), ("800WH", "wh", "800"), ("0,8\xa0kW", "kw", "0.8"),
    ],
)  # fmt: skip
def test_a_cell_may_repeat_its_columns_unit(cell, unit, plain):
    assert f"{NumberReader([cell])(cell, unit):f}" == plain


@pytest.mark.parametrize(
    ("cell", "unit", "says"),
    [
        ("800 Wh", "kwh", "is in Wh, and its column is in kWh"), ("3 kW", "kwh", "is in kW,"),
        ("12 kWh", PAID, "not a number"), ("12 CR", "kwh", "not a number"), ("-12 CR", OWED, "not a number"),
        ("$-", "kwh", "not a number"), ("€12.00", PAID, "not in dollars"), ("12 £", OWED, "not in dollars"),
        ("C$12", PAID, "not in dollars"), ("12 EUR", PAID, "not in dollars"), ("15¢", PAID, "not in dollars"),
    ],
)  # fmt: skip
def test_a_cell_in_another_unit_is_refused(cell, unit, says):
    with pytest.raises(BadCell, match=says):
        NumberReader([cell])(cell, unit)


def test_one_date_that_turns_the_file_day_first_is_named():
    (warning,) = DateReader(["7/8/2024", "7/9/2024", "17/11/2024"]).warnings

    assert "'17/11/2024'" in warning and "'7/8/2024' is 7 August 2024" in warning
    assert not DateReader(["7/8/2024", "17/8/2024", "27/8/2024"]).warnings
    assert not DateReader(["7/8/2024", "7/9/2024", "11/17/2024"]).warnings


@pytest.mark.parametrize(
    ("rows", "numeric", "found"),
    [
        (["A,1,234.50", "B,25.00,"], [1], [(1, True)]),
        (["A,1,234", "B,25.00,late"], [1], [(1, False)]),
        (["A,1,234.50"], [1], [(1, False)]),
        (["A,1,234,80", "B,700,90,"], [1, 2], [(1, False)]),
        (["A,25,104", "B,30,105"], [1], []),
        (["A,25,234.50", "B,30.00,1204.50"], [1], []),
    ],
)
def test_a_thousands_comma_that_split_its_number(rows, numeric, found):
    numbered = [(line, row.split(",")) for line, row in enumerate(rows, 1)]

    assert [(problem.line, is_sure) for problem, is_sure in spills(numbered, numeric)] == found
