"""Whose meter a file is."""

from datetime import date

import pytest

from nemledger import Refused
from tests.nemledger.intake.meter.samples import Home, cmep, stream, times
from tests.support import interconnected, rate_book

DAY = "2024-06-03", "2024-06-04"


def town(ledger, *more, **meters):
    ledger.append([*rate_book(), *(interconnected(name, meters=own or None) for name, own in meters.items()), *more])


def day_of(meter, kwh=1, after=0):
    return cmep("KWH", [kwh] * 24, meter=meter, after=after) + cmep("GKWH", [0] * 24, meter=meter, after=after)


def imported(ledger, file, account=None, dates=DAY, **options):
    receipt = ledger.import_meter(
        stream(file), account, read_dates=map(date.fromisoformat, dates), dry_run=True, **options
    )
    reads = {
        (read.account, read.meter, read.start.day): sum(read.intervals.delivered_wh) // 24_000
        for read in receipt.would_store
    }
    return reads, " ".join(receipt.warnings)


def rows(header, *leads):
    return f"{header},Start,Import kWh,Export kWh\n" + "".join(
        f"{lead},{t:%F %R},1,0\n" for lead in leads for t in times(*DAY)
    )


def test_each_meter_goes_to_the_account_that_lists_it(either_ledger):
    town(either_ledger, A=["M1"], B=["M2", "007"], C=["M4"])
    file = day_of("M1", 1) + day_of("M2", 2) + day_of("7", 3) + day_of("M9", 9)

    reads, warnings = imported(either_ledger, file)

    assert reads == {("A", "M1", 3): 1, ("B", "M2", 3): 2, ("B", "007", 3): 3}
    assert "listed by no account, 1 of the file's 4 meters: 'M9'" in warnings
    assert imported(either_ledger, file, "A") == ({("A", "M1", 3): 1}, "")


def test_a_name_with_zeros_is_its_exact_owners_alone(ledger):
    town(ledger, A=["555"], B=["00555"])

    assert imported(ledger, day_of("00555"))[0] == {("B", "00555", 3): 1}


def test_the_command_needs_no_account_and_stores_nothing_twice(run, ledger, tmp_path):
    town(ledger, A=["M1"], B=["M2"])
    (tmp_path / "town.dat").write_text(day_of("M1") + day_of("M2") + day_of("M2", after=24) + day_of("M1", after=24))

    first, again = (run("import", "meter", "town.dat", "--read-dates", ",".join(DAY), "--json").json for _ in range(2))

    assert (first["appended"], again["appended"], again["duplicates"]) == (2, 0, 2)
    assert [warning[:35] for warning in first["warnings"]] == ["Accounts 'A', 'B': The readings fro"]


def test_a_meter_that_moved_is_each_accounts_for_its_own_days(ledger):
    moves = [
        {"type": "FacilityChanged", "id": name, "account": name, "date": DAY[1], "meters": [meter], "capacity_kw": "3"}
        for name, meter in (("A", "M2"), ("B", "M1"))
    ]
    town(ledger, *moves, A=["M1"], B=["M2"])
    file = "".join(day_of(meter, kwh, after) for meter, kwh in (("M1", 1), ("M2", 2)) for after in (0, 24))

    assert imported(ledger, file, dates=(*DAY, "2024-06-05"))[0] == {
        ("A", "M1", 3): 1, ("B", "M2", 3): 2, ("A", "M2", 4): 2, ("B", "M1", 4): 1,
    }  # fmt: skip
    assert imported(ledger, file, dates=(DAY[0], "2024-06-05"))[0] == {}


def test_an_exchanged_meter_gives_one_read_and_two_that_run_together_never_do(ledger):
    exchange = {"type": "FacilityChanged", "id": "x", "account": "A", "date": DAY[1], "capacity_kw": "3"}
    town(ledger, exchange | {"meters": ["M2"]}, A=["M1"], B=["M3", "M4"])
    file = day_of("M1") + day_of("M2", 2, after=24) + day_of("M3") + day_of("M4", after=24)

    assert imported(ledger, file, dates=(DAY[0], "2024-06-05"))[0] == {("A", "M1", 3): 3}


def test_a_meter_that_two_accounts_list_is_billed_to_neither(ledger):
    town(ledger, A=["M1"], B=["M1"])

    reads, warnings = imported(ledger, day_of("M1"))

    assert not reads and "account 'B' lists meter 'M1' in those days too" in warnings


def test_a_table_may_name_the_accounts(ledger):
    town(ledger, A=[], B=[])

    assert imported(ledger, rows("Account", "A", "B"))[0] == {("A", None, 3): 1, ("B", None, 3): 1}
    with pytest.raises(Refused, match=r"no account lists any of the file's meters: 'M1'.*--account"):
        imported(ledger, day_of("M1"))


@pytest.mark.parametrize(
    ("file", "says"),
    [
        (rows("Account", "B-2"), "of account 'B-2', and it is imported for 'A-1'"),
        (rows("Account", "A-7"), "of account 'A-7'"),
        (day_of("M2"), "of meter 'M2', which account 'B-2' lists"),
        (day_of("M3"), "of meter 'M3', and the account has 'M1'"),
    ],
    ids=range(4),
)
def test_another_accounts_file_is_questioned(ledger, file, says):
    town(ledger, **{"A-1": ["M1"], "B-2": ["M2"]})

    assert says in imported(ledger, file, "A-1")[1]
    assert not imported(ledger, rows("Account,Meter", "5550001234,M1"), "A-1")[1]


@pytest.mark.parametrize("header", ["Production (kWh)", "Generation kWh", "Delivered kWh", "kWh"])
def test_a_production_meters_one_column_is_its_output(ledger, header):
    home = Home(ledger, meters=["M1"], production_meter="PV")
    file = f"Start,{header}\n" + "".join(f"{t:%F %R},2\n" for t in times(*DAY))

    (read,) = home.would_store(file, *DAY, meter="PV")

    assert (read.meter, read.net_only) == ("PV", False)
    assert (sum(read.intervals.delivered_wh), sum(read.intervals.received_wh)) == (0, 48_000)


def test_output_is_never_taken_for_the_meters_own_energy(home):
    with pytest.raises(Refused, match="what a generator produced"):
        home.imports("Start,Solar production kWh\n2024-06-03 00:00,1", *DAY)


def test_a_production_meter_comes_in_beside_the_billing_meter(ledger):
    town(ledger, interconnected("A", production_meter="PV", meters=["M1"]))

    assert imported(ledger, day_of("M1") + cmep("GKWH", [1] * 24, meter="PV")) == (
        {("A", "M1", 3): 1, ("A", "PV", 3): 0},
        "",
    )
