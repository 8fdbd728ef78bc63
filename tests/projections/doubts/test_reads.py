from datetime import date
from decimal import Decimal

import pytest

from tests.projections.doubts.street import HOMES, Street
from tests.support import read

JULY = date(2024, 7, 1)


@pytest.mark.parametrize("homes", ["A", HOMES])
@pytest.mark.parametrize(
    ("kwh", "check"),
    [
        ((6300, 250), "unusual_use"),
        ((63, 250), "unusual_use"),
        ((41630, 250), "unusual_use"),
        ((0, 250), "unusual_use"),
        ((630, 25), "unusual_exports"),
        ((630, 1250), "unusual_exports"),
        ((630, 2500), "impossible_exports"),
        ((630, 0), "exports_stopped"),
        ((250, 630), "swapped_channels"),
        ((1260, 560), "wrong_multiplier"),
        ((63, 25), "wrong_multiplier"),
        ((0, 0), "stuck_meter"),
        ((608, 262), "stuck_meter"),
    ],
)
def test_a_mistaken_read_is_doubted_with_neighbours_or_without(homes, kwh, check):
    street = Street(homes=homes)
    street.month(A=kwh)

    assert street.doubts() == street.doubts("A") == [("A", check)]


def test_a_doubt_gives_its_figures_and_the_most_dollars_come_first():
    street = Street()
    street.month(A=(60, 250), D=(6300, 250))
    first, second = street.ledger.review()

    assert (first.event, first.date, second.account) == ("D-2024-07-01", JULY, "A")
    assert first.detail == (
        "2024-06-01 to 2024-07-01: 6,300 kWh delivered is 10 times the account's usual use: "
        "3 of its other reads and the neighbours' in the same weeks suggest about 598 kWh."
    )
    assert first.at_stake == (6300 - 598) * Decimal("0.20")


def test_a_heat_wave_excuses_the_whole_street_but_not_one_home():
    hot, alone = Street(), Street()
    hot.month(**dict.fromkeys(HOMES, (1900, 250)))
    alone.month(A=(1900, 250))

    assert (hot.doubts(), alone.doubts()) == ([], [("A", "unusual_use")])


@pytest.mark.parametrize("kwh", [(6000, 250), (60, 25), (600, 25), (1250, 540), (600, 0)])
def test_a_file_that_is_wrong_throughout_is_no_weather(kwh):
    street = Street()
    street.month(**dict.fromkeys(HOMES, kwh))

    assert [home for home, _ in street.doubts()] == list(HOMES)


def test_a_file_whose_columns_are_swapped_throughout_is_no_weather():
    street = Street(months=0)
    usual = dict(zip(HOMES, ((600, 300), (500, 280), (900, 250), (300, 700), (250, 520)), strict=True))
    for more in range(3):
        street.month(**{home: (delivered + more, received) for home, (delivered, received) in usual.items()})
    street.month(**{home: kwh[::-1] for home, kwh in usual.items()})

    assert sorted(street.doubts()) == [(home, "swapped_channels") for home in HOMES]


def test_a_mistake_among_months_that_were_never_billed_is_the_only_doubt():
    street = Street(months=0)
    for unusual in ({"A": (6000, 250)}, {}, {"B": (60, 250)}, {}, {}):
        street.month(**unusual)

    assert [doubt.event for doubt in street.ledger.review()] == ["A-2024-04-01", "B-2024-06-01"]


@pytest.mark.parametrize("month", range(3))
def test_of_three_reads_the_two_that_agree_are_right(month):
    street = Street(homes="A", months=0)
    for each in range(3):
        street.month(**{"A": (6000, 250)} if each == month else {})

    assert [doubt.date.month for doubt in street.ledger.review()] == [4 + month]


def test_a_first_read_is_held_against_the_neighbours():
    street = Street()
    street.move_in("F", date(2024, 6, 1))
    street.move_in("G", date(2024, 6, 1))
    street.month(F=(6300, 250), G=(1500, 10))

    assert street.doubts() == [("F", "unusual_use")]


