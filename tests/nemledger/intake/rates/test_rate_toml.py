import io
import re
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nemledger import NotFound, Refused
from nemledger.intake.rates.rate_toml import read_rate_toml
from tests.support import interconnected, rate_book, read

RATE = """rate = "R"
effective = 2024-01-01

[[fixed]]
label = "Cargo básico"
amount = 10.00

[[seasons]]
[[seasons.periods]]
name = "peak"
weekday_hours = [[16, 21]]
tiers = [{ price = 0.30 }]

[[seasons.periods]]
name = "off"
tiers = [{ up_to_kwh = 500, price = 0.10 }, { price = 0.20 }]
"""
BOOK = """
[[programs]]
program = "hill"
based_on = "stockton"
rules = { cap_kw = false, needs_w9 = false }

[[amendments]]
program = "hill"
effective = 2025-01-01
rules.max_kw = 500

[[prices]]
program = "hill"
effective = 2024-01-01
surplus_candidates = { Wholesale = 0.04 }

[[peaks]]
program = "hill"
effective = 2024-01-01
peak_kw = 40_000
"""
DEARER = RATE.replace("0.10", "0.11")


def typed(text, encoding="utf-8"):
    return io.BytesIO(text.encode(encoding))


def events(text, **options):
    return [draft.event for draft in read_rate_toml(typed(text), **options).drafts]


def test_a_utility_starts_from_one_file_and_importing_it_again_changes_nothing(either_ledger):
    first, again = (either_ledger.import_rate(typed(RATE + BOOK)) for _ in range(2))
    rules = first.events[0].rules

    assert (first.appended, again.appended, again.duplicates, again.position) == (5, 0, 5, 5)
    assert rules.given() == {"cap_kw": None, "needs_w9": False}
    assert first.events[2].surplus_candidates == {"Wholesale": Decimal("0.04")}


@pytest.mark.parametrize(
    ("written", "hours"),
    [('["16:00", "21:00"]', (16, 21)), ('["4 PM", "12 AM"]', (16, 24)), ("[16:00:00, 21]", (16, 21))],
)
def test_hours_may_be_written_as_on_a_clock(written, hours):
    (event,) = events(RATE.replace("[16, 21]", written))

    assert event.schedule.seasons[0].periods[0].weekday_hours == (hours,)


def test_a_period_starts_on_the_hour():
    with pytest.raises(Refused, match="Write a whole hour from 0 to 24"):
        events(RATE.replace("[16, 21]", '["16:30", 21]'))


def test_decimals_are_read_as_typed():
    (event,) = events(RATE.replace("0.30", "0.123456789012345678"))

    assert str(event.schedule.seasons[0].periods[0].tiers[0].price) == "0.123456789012345678"


def test_the_id_depends_on_the_content_and_not_on_its_spelling(ledger):
    def id_of(text):
        return ledger.import_rate(typed(text), dry_run=True).events[0].id

    assert id_of(RATE) == id_of('tiers_per = "month"\n' + RATE.replace("0.10", '"0.1000"')) != id_of(DEARER)


def test_a_rate_that_was_appended_as_json_is_a_duplicate(ledger):
    ledger.append(rate_book(schedule={"seasons": [{"periods": [{"name": "all", "tiers": [{"price": "0.2"}]}]}]}))
    text = '[schedule]\nseasons = [{ periods = [{ name = "all", tiers = [{ price = 0.20 }] }] }]'

    assert ledger.import_rate(typed(text), rate="R", effective=date(2000, 1, 1)).duplicates == 1


def test_a_different_schedule_needs_correct_and_correcting_back_works(ledger):
    ledger.import_rate(typed(RATE + BOOK))
    tou = {"peak": {"delivered_kwh": 0, "received_kwh": 0}, "off": {"delivered_kwh": 100, "received_kwh": 0}}
    ledger.append([interconnected(program="hill"), read("2024-01-01", "2024-02-01", tou=tou)])

    with pytest.raises(Refused, match=r"periods\[1\].tiers\[0\].price was 0.1 and is now 0.11.*--correct"):
        ledger.import_rate(typed(DEARER))
    totals = []
    for text in (DEARER, DEARER, RATE, DEARER):
        appended = ledger.import_rate(typed(text), correct=True).appended
        totals.append((appended, str(ledger.statements("A").statements[0].total)))

    assert totals == [(1, "21.00"), (0, "21.00"), (1, "20.00"), (1, "21.00")]


