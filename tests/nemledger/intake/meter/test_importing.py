import re
from decimal import Decimal

import pytest

from nemledger import Refused
from tests.nemledger.intake.meter.samples import Home, channel, feed, hourly, table, times, wh
from tests.support import interconnected, rate_book, read

SPRING = table(times("2024-02-27", "2024-05-03"))
DAY = "2024-06-03", "2024-06-04"
EAST, WEST = (
    channel(hourly(DAY[0], [n * 100] * 24), name, f"Customer/{n}/UsagePoint/{name}")
    for n, name in ((1, "east"), (2, "west"))
)


def periods(home):
    return [(str(each.start), str(each.end)) for each in home.reads]


def test_whole_calendar_months_are_stored_and_both_ends_are_reported(either_ledger):
    home = Home(either_ledger, date="2024-03-01")

    receipt = home.imports(SPRING)

    assert periods(home) == [("2024-03-01", "2024-04-01"), ("2024-04-01", "2024-05-01")]
    assert "from 2024-02-27 00:00 to 2024-03-01 00:00 are left over" in receipt.warnings[0]
    assert "from 2024-05-01 00:00 to 2024-05-03 00:00 are left over" in receipt.warnings[1]
    march = either_ledger.statements("A").statements[0]
    assert march.delivered_kwh * 1000 == sum(map(wh, range(72, 72 + 743)))


def test_read_dates_cut_the_reads_and_a_single_one_follows_the_last(home):
    home.imports(SPRING, "2024-02-28", "2024-03-27")
    home.imports(SPRING, "2024-04-26")

    assert periods(home) == [("2024-02-28", "2024-03-27"), ("2024-03-27", "2024-04-26")]
    assert home.imports(SPRING, "2024-04-26").duplicates == 1


def test_a_gap_leaves_its_read_out_and_holds_the_account_until_it_is_filled(ledger):
    home = Home(ledger, date="2024-03-01")

    receipt = home.imports(re.sub(r"2024-03-15 1[23]:00.*\n", "", SPRING))

    assert any("no readings from 2024-03-15 12:00 to 2024-03-15 14:00" in warning for warning in receipt.warnings)
    assert ledger.statements("A").hold.reason == "gap"
    again = home.imports(SPRING)
    assert (again.appended, again.duplicates, ledger.statements("A").hold) == (1, 1, None)


def test_the_same_energy_in_another_format_changes_nothing(home):
    home.imports(table(times(*DAY)), *DAY)
    reverse = channel(
        hourly(DAY[0], [n % 3 * 10_000 for n in range(24)]), "2", flowDirection=19, powerOfTenMultiplier=-3
    )

    receipt = home.imports(feed(channel(hourly(DAY[0], map(wh, range(30)))), reverse), *DAY)

    assert (receipt.appended, receipt.duplicates) == (0, 1)


def test_a_disagreement_is_shown_and_replaced_only_on_request_and_back_again(home):
    first = table(times(*DAY))
    second = first.replace(",0.137,", ",1.137,")
    home.imports(first, *DAY)
    (original,) = home.reads

    with pytest.raises(Refused, match=r"delivered_kwh is 11\.018 in the ledger and 12\.018 in the file.*--correct"):
        home.imports(second, *DAY)
    assert home.imports(second, *DAY, correct=True).appended == 1
    assert home.imports(first, *DAY, correct=True).appended == 1
    assert [each.intervals for each in home.reads] == [original.intervals]


def test_a_month_in_which_hours_give_way_to_quarters_is_stored_by_the_hour(home):
    starts = times(*DAY) + times("2024-06-04", "2024-06-05", 15)
    file = "Start,Duration,kWh\n" + "".join(f"{t:%F %R},{60 if t.day == 3 else 15},0.1\n" for t in starts)

    assert home.delivered_wh(file, "2024-06-03", "2024-06-05") == [100] * 24 + [400] * 24


def test_a_monthly_reading_is_never_split(home):
    receipt = home.imports("Month,kWh\n2024-01,300\n2024-02,200", "2024-01-01", "2024-02-15")

    assert receipt.appended == 0
    assert "from 2024-02-01 00:00 to 2024-03-01 00:00 runs over a read date" in receipt.warnings[-1]


