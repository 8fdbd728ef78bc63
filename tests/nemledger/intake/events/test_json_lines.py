import io

import pytest

from nemledger import Refused
from tests.support import interconnected, jsonl, rate_book

CLEAN = jsonl([*rate_book(), interconnected("Café")]).replace("\\u00e9", "é")
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "files joined": b"".join(line.encode("utf-8-sig") for line in CLEAN.splitlines(keepends=True)),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "windows": CLEAN.replace("\n", "\r\n\r\n").encode("cp1252") + b"\x1a",
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "an array": f"[\n{','.join(CLEAN.splitlines())}\n]".encode(),
}


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_events_are_the_same_however_the_file_was_saved(ledger, saved):
    ledger.append_file(io.BytesIO(CLEAN.encode()))

    receipt = ledger.append_file(io.BytesIO(saved))

    assert (receipt.appended, receipt.duplicates) == (0, 3)


def test_a_file_in_two_encodings_has_no_right_reading(ledger):
    with pytest.raises(Refused, match=r"line 6: .*--encoding"):
        ledger.append_file(io.BytesIO(CLEAN.encode() + CLEAN.encode("cp1252")))