@pytest.mark.parametrize(
    ("old", "new"), [("cap_kw = false", "cap_kw = 9"), ("= 500", "= 400"), ("0.04", "0.05"), ("40_000", "9")]
)
def test_programs_amendments_prices_and_peaks_are_corrected_in_the_same_way(ledger, old, new):
    ledger.import_rate(typed(BOOK))

    with pytest.raises(Refused, match="--correct"):
        ledger.import_rate(typed(BOOK.replace(old, new)))
    (event,) = ledger.import_rate(typed(BOOK.replace(old, new)), correct=True).events

    assert event.replaces is not None


def test_prices_of_one_date_stand_together_unless_they_set_the_same_price(ledger):
    ledger.import_rate(typed(BOOK))
    prices = '[prices]\nprogram = "hill"\neffective = 2024-01-01\n'

    assert ledger.import_rate(typed(prices + "program_fee = 3")).appended == 1
    with pytest.raises(Refused, match=r"surplus_rate was not given and is now 0\.03"):
        ledger.import_rate(typed(prices + "surplus_rate = 0.03"))
    with pytest.raises(Refused, match="twice, and differently"):
        ledger.import_rate(typed(BOOK + prices.replace("[prices]", "[[prices]]") + "surplus_rate = 0.03"), correct=True)


def test_a_voided_rate_stays_out_until_correct_puts_it_back(ledger):
    for attempt in range(2):
        (event,) = ledger.import_rate(typed(RATE), correct=True).events
        ledger.append([{"type": "Voided", "id": f"void-{attempt}", "voids": event.id}])
        again = ledger.import_rate(typed(RATE))

        assert (again.appended, ledger.rates()) == (0, [])
        assert "no longer in force" in again.warnings[0]


def test_a_fault_that_only_the_ledger_can_see_names_its_line_and_stores_nothing(ledger):
    with pytest.raises(Refused, match="line 17, program: the ledger has no program 'hil'"):
        ledger.import_rate(typed(RATE + '[[peaks]]\nprogram = "hil"\neffective = 2024-01-01\npeak_kw = 5'))

    assert ledger.position() == 0


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("10.00", "10,00", "line 6: .*with a point"),
        ("10.00", "$10", "line 6: .*no unit"),
        ("10.00", '"1,000"', r"line 6, fixed\[0\].amount: '1,000' is not valid"),
        ("10.00", "nan", "line 6, .*not a number"),
        ("10.00", "1e99999999999999999999", "absurd size"),
        ('"off"', "“off”", "line 15: .*straight quotes"),
        ('"off"', "off", "line 15: .*Put text in quotes"),
        ("2024-01-01", "03/04/2024", "line 2: .*YYYY-MM-DD"),
        ("2024-01-01", '"03/04/2024"', "line 2, effective: .*YYYY-MM-DD"),
        ("[[seasons]]", "[[seasons]]\nfrom = 06-01", "line 9: .*in quotes"),
        ("[[seasons]]", "[seasons]", "line 8, seasons: .*double brackets"),
        ("[[fixed]]", "[[fixd]]", "line 4, fixd: .*Did you mean 'fixed'"),
        ("up_to_kwh", "up_to", r"line 16, seasons\[0\].periods\[1\].tiers\[0\].up_to: .*Did you mean 'up_to_kwh'"),
        ("[[16, 21]]", "[[21, 6]]", "line 11, .*passes midnight"),
        ("amount = 10.00", "amount = 10\nminimum = 5", "line 7, .*above the file's first table"),
        ("amount = 10.00", "amount = 10\nAmount = 5", "given twice"),
        ('rate = "R"', "", "rate: it is missing. Pass --rate"),
        pytest.param(RATE, "# nothing", "holds no rate", id="empty"),
        pytest.param(RATE, "a." * 200_000 + "a = 1", "over 16 parts", id="endless key"),
        pytest.param(RATE, "a = " + "[" * 100_000, "nested without end", id="endless brackets"),
        pytest.param(RATE, "#" * (2**20 + 1), "over 1 MiB", id="vast"),
    ],
)
def test_a_slip_is_refused_with_its_place_and_cure(old, new, said):
    with pytest.raises(Refused, match=said):
        events(RATE.replace(old, new))