def test_months_outside_the_accounts_service_are_left_out(ledger):
    home = Home(ledger, date="2024-04-01")

    receipt = home.imports(SPRING)

    assert periods(home) == [("2024-04-01", "2024-05-01")]
    assert "it ends on or before the interconnection, 2024-04-01" in receipt.warnings[-1]


def test_other_customers_usage_is_never_added_unasked(home):
    with pytest.raises(Refused, match=r"2 usage points.*'east', 'west'.*--usage-point"):
        home.imports(feed(EAST, WEST), *DAY)

    assert home.delivered_wh(feed(EAST, WEST), *DAY, usage_points=("west",)) == [200] * 24


def test_two_chosen_usage_points_are_two_meters_on_one_statement(ledger):
    home = Home(ledger, date=DAY[0])

    home.imports(feed(EAST, WEST), *DAY, usage_points=("east", "west"))

    assert [each.meter for each in home.reads] == ["east", "west"]
    assert ledger.statements("A").statements[0].delivered_kwh == Decimal("7.2")


def test_one_meter_is_not_billed_alone_when_the_other_has_a_gap(home):
    short = channel(hourly(DAY[0], [5] * 23), "west", "Customer/2/UsagePoint/west")

    receipt = home.imports(feed(EAST, short), *DAY, usage_points=("east", "west"))

    assert receipt.appended == 0
    assert "left out for every meter" in receipt.warnings[-1]


def test_a_meter_exchanged_at_noon_gives_one_read(home):
    file = "Meter,Start,kWh\n" + "".join(f"{'old' if t.hour < 12 else 'new'},{t:%F %R},1\n" for t in times(*DAY))

    assert home.delivered_wh(file, *DAY, usage_points=("old", "new")) == [1000] * 24


def test_an_account_that_lists_its_meters_is_told_which_one_the_file_is(ledger):
    home = Home(ledger, meters=["house", "barn"])

    with pytest.raises(Refused, match=r"'house', 'barn'.*--meter"):
        home.imports(feed(EAST), *DAY)
    assert home.would_store(feed(EAST), *DAY, meter="barn")[0].meter == "barn"


def test_the_commands(run, ledger, tmp_path):
    account = '<b>&"=1+1/../é'
    ledger.append([*rate_book(), interconnected(account), read("2024-01-01", "2024-03-01", 1, account=account)])
    (tmp_path / "usage.csv").write_text(SPRING)

    found = run(
        "inspect", "-", "--json", "--unit", "wh", "--db", "absent.db", stdin="Date,Usage\n2024-06-03,-1500"
    ).json
    assert (found["format"], found["delivered_kwh"], found["received_kwh"], found["intervals"]) == (
        "table",
        "0",
        "1.5",
        1,
    )
    assert "1,583 intervals" in run("inspect", "usage.csv").out
    assert "Would append 2 events" in run("import", "meter", "usage.csv", "--account", account, "--dry-run").out
    stored = run(
        "import", "meter", "usage.csv", "--account", account, "--read-dates", "2024-03-01, 2024-04-02", "--json"
    )
    assert (stored.json["appended"], stored.json["position"], len(stored.json["warnings"])) == (1, 5, 3)
    assert not (tmp_path / "absent.db").exists()


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["absent.csv", "--account", "A"], "cannot be read"),
        (["usage.csv", "--account", "B"], "no account 'B'"),
        (["usage.csv", "--account", "A", "--read-dates", "2024-04-01,2024-03-01"], "does not come after"),
        (["usage.csv", "--account", "A", "--read-dates", "0001-01-01,2024-03-01"], "is not a date from"),
        (["usage.csv", "--account", "A", "--read-dates", "3/1/24"], "YYYY-MM-DD"),
        (["usage.csv", "--account", "A", "--usage-point", "7"], "the file has no '7'"),
        (["usage.csv", "--account", "A", "--net-column", "Balance"], "with 'Balance'"),
    ],
)
def test_a_refused_command_writes_nothing(run, home, tmp_path, arguments, says):
    (tmp_path / "usage.csv").write_text(SPRING)

    assert says in run("import", "meter", *arguments, exits=2).err
    assert not home.reads