@pytest.mark.parametrize("kwh", [(1900, 250), (600, 0), (0, 0)])
def test_a_change_that_was_accepted_may_last(kwh):
    street = Street()
    street.month(A=kwh)
    street.ledger.accept(["A-2024-07-01"], reason="The customer confirms it")
    street.month(A=(kwh[0] * 21 // 20, kwh[1]))

    assert street.doubts() == []


@pytest.mark.parametrize("odd", [(0, 0), (20, 5)])
def test_an_accepted_read_is_no_yardstick_by_itself(odd):
    street = Street(homes="A", months=0)
    street.month(A=odd)
    street.ledger.accept(["A-2024-04-01"], reason="The house stood empty")
    street.month()

    assert street.doubts() == []


def test_a_meter_that_stays_stuck_is_doubted_again_unless_someone_looked():
    street = Street()
    street.month(A=(0, 0))
    street.ledger.bill()
    street.month(A=(0, 0))

    assert street.doubts() == [("A", "stuck_meter")]


@pytest.mark.parametrize("kwh", [(2900, 250), (600, 0), (0, 0)])
def test_what_happened_in_the_same_month_last_year_is_a_season(kwh):
    street = Street(homes="A")
    for month in range(12):
        street.month(**{} if month else {"A": kwh})
    street.ledger.bill()
    street.month(A=kwh)

    assert street.doubts() == []


def test_a_home_that_never_exported_has_not_stopped():
    street = Street(months=0)
    for delivered in (600, 640, 590, 610):
        street.month(A=(delivered, 0))

    assert street.doubts() == []


def test_a_larger_array_may_export_more():
    street = Street()
    street.record("FacilityChanged", date="2024-06-01", capacity_kw="15")
    street.month(A=(400, 1500))

    assert street.doubts() == []


@pytest.mark.parametrize(("until", "is_odd"), [("06-16", True), ("06-26", False), ("07-06", False), ("07-16", True)])
def test_a_read_of_an_odd_length(until, is_odd):
    street = Street(homes="A")
    street.read("A", until=date.fromisoformat(f"2024-{until}"))

    assert street.doubts() == [("A", "odd_length")] * is_odd


def test_a_move_makes_two_short_reads_and_no_doubt():
    street, moved = Street(meters=None), date(2024, 6, 9)
    street.read("A", until=moved, meter="M-17")
    street.record("Terminated", date=str(moved))
    street.move_in("F", moved)
    street.read("F", until=JULY, meter="M-17")
    street.month(A=None, F=None)

    assert street.doubts() == []


def test_the_second_estimate_in_a_row_is_doubted():
    street = Street(homes="A")
    street.read("A", 608, 262, quality="estimated")
    assert street.doubts() == []

    street.ledger.bill()
    street.read("A", quality="estimated")
    assert street.doubts() == [("A", "estimates_in_a_row")]


@pytest.mark.parametrize(
    ("dial", "says"),
    [
        ({"previous": 1600, "current": 2200}, None),
        ({"previous": 0, "current": 600, "serial": "NEW-2"}, None),
        ({"previous": 1700, "current": 2300}, "starts at 1,700, and the read before left it at 1,600"),
        ({"previous": 1600, "current": 1660, "multiplier": 10}, "multiplier changes from 1 to 10"),
        ({"previous": 1600, "current": 1590, "digits": 4}, "most of a turn of the dial, 9,990 kWh"),
        ({"previous": 1600, "current": 2260}, "The delivered dial counted 660 kWh, and the read says 600 kWh"),
    ],
)
def test_dials_must_join_up_unless_the_meter_was_exchanged(dial, says):
    street = Street(homes="A")
    street.read("A", 600, dials=[{"register": "delivered", "previous": 1000, "current": 1600}])
    street.read("A", 600, dials=[{"register": "delivered", **dial}])

    told = " ".join(doubt.detail for doubt in street.ledger.review())
    assert says in told if says else not told


def two_meters(street, house, other, name="barn"):
    first = street.next_read("A", *house, meter="house")
    second = first | {"id": f"{name}-{first['end']}", "meter": name}
    street.ledger.append([first, second | {"delivered_kwh": other[0], "received_kwh": other[1]}])


def test_each_meter_is_held_against_its_own_past():
    street = Street(homes="A", months=0, meters=["house", "barn"])
    for month in range(3):
        two_meters(street, (2000 + month, 250), (40 + month, 0))
    assert street.doubts() == []

    two_meters(street, (2010, 250), (430, 0))
    assert [doubt.event for doubt in street.ledger.review()] == ["barn-2024-07-01"]


def test_a_production_meter_is_no_export_meter_and_can_stop_too():
    street = Street(homes="A", months=0, production_meter="roof")
    for month in range(3):
        two_meters(street, (600 + month, 250), (0, 800 + month), "roof")
    assert street.doubts() == []

    two_meters(street, (610, 250), (0, 0), "roof")
    assert [doubt.event for doubt in street.ledger.review()] == ["roof-2024-07-01"]


def test_a_second_meter_that_turns_up_is_doubted():
    street = Street(homes="A", months=0)
    street.read("A", meter="house")
    two_meters(street, (610, 250), (610, 250), "House")

    assert [(doubt.event, doubt.check) for doubt in street.ledger.review()] == [("House-2024-05-01", "unlisted_meter")]


@pytest.mark.parametrize(("kwh", "doubts"), [((0, 180), []), ((0, 0), []), ((2600, 0), [("A", "unusual_use")])])
def test_a_net_may_pass_through_zero(kwh, doubts):
    street = Street(homes="A", months=0)
    for each in ((300, 0), (260, 0), (90, 0), kwh):
        street.read("A", *each, net_only=True)

    assert street.doubts() == doubts


def test_a_correction_that_revises_no_bill_is_not_waiting_for_one():
    street = Street(homes="A")
    street.read("A", 6300, 250)
    street.ledger.bill()
    street.ledger.append(
        [read("2024-06-01", "2024-07-01", 6300, 250, id="named", meter="M-1", replaces="A-2024-07-01")]
    )

    assert street.doubts() == []


def test_intervals_in_the_wrong_unit_are_doubted():
    street = Street(homes="A")
    street.read("A", intervals={"minutes": 60, "delivered_wh": [8400] * 720, "received_wh": [350] * 720})

    assert street.doubts() == [("A", "unusual_use")]


@pytest.mark.parametrize("months", [3, 30])
def test_a_correction_is_doubted_until_it_has_revised_its_bill(months):
    street = Street(months=months)
    street.ledger.append([read("2024-04-01", "2024-05-01", 5800, 247, id="again", replaces="A-2024-05-01")])
    assert [doubt.event for doubt in street.ledger.review()] == ["again"]

    street.ledger.bill()
    assert street.doubts() == []