def test_flags_fill_in_what_the_file_leaves_out_and_may_not_contradict_it():
    flags = {"rate": "R", "effective": date(2024, 1, 1)}

    assert events(RATE.split("\n", 2)[2], **flags) == events(RATE, **flags) == events(RATE)
    with pytest.raises(Refused, match="the file says 'R', and --rate says 'S'"):
        events(RATE, rate="S")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\n\n"])
def test_however_it_was_saved_it_gives_the_same_event(encoding, line_end):
    text = re.sub(r"amount|seasons", lambda key: key[0].upper(), RATE).replace("\n", line_end)

    assert [draft.event for draft in read_rate_toml(typed(text, encoding)).drafts] == events(RATE)


def test_a_dry_run_shows_the_sheet_and_creates_no_ledger(run, tmp_path):
    shown = run("import", "rate", "-", "--dry-run", stdin=RATE).out

    assert "weekdays 16:00-21:00" in shown and "Would append 1 event" in shown
    assert not (tmp_path / "ledger.db").exists()


def test_rates_shows_versions_in_order_and_as_they_were(run, ledger):
    name = '<b>&"=1+1/../é'
    for text, day in ((DEARER, "2025-01-01"), (RATE, "2024-01-01")):
        body = text.split("\n", 2)[2].replace("básico", r"\u001b[2J")
        run("import", "rate", "-", "--rate", name, "--effective", day, stdin=body)

    versions = run("rates", name, "--json").json["versions"]
    earlier = run("rates", name, "--as-of", 1).out

    assert [(v["effective"], v["until"]) for v in versions] == [("2024-01-01", "2025-01-01"), ("2025-01-01", None)]
    assert "$0.11" in earlier and "$0.10" not in earlier and "\x1b" not in earlier
    assert re.search(rf"{re.escape(name)} +2 +2024-01-01 +2025-01-01", run("rates").out)
    with pytest.raises(NotFound, match="no rate"):
        ledger.rates(name, as_of=0)


def test_the_sheet_shows_every_kind_of_charge(run):
    head = """minimum = 0.5
minimum_per = "day"
annual_minimum = 200
riders = [{ label = "Tax", percent = 6.5, on = "all" }, { label = "Refund", per_kwh = -0.004 }]
"""
    more = """[[seasons.demand]]
label = "Demand"
weekend_hours = [[8, 12]]
window_minutes = 30
tiers = [{ up_to_kw = 5, price = 0 }, { price = 9 }]
[[fixed]]
label = "Access"
by = "service_amps"
bands = [{ up_to = 100, amount = 4 }, { amount = 8 }]
"""
    shown = " ".join(run("import", "rate", "-", "--dry-run", stdin=head + RATE + more).out.split())

    for row in (
        "Access over 100 amps of service $8.00 per month",
        "Minimum charge $0.50 per day Annual minimum $200.00 per year",
        "Demand weekends 08:00-12:00, averaged over 30 minutes; over 5 kW $9.00 per kW",
        "Tax 6.5% of the charges, program charges and riders above Refund -$0.004 per billed kWh",
    ):
        assert row in shown


PIECES = [
    "",
    "[",
    "]",
    "{}",
    "[]",
    "=",
    '"',
    "\n",
    "\0",
    ".",
    "inf",
    "1e400",
    "true",
    "12:00:00",
    "2024-01-01T00:00:00",
]


@settings(max_examples=400)
@given(st.randoms(use_true_random=False), st.integers(1, 3))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(random, slips):
    words = re.findall(r'"[^"]*"|[\w.-]+|.|\n', RATE + BOOK)
    for _ in range(slips):
        words[random.randrange(len(words))] = random.choice(random.choice([PIECES, words]))

    try:
        assert events("".join(words))
    except Refused as refused:
        assert all(problem.message and problem.cure for problem in refused.problems)
