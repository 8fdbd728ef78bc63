from datetime import date, timedelta

from tariffs.calendar import add_months
from tests.projections.doubts.street import OPENS, Street


def test_a_read_is_missing_once_most_of_its_route_has_come_in():
    street = Street()
    street.month(A=None, B=None, C=None)
    assert street.doubts() == []

    street.read("B")
    street.read("C")
    (doubt,) = street.ledger.review()
    assert (doubt.account, doubt.event, doubt.check) == ("A", None, "missing_read")
    assert "has come in for 4 of the 5 accounts on its route" in doubt.detail
    assert (street.ledger.review("A"), street.doubts("B")) == ([doubt], [])
    assert street.doubts(through=date(2024, 6, 30)) == []


def test_it_stays_missing_after_the_route_is_billed_and_until_it_comes():
    street = Street()
    street.month(A=None)

    assert [street.ledger.bill().doubted, street.ledger.bill().doubted, street.ledger.bill("A").doubted] == [1, 1, 1]
    for _ in range(5):
        street.month(A=None)
    assert street.doubts() == [("A", "missing_read")]

    for _ in range(6):
        street.read("A")
    assert street.doubts() == []


def test_a_missing_read_can_be_accepted_and_a_closed_account_has_none():
    street = Street()
    street.month(A=None, B=None)
    street.record("Terminated", "B", date="2024-06-01")
    street.ledger.accept([doubt.id for doubt in street.ledger.review()], reason="The meter is out for rewiring")

    assert street.doubts() == []
    assert street.ledger.timeline("A").entries[-1].description == "Looked into, and accepted: no read from 2024-06-01"


def test_a_route_that_is_read_later_or_every_other_month_is_not_late():
    street = Street(months=0)
    for home in "FG":
        street.move_in(home, OPENS + timedelta(14))
    street.move_in("H", OPENS)
    for month in range(1, 6):
        if month % 2 == 0:
            street.read("H", until=add_months(OPENS, month))
        street.month(F=None, G=None, H=None)
        # Until H has had a read, nothing says that it is read less often.
        assert street.doubts() == [("H", "missing_read")] * (month == 1)
        street.read("F")
        street.read("G")


def test_a_special_read_of_one_home_is_not_its_route_coming_in():
    street = Street(homes="AB")
    street.read("A", until=date(2024, 6, 12))

    assert street.doubts() == [("A", "odd_length")]


def test_an_old_account_that_was_not_brought_forward_is_told_so():
    street = Street(homes="", months=0)
    street.move_in("A", date(2018, 3, 1))
    street.last_read["A"] = OPENS
    street.read("A")
    (doubt,) = street.ledger.review()

    assert ("BroughtForward" in doubt.advice, "accept" in doubt.advice, doubt.at_stake > 0) == (True, False, True)


def test_days_or_a_meter_that_later_reads_pass_over_are_missing():
    street = Street(homes="AB")
    street.next_read("A")
    street.record("FacilityChanged", "B", date="2024-07-01", capacity_kw="5", meters=["house", "barn"])
    street.read("A")
    street.read("B")
    street.read("B", meter="house")

    assert sorted(doubt.detail for doubt in street.ledger.review()) == [
        "Meter 'barn' has no read from 2024-07-01 to 2024-08-01, and another has.",
        "No read covers 2024-06-01 to 2024-07-01, and a later one is in.",
    ]


def test_one_meter_on_two_accounts_is_doubted_on_both():
    street = Street()
    for home, meter in zip("ABCDE", ("M-17", "M-17", "M-18", "house", "house"), strict=True):
        street.read(home, meter=meter)

    assert street.doubts() == [("A", "shared_meter"), ("B", "shared_meter")]
    assert "also on account 'B'" in street.ledger.review("A")[0].detail


def test_one_account_is_reviewed_without_reading_the_town_and_its_meter_is_still_traced(monkeypatch):
    street = Street(homes=[f"H{number:03}" for number in range(200)], months=0)
    street.read("H100", meter="M-1717")
    street.ledger.bill()
    street.read("H199", meter="M-1717")
    loaded, checkpoints_of = set(), street.ledger.checkpoints_of
    monkeypatch.setattr(street.ledger, "checkpoints_of", lambda names: loaded.update(names) or checkpoints_of(names))

    assert street.doubts("H199") == [("H199", "shared_meter")]
    assert len(loaded) < 80
