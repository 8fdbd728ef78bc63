"""What callers ask, and the forms that answer them."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from nemledger import Address, DirectoryEntry, Utility
from tests.nemledger.web.desk.office import AWKWARD, Markup, text_of
from tests.support import interconnected, read

WHY = {"reason": "The customer rang"}
HOME = Address("12 Quince Row", "Sampleton", "CA", "90000")


@pytest.fixture
def office(desk_of):
    return desk_of("billing")


def stored_twice_at_once(desk, preview):
    assert preview.status_code == 200, text_of(preview)
    with ThreadPoolExecutor() as clicks:
        replies = [*clicks.map(desk.store, [preview] * 2), desk.store(preview)]
    assert ["Recorded." in text_of(reply) for reply in replies] == [True] * 3
    return replies[-1]


def kinds_after(town, position):
    return [type(each.event).__name__ for each in town.feed(position)]


@pytest.mark.parametrize("typed", ["zephyrine", "12 QUINCE", "MX-77"])
def test_a_caller_is_found_by_name_address_or_meter(town, clerk, typed):
    town.append([interconnected("C-9", rate="Domestic", meters=["MX-77"])])
    town.set_directory_entry(DirectoryEntry("C-9", "Zephyrine <i>Example</i>", HOME))

    page = clerk.get("/search", search=typed)

    assert "Zephyrine <i>Example</i> 12 Quince Row, Sampleton, CA 90000" in text_of(page)
    assert "meter MX-77" in text_of(page) and "<i>" not in page.text


def test_namesakes_are_told_apart_by_their_streets(town, clerk):
    town.set_directory_entry(DirectoryEntry("GAP-1", "Zephyrine Example", HOME))
    town.set_directory_entry(DirectoryEntry("TOU-1", "Zephyrine Example", Address("3 Medlar Way")))

    listed = text_of(clerk.get("/search", search="zephyrine"))

    assert "GAP-1 Zephyrine Example 12 Quince Row" in listed and "TOU-1 Zephyrine Example 3 Medlar Way" in listed


def test_a_name_is_changed_and_forgotten_without_touching_the_log(town, clerk, office):
    position, form = town.position(), clerk.get("/customer", account=AWKWARD)

    refused = clerk.submit(form, name="x" * 500)
    clerk.submit(form, name="Zephyrine Example", **{"mailing_address.street": "PO Box 7"})

    assert (refused.status_code, Markup(refused).forms["/customer"]["name"]) == (422, "x" * 500)
    assert town.directory_entry(AWKWARD) == DirectoryEntry(AWKWARD, "Zephyrine Example", None, Address("PO Box 7"))
    asked = office.get("/forget", account=AWKWARD)
    assert office.submit(asked).status_code == 422 and town.directory_entry(AWKWARD).name
    assert "Zephyrine" not in office.submit(asked, is_sure="on").text
    assert (town.directory_entry(AWKWARD), town.position()) == (DirectoryEntry(AWKWARD), position)


def test_times_are_shown_and_asked_for_in_the_utilitys_zone(town, clerk):
    town.set_utility(Utility(timezone="Pacific/Kiritimati"))
    last = town.feed(town.position() - 1)[0].recorded_at.astimezone(ZoneInfo("Pacific/Kiritimati"))
    long_before = last - timedelta(hours=13)

    page = clerk.get("/account", account=AWKWARD, as_of=last.date(), time=f"{last:%H:%M}")

    assert f"{last.year}, {last:%H:%M} +14." in text_of(page) and "UTC" not in text_of(page)
    assert (
        clerk.get("/account", account=AWKWARD, as_of=long_before.date(), time=f"{long_before:%H:%M}").status_code == 404
    )


def test_why_is_it_high_is_answered_on_the_bill(town, clerk):
    found = town.explain("R-401/2025-12-10").contrast

    text = text_of(clerk.get("/bill", account="R-401", date="2025-12-10"))

    assert f"Why is it low? {found.text}" in text
    assert f"True-up −${-found.change} This bill settles net use of 2,415 kWh" in text


def test_the_desk_speaks_of_accrued_charges_as_the_statement_does(clerk):
    assert "Accrued charges $35.00" in text_of(clerk.get("/account", account="GAP-1"))
    bill = text_of(clerk.get("/bill", account="R-401", date="2025-09-10"))
    assert "Why is the accrued charge" in bill and "Why is it the same?" not in bill


def test_an_old_total_never_stands_beside_new_kwh(town, clerk):
    town.append(town.draft_read_correction("B-101/2025-01-10", delivered_kwh=7777, reason="Read again"))
    was = next(each.statement for each in town.bills("B-101").bills if str(each.read_date) == "2025-01-10")
    now = next(each for each in town.statements("B-101").statements if each.end == was.end)

    text = text_of(clerk.get("/account", account="B-101"))

    assert f"10 Jan 2025 ${was.total} {was.delivered_kwh} " in text
    assert f"After the next run , 10 Jan 2025 ${now.total:,} 7,777 " in text


def test_a_returned_payment_and_its_fee_show_in_the_running_balance(town, office):
    owed = town.bills("TOU-1").balance + Decimal("12.86")
    (link,) = [each for each in Markup(office.get("/balance", account="TOU-1")).links if "/returned" in each]

    stored_twice_at_once(office, office.submit(office.get(link), amount="$25"))

    page = office.get("/balance", account="TOU-1")
    assert f"Returned payment fee +$25.00 ${owed + 25}" in text_of(page)
    assert f": Returned by the bank +$12.86 ${owed}" in text_of(page)
    assert "/returned" not in page.text


@pytest.mark.parametrize(("path", "kind"), [("/fee", "FeeCharged"), ("/refund", "RefundPaid")])
def test_a_fee_and_a_refund_raise_the_balance_once(town, office, path, kind):
    position, balance = town.position(), town.bills("S-201").balance

    preview = office.submit(office.get(path, account="S-201"), amount="15", label="Reconnection", **WHY)
    stored_twice_at_once(office, preview)

    assert "outside any bill +$15.00" in text_of(preview)
    assert (kinds_after(town, position), town.bills("S-201").balance - balance) == ([kind], 15)


def test_a_missing_read_is_offered_for_the_gap_and_lifts_the_hold(town, office):
    position, form = town.position(), office.get("/missing-read", account="GAP-1")
    offered = Markup(form).forms["/missing-read"]

    preview = office.submit(form, delivered_kwh="1,200", received_kwh="0", **WHY)
    stored_twice_at_once(office, preview)

    assert (offered["start"], offered["end"]) == ("2024-11-01", "2024-12-01")
    assert "The hold from 1 Nov 2024 is lifted" in text_of(preview)
    assert (kinds_after(town, position), town.statements("GAP-1").hold) == (["MeterRead"], None)


def test_a_missing_read_asks_for_the_registers_that_the_rate_needs(town, office):
    form = office.get("/missing-read", account="TOU-1")
    registers = {name: "10" for name in Markup(form).forms["/missing-read"] if name.endswith("_kwh")}

    office.store(office.submit(form, **registers, **WHY))

    latest = town.statements("TOU-1").statements[-1]
    assert (str(latest.end), latest.delivered_kwh, latest.received_kwh) == ("2024-12-01", 20, 20)


def with_dials(town):
    dials = [
        {"register": "delivered", "previous": 9800, "current": 9990, "digits": 4, "multiplier": 2},
        {"register": "received", "previous": 100, "current": 150, "digits": 4, "multiplier": 2},
    ]
    town.append(
        [
            interconnected("D", "2025-01-01", rate="Domestic"),
            read("2025-01-01", "2025-02-01", 380, 100, "D", dials=dials),
        ]
    )


@pytest.mark.parametrize(("path", "prefix", "day"), [("/missing-read", "", "end"), ("/move", "meter1.", "date")])
def test_a_read_is_typed_as_the_dials_show_it(town, office, path, prefix, day):
    with_dials(town)
    form, typed = office.get(path, account="D"), WHY | {day: "2025-03-01", f"{prefix}readings.delivered": "0190"}

    assert "Received, reading: it is missing" in text_of(office.submit(form, **typed))
    assert "runs backwards" in text_of(office.submit(form, **typed, **{f"{prefix}readings.received": "140"}))
    stored_twice_at_once(office, office.submit(form, **typed, **{f"{prefix}readings.received": "210"}))

    latest = town.statements("D").statements[-1]
    assert (latest.delivered_kwh, latest.received_kwh) == (400, 120)
    assert [(dial.previous, dial.current) for dial in town.customer_generator("D").reads[-1].dials] == [
        (9990, 190),
        (150, 210),
    ]


def test_a_move_closes_one_account_and_opens_the_next_in_the_same_home(town, office):
    town.append([
        interconnected("OUT", "2025-01-01", rate="Domestic", meters=["M1", "M2"]),
        *(read("2025-01-01", "2025-02-01", 0, 100, "OUT", meter=meter, id=meter) for meter in ("M1", "M2")),
    ])  # fmt: skip
    town.set_directory_entry(DirectoryEntry("OUT", "Zephyrine Example", HOME))
    final = {f"meter{number}.{figure}": "20" for number in (1, 2) for figure in ("delivered_kwh", "received_kwh")}
    typed = final | WHY | {"date": "2025-02-14", "mailing_address.street": "PO Box 7", "name": "Newcomer Example"}
    position, form = town.position(), office.get("/move", account="OUT")

    assert "exists already" in text_of(office.submit(form, new_account="GAP-1", **typed))
    half_a_read = office.submit(form, new_account="IN", **typed | {"meter2.received_kwh": ""})
    assert [given["name"] for _, given in Markup(half_a_read).elements if "aria-invalid" in given] == [
        "meter2.received_kwh"
    ]
    stored_twice_at_once(office, office.submit(form, new_account="IN", **typed))

    assert kinds_after(town, position) == ["MeterRead", "MeterRead", "Terminated", "Interconnected"]
    assert town.statements("OUT").statements[-1].true_up.surplus_kwh == 200
    opened = town.history("IN")[0].event
    assert (str(opened.date), opened.meters, opened.capacity_kw) == ("2025-02-14", ("M1", "M2"), 3)
    assert town.directory_entry("IN") == DirectoryEntry("IN", "Newcomer Example", HOME)
    assert town.directory_entry("OUT").mail_to == Address("PO Box 7")


def test_a_move_out_without_its_final_read_warns_of_the_hold(office):
    preview = office.submit(office.get("/move", account="R-401"), date="2025-12-24", **WHY)

    assert "Afterwards the account is held from 10 Dec 2025" in text_of(preview)
