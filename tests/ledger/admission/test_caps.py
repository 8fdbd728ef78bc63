"""Stockton's 100 kW, which spans accounts."""

import pytest

from tests.office import refusal_of
from tests.support import interconnected, rate_book


@pytest.fixture
def port(either_ledger):
    either_ledger.append([*rate_book(), interconnected("A", "2020-01-01", capacity_kw="80")])
    return either_ledger


def leaves(day, **fields):
    return {"type": "Terminated", "id": f"off-{day}", "account": "A", "date": day, **fields}


def applies(account, day, kw, **fields):
    return interconnected(account, day, capacity_kw=kw, **fields)


def test_the_line_that_crosses_the_cap_is_the_one_refused(port):
    message = refusal_of(port.append, [applies("B", "2021-01-01", "20"), applies("C", "2021-01-01", "0.1")])

    assert message.startswith("line 2, capacity_kw: stockton would have 100.1 kW")
    assert "line 1" not in message


def test_a_waiver_admits_one_applicant_who_then_counts(port):
    port.append([applies("B", "2021-01-01", "10"), applies("C", "2021-01-01", "50", waiver="Council motion")])

    assert "141 kW" in refusal_of(port.append, [applies("D", "2021-01-01", "1")])


def test_back_dating_gains_no_room(port):
    assert "on 2020-01-01" in refusal_of(port.append, [applies("B", "2019-01-01", "30")])


def test_a_termination_frees_room_from_its_date_even_later_in_the_batch(port):
    assert "110 kW" in refusal_of(port.append, [applies("B", "2021-12-31", "30"), leaves("2022-01-01")])
    assert port.append([applies("B", "2022-01-01", "100"), leaves("2022-01-01")]).appended == 2


def test_voiding_or_moving_a_termination_needs_the_room_back(port):
    port.append([leaves("2022-01-01"), applies("B", "2022-06-01", "30")])
    voiding = {"type": "Voided", "id": "v", "account": "A", "voids": "off-2022-01-01"}

    assert "110 kW" in refusal_of(port.append, [voiding])
    assert "110 kW" in refusal_of(port.append, [leaves("2022-06-02", replaces="off-2022-01-01")])
    assert port.append([leaves("2022-06-01", replaces="off-2022-01-01")], dry_run=True).appended == 1
    assert port.append([voiding | {"waiver": "Entered in error"}]).appended == 1


def test_only_an_enlargement_is_checked(port):
    port.append([applies("B", "2020-01-01", "50", waiver="Council motion")])
    change = {"type": "FacilityChanged", "id": "f", "account": "A", "date": "2021-01-01"}

    assert "131 kW" in refusal_of(port.append, [change | {"capacity_kw": "81"}])
    assert port.append([change | {"capacity_kw": "70"}]).appended == 1


def test_an_unchecked_percentage_warns(port):
    assert "no PeakDemandDeclared" in port.append([applies("B", "2021-01-01", "1")]).warnings[0]

    port.append(
        [{"type": "PeakDemandDeclared", "id": "p", "program": "stockton", "effective": "2021-01-01", "peak_kw": 9000}]
    )
    assert port.append([applies("C", "2021-01-01", "1")]).warnings == ()


def test_the_cap_still_binds_after_a_rebuild(port):
    port.rebuild()

    assert "101 kW" in refusal_of(port.append, [applies("B", "2021-01-01", "21")])


def resized(day, kw, **fields):
    return {"type": "FacilityChanged", "id": f"f-{day}", "account": "B", "date": day, "capacity_kw": kw, **fields}


@pytest.mark.parametrize("order", [1, -1])
def test_in_one_batch_each_event_answers_for_its_own_kw(port, order):
    shrinks = [applies("B", "2021-01-01", "50", waiver="Council motion"), resized("2021-06-01", "40")]
    grows = [applies("B", "2021-01-01", "10"), resized("2021-06-01", "40", waiver="Council motion")]

    assert port.append(shrinks[::order], dry_run=True).appended == 2
    assert port.append(grows[::order], dry_run=True).appended == 2


def test_a_waived_enlargement_does_not_excuse_another_applicant(port):
    batch = [
        applies("B", "2021-01-01", "15"),
        applies("C", "2022-01-01", "15"),
        resized("2021-06-01", "16", waiver="Yes"),
    ]

    assert refusal_of(port.append, batch).startswith("line 2, capacity_kw")


def test_a_back_dated_change_cannot_shrink_an_applicant(port):
    batch = [applies("B", "2021-01-01", "900"), resized("2019-01-01", "1")]

    assert "before the interconnection" in refusal_of(port.append, batch)
