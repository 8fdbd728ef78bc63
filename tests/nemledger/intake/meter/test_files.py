import re

import pytest

from nemledger import Refused, inspect_meter
from nemledger.intake.grid import archives
from nemledger.intake.meter import files, readings
from tests.nemledger.intake.meter.samples import channel, feed, hourly, inspected, table, times, zipped

HEADER, *ROWS = table(times("2024-06-01", "2024-07-01")).splitlines(keepends=True)
JUNE = HEADER + "".join(ROWS)


def test_overlapping_files_of_a_zip_make_one_read_and_the_rest_is_passed_over(home):
    archive = zipped({
        "b/late.csv": HEADER + "".join(ROWS[300:]),
        "a/early.csv": HEADER + "".join(ROWS[:400]),
        "gas.xml": feed(channel(hourly("2024-06-01", [3]), commodity=7, uom=169)),
        "readme.txt": "Thank you for downloading your usage.",
        "guide.pdf": "%PDF-1.7",
        "__MACOSX/a/._early.csv": b"\0\5\26\7",
    })  # fmt: skip

    found = inspected(archive)

    assert home.would_store(archive) == home.would_store(JUNE)
    assert (found.format, found.intervals) == ("zip", 720)
    assert [w.split()[0] for w in found.warnings if "passed over" in w] == ["gas.xml", "guide.pdf", "readme.txt"]


def test_files_of_two_accounts_in_one_zip_are_two_usage_points(home):
    with pytest.raises(Refused, match="2 usage points"):
        home.imports(zipped({f"{n}.csv": f"Account Number,00{n}\n{JUNE}" for n in (1, 2)}))


@pytest.mark.parametrize(
    ("archive", "says"),
    [
        (
            zipped({"a.csv": JUNE, "b.csv": JUNE.replace("0.137", "x")}),
            "b.csv, line 3, Import (kWh): 'x' is not a number",
        ),
        (zipped({"a.csv": JUNE, "b.csv": JUNE.replace("0.137", "9")}), "and 0.137 kWh at line 3 of 'a.csv'"),
        (zipped({}), "holds no electric meter data"),
        (zipped({"inner.zip": zipped({"a.csv": JUNE})}), "a zip inside a zip"),
        (zipped({"a.csv": JUNE})[:-40], "damaged or cut short"),
        (zipped({f"{n}.csv": "" for n in range(2001)}), "over 2,000 files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_zip_is_refused_with_the_file_at_fault(archive, says):
    with pytest.raises(Refused, match=re.escape(says)):
        inspected(archive)


def declaring(size):
    archive = bytearray(zipped({"a.csv": JUNE}))
    at = archive.rindex(b"PK\1\2") + 24
    archive[at : at + 4] = size.to_bytes(4, "little")
    return bytes(archive)


def test_the_unpacked_size_is_checked_before_unpacking_and_cannot_be_understated():
    with pytest.raises(Refused, match="unpacks to over 512 MiB"):
        inspected(declaring(archives.MAX_UNPACKED_BYTES + 1))
    with pytest.raises(Refused, match="damaged"):
        inspected(declaring(100))


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)

    with pytest.raises(Refused, match="over 512 MiB"):
        inspect_meter(tmp_path / "large")


@pytest.mark.parametrize(
    "file",
    [table(times("2024-01-01", "2024-07-01")), feed(channel(hourly("2024-06-01", [1] * 1001)))],
    ids=["csv", "xml"],
)
def test_too_many_readings_are_refused(monkeypatch, file):
    monkeypatch.setattr(readings, "MAX_READINGS", 1000)

    with pytest.raises(Refused, match="over 1,000 readings"):
        inspected(file)
