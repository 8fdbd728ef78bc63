import csv
import io
import zipfile
from datetime import datetime

import openpyxl
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from nemledger import Refused, TextOptions
from nemledger.intake.cells.cell import shown
from nemledger.intake.grid import sheets, workbooks
from nemledger.intake.grid.sheets import Sheet
from tests.nemledger.intake.tables.office import workbook

SHEET = "xl/worksheets/sheet1.xml"


def rows(source, **options):
    with Sheet(io.BytesIO(source) if isinstance(source, bytes) else source, TextOptions(**options)) as sheet:
        return list(sheet)


def edited(saved, *replacements):
    """The workbook, as another program would have written it."""
    copy = io.BytesIO()
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as new:
        parts = {name: old.read(name) for name in old.namelist()}
        for name, before, after in replacements:
            assert before in parts[name]
            parts[name] = parts[name].replace(before, after)
        for name, content in parts.items():
            new.writestr(name, content)
    return copy


def test_rows_keep_the_line_that_they_start_on():
    assert rows(b'a,b\n\n"two\nlines",1\n , \n"x" ,2') == [(1, ["a", "b"]), (3, ["two\nlines", "1"]), (6, ["x", "2"])]


def test_the_delimiter_is_found_despite_titles_and_decimal_commas():
    assert rows(b"Reads, all routes, January\nday;in;out\nJan 1, 2024;1,5;2,5")[-1][1] == ["Jan 1, 2024", "1,5", "2,5"]
    assert rows(b"account,meters,kw\n1,a;b,2\n2,c;d,3")[-1][1] == ["2", "c;d", "3"]


def test_a_long_file_is_read_whole_and_again():
    with Sheet(io.BytesIO("é,1\r\n".encode() * 40_000)) as sheet:
        assert next(iter(sheet)) == (1, ["é", "1"])
        assert list(sheet) == [(line, ["é", "1"]) for line in range(1, 40_001)]


@given(
    st.lists(st.lists(st.text('ab1é,;" \n', max_size=5), min_size=3, max_size=3), max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_a_spreadsheet_writes_is_read_back(table, delimiter, encoding):
    assume(not any("\n" in cell and cell.count(delimiter) > 1 for row in table for cell in row))
    table = [["one", "two", "three"], *table]
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter).writerows(table)

    read_back = [cells for _, cells in rows(text.getvalue().encode(encoding), delimiter=delimiter)]

    assert read_back == [cells for row in table if any(cells := [cell.strip() for cell in row])]


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b'a,b\n1,"never closed\n2,x\n', "line 2: a quoted cell does not end"),
        (b'a,b\n1,"5 inch\n2,"x\n3,y', "line 2: a quoted cell does not end"),
        (b'a,b,c\n1,2,x\n3,4,"\n5,6,"\n', "line 3: a ditto mark"),
        (b'a,b,c\r\n1,x,2\r\n3, ",4\r\n5, ",6\r\n', "line 3: a ditto mark"),
        (b'a,b\nx,1\n",2\n",3\n', "line 3: a ditto mark"),
        (b"a,b\n" + b"x" * 200_000, "line 2: the row is over 100,000 characters"),
        (b"1," * 3000, "line 1: the row has over 2,000 cells"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an old .xls workbook"),
        (b"\x7fELF\0\0\0\0", "not text"),
        (b"PK\x03\x04 and no more", "the workbook is damaged"),
    ],
    ids=range(10),
)
def test_what_is_no_table_is_refused(content, says):
    with pytest.raises(Refused, match=says):
        rows(content)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(sheets.MAX_FILE_BYTES + 1)

    with pytest.raises(Refused, match="over 256 MiB"):
        rows(tmp_path / "huge.csv")


def test_a_workbook_that_unpacks_too_large_is_refused():
    padded = edited(workbook(["a"]), ("xl/styles.xml", b"<fonts", b" " * workbooks.MAX_PART_BYTES + b"<fonts"))

    with pytest.raises(Refused, match="unpack to over 32 MiB"):
        rows(padded)


