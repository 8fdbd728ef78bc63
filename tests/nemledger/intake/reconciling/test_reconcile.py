from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import pytest

from ledger.events import MeterRead
from nemledger import Refused
from nemledger.intake.reconciling.reconcile import reconcile
from tariffs.usage import Intervals, Series
from tests.support import interconnected, rate_book, read


@pytest.fixture
def home(ledger):
    ledger.append([*rate_book(), interconnected()])
    return ledger


def month(number, delivered=500, received=0, until=None, **fields):
    start, end = date(2024, number, 1), until or date(2024, number + 1, 1)
    kwh = {"delivered_kwh": Decimal(delivered), "received_kwh": Decimal(received)}
    return MeterRead(id="", account="A", start=start, end=end, **kwh, **fields)


def day(values, minutes=60, exponent=0):
    intervals = Intervals(minutes, Series(values), Series([0] * len(values)), exponent)
    return MeterRead(id="", account="A", start=date(2024, 1, 1), end=date(2024, 1, 2), intervals=intervals)


def take(ledger, *reads, **options):
    return reconcile(ledger, enumerate(reads, 2), **options)


def delivered(ledger):
    return [each.delivered_kwh for each in ledger.customer_generator("A").reads]


def test_an_overlapping_file_adds_only_what_is_new(home):
    take(home, month(1), month(2))
    receipt = take(home, month(2, "500.00"), month(3), month(3))

    assert (receipt.appended, receipt.duplicates) == (1, 2)


def test_an_id_depends_on_the_values_alone_and_never_changes(home):
    for spelling in ("500", "500.00", "5E+2"):
        (stored,) = take(home, month(1, spelling), dry_run=True, reason=spelling).would_store
        assert stored.id == "MeterRead-2024-02-01-6773cad0323b3e4d0ec2"


def test_a_read_that_came_by_append_is_the_same_read(home):
    home.append([read("2024-01-01", "2024-02-01", "500.0", 0, meter="M1", demand_kw="4")])

    assert take(home, month(1)).duplicates == 1
    assert take(home, month(1, net_only=True)).duplicates == 1


def test_a_disagreement_refuses_the_whole_file(home):
    take(home, month(1))

    with pytest.raises(Refused, match=r"line 3: .*delivered_kwh is 500 in the ledger and 510 in the file.*--correct"):
        take(home, month(2), month(1, 510))
    assert delivered(home) == [500]


def test_a_read_can_be_corrected_back_and_forth(either_ledger):
    either_ledger.append([*rate_book(), interconnected()])

    for kwh in (500, 510, 500, 510, 500):
        assert take(either_ledger, month(1, kwh), correct=True).appended == 1
        assert take(either_ledger, month(1, kwh), correct=True).appended == 0
        assert delivered(either_ledger) == [kwh]


def test_imports_at_the_same_time_store_a_read_once(either_ledger):
    either_ledger.append([*rate_book(), interconnected(), read("2024-01-01", "2024-02-01", 1, 0)])

    with ThreadPoolExecutor(4) as pool:
        receipts = list(pool.map(lambda _: take(either_ledger, month(1), correct=True), range(4)))

    assert sorted(receipt.appended for receipt in receipts) == [0, 0, 0, 1]


def test_a_voided_read_comes_back_only_when_asked(home):
    take(home, month(1))
    home.append([{"type": "Voided", "id": "v", "account": "A", "voids": home.customer_generator("A").reads[0].id}])

    assert "was voided by 'v'" in take(home, month(1)).warnings[0]
    assert delivered(home) == []
    take(home, month(1), correct=True)
    assert delivered(home) == [500]


def test_reads_can_be_joined_split_and_moved(home):
    take(home, month(1), month(2))

    take(home, month(1, 900, until=date(2024, 3, 1)), correct=True)
    assert delivered(home) == [900]
    assert take(home, month(1, 400), month(2, 500), correct=True).warnings == ()
    assert delivered(home) == [400, 500]
    assert "do not cover 2024-02-20" in take(home, month(2, until=date(2024, 2, 20)), correct=True).warnings[0]


def test_a_meter_that_gains_or_changes_its_name_is_not_billed_twice(home):
    take(home, month(1), month(2, meter="00731"))

    receipt = take(home, month(1, meter="731"), month(2, meter="731"))

    assert delivered(home) == [500, 500]
    assert "equals the stored read of meter '00731'" in receipt.warnings[0]


def test_a_read_that_turns_out_to_be_one_of_two_meters_is_not_lost(home):
    take(home, month(1))

    take(home, month(1, meter="a"), month(1, 20, meter="b"), correct=True)

    assert delivered(home) == [500, 20]


def test_a_second_meter_that_the_account_does_not_list_is_said(home):
    receipt = take(home, month(1, meter="a"), month(1, 20, meter="b"))

    assert receipt.appended == 2
    assert "added up" in receipt.warnings[0]


def test_intervals_are_compared_by_value(home):
    take(home, day([250] * 96, minutes=15))

    assert take(home, day([1] * 24, exponent=3)).duplicates == 1
    with pytest.raises(Refused, match="2 of 24 intervals differ, the first being number 1"):
        take(home, day([0, 2000, *[1000] * 22]))
    with pytest.raises(Refused, match="5-minute intervals, which the ledger lacks"):
        take(home, day([125, 125, 0] * 96, minutes=5))


@pytest.mark.parametrize(("received", "doubted"), [(1116, False), (1117, True)])
def test_more_export_than_the_facility_could_make_is_stored_with_a_warning(home, received, doubted):
    receipt = take(home, month(1, 0, received))

    assert receipt.appended == 1
    assert any("3 kW facility could have exported" in warning for warning in receipt.warnings) == doubted


@pytest.mark.parametrize(("kwh", "doubted"), [(3099, False), (3100, True)])
def test_ten_times_the_usual_use_is_stored_with_a_warning(home, kwh, doubted):
    take(home, month(1, 310), month(2, 290))

    receipt = take(home, month(3, kwh))

    assert receipt.appended == 1
    assert any("10 times the account's usual use" in warning for warning in receipt.warnings) == doubted
