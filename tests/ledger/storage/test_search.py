"""A caller is found by whatever they can tell the desk."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledger.storage.search_terms import Texts, keys_from, keys_of, with_numbers, words_of
from nemledger import AccountFilter, Address, DirectoryEntry
from tests.support import interconnected, rate_book, read

SEARCHES = {
    "10-0423.7": ["10-0423.7"],
    "1004237": ["10-0423.7"],
    "10 0423": ["10-0423.7"],
    "-0": ["10-0423.7"],
    "%": ["50%"],
    "o'brien": ["10-0423.7"],
    "OBRIEN": ["10-0423.7"],
    "o’brien, maría": ["10-0423.7"],
    "maria": ["10-0423.7", "B"],
    "ng": ["50%"],
    "418 quill": ["10-0423.7"],
    "feather": ["10-0423.7"],
    "box 77": ["B"],
    "sn88": ["B"],
    "OLD-1": ["B"],
    "maria quill": ["10-0423.7"],
    "maria ng": [],
}


def found(ledger, text):
    return [each.account for each in ledger.accounts(AccountFilter(search=text)).accounts]


@pytest.fixture
def callers(either_ledger):
    accounts = [interconnected("10-0423.7"), interconnected("50%"), interconnected("B", meters=["SN-8841"])]
    either_ledger.append([*rate_book(), *accounts, read("2024-01-01", "2024-02-01", account="B", meter="old1")])
    for entry in (
        DirectoryEntry("10-0423.7", "María O'Brien", Address("418 Quillfeather Lane")),
        DirectoryEntry("50%", "Li Ng"),
        DirectoryEntry("B", "MARIA STRAUSS", mailing_address=Address("P.O. Box 77")),
    ):
        either_ledger.set_directory_entry(entry)
    return either_ledger


def test_a_caller_is_found_by_number_name_address_or_meter(callers):
    assert {text: found(callers, text) for text in SEARCHES} == SEARCHES


def test_rebuild_makes_a_lost_search_again(callers):
    with callers.database.writing() as connection:
        connection.exec_driver_sql("DROP TABLE nemledger_search_keys")
    assert not callers.audit().ok

    callers.rebuild()

    assert {text: found(callers, text) for text in SEARCHES} == SEARCHES


@given(st.text("aAßİıé01-_ .%/#ǅﬁ", min_size=1, max_size=14), st.data())
def test_any_part_of_an_account_number_finds_it(number, data):
    start = data.draw(st.integers(0, len(number) - 1))
    words = words_of(number[start : data.draw(st.integers(start + 1, len(number)))].upper().casefold())
    texts = with_numbers(Texts(), [number.upper()])

    assert "".join(words) in texts.numbers
    assert all(any(key in keys_from(word) for key in keys_of(texts)) for word in words if len(word) >= 3)