def test_a_workbook_with_an_endless_row_is_refused():
    with pytest.raises(Refused, match="a row of the workbook unpacks to over 4 MiB"):
        rows(edited(workbook([1]), (SHEET, b"</row>", b"<c/>" * workbooks.MAX_ROW_BYTES + b"</row>")))


def test_a_workbook_may_not_define_entities():
    with pytest.raises(Refused, match="damaged"):
        rows(edited(workbook([1]), (SHEET, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet')))


def test_a_workbooks_cells_are_what_its_author_saw():
    day, moment = datetime.fromisoformat("2024-03-04"), datetime.fromisoformat("2024-03-04 13:15")
    saved = workbook(
        [417, 12345, 0.1 + 0.2, day, moment, True, 1234567890123456789, 0.05, " x "],
        formats={"A1": "00000", "B1": "000\\-0000", "H1": "0%"},
    )

    assert rows(saved)[0][1] == [
        *("00417", "001-2345", "0.3", "2024-03-04", "2024-03-04 13:15:00", "TRUE", "1.23456789012346E+18", "5%", "x")
    ]


def test_a_formula_counts_only_if_it_was_calculated():
    saved = workbook([2, "=A1*2"])
    calculated = ("xl/workbook.xml", b'fullCalcOnLoad="1"', b"")
    empty = b"<v />" if b"<v />" in zipfile.ZipFile(saved).read(SHEET) else b"<v></v>"

    assert rows(edited(saved, calculated, (SHEET, empty, b"<v>4</v>"))) == [(1, ["2", "4"])]
    for doubtful in (edited(saved, calculated), edited(saved, (SHEET, empty, b"<v>0</v>"))):
        with pytest.raises(Refused, match="cell B1 holds a formula that was never calculated"):
            rows(doubtful)


def test_rows_past_a_wrongly_stated_size_are_read():
    assert len(rows(edited(workbook([1], [2], [3]), (SHEET, b'ref="A1:A3"', b'ref="A1:A1"')))) == 3


def test_of_several_sheets_one_is_named():
    saved = workbook(["a"], February=[["b"]])

    with pytest.raises(Refused, match="Name one of 'Sheet', 'February' with --sheet"):
        rows(saved)
    assert rows(saved, sheet="february") == [(1, ["b"])]


def restyled(saved, change):
    book, copy = openpyxl.load_workbook(saved), io.BytesIO()
    change(book)
    book.save(copy)
    return copy


def warnings_of(source):
    with Sheet(source) as sheet:
        list(sheet)
        return " ".join(sheet.warnings)


def test_a_quoted_cell_that_may_have_swallowed_a_row_is_named():
    assert "line 2: a quoted cell runs over" in warnings_of(io.BytesIO(b'a,b,c\n1,2,"late\n3,4,said so"\n'))
    assert not warnings_of(io.BytesIO(b'a,b,c\n1,2,"5 Elm St\nUkiah, CA"\n'))


def test_what_is_hidden_is_named():
    def hide(book):
        book.active.row_dimensions.group(2, 3, hidden=True)
        book.active.column_dimensions["B"].hidden = True
        book["Old"].sheet_state = "hidden"

    saved = restyled(workbook(["a", "b"], [1, 2], [3, 4], [5, 6], Old=[["a"]]), hide)

    assert len(rows(saved)) == 4
    for words in ("not 'Old' (hidden)", "rows, which were read like the others: 2 to 3.", "others: B."):
        assert words in warnings_of(saved)


def test_a_merged_cell_is_empty_and_knows_what_it_shows():
    saved = restyled(workbook(["in", 40], ["out"], ["in", 1]), lambda book: book.active.merge_cells("B1:B2"))

    assert [(cells[1], shown(cells[1])) for _, cells in rows(saved)] == [("40", "40"), ("", "40"), ("1", "1")]


def test_a_number_shown_in_euros_keeps_its_sign():
    saved = workbook([12, 12], formats={"A1": "#,##0.00 [$€-407]", "B1": "[$$-409]#,##0.00"})

    assert rows(saved) == [(1, ["€ 12", "12"])]
