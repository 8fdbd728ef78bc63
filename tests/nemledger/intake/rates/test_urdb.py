import copy
import io
import json
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nemledger import Refused
from nemledger.intake.rates import urdb
from nemledger.intake.rates.urdb import read_urdb
from tests.nemledger.intake.rates.urdb_rates import SUMMER, everything, flat, grid, two_periods
from tests.office import refusal_of
from tests.support import interconnected, read

DAY = date(2024, 1, 1)
DEMAND = {"flatdemandstructure": [[{"rate": 5}]], "flatdemandmonths": [0] * 12}


def saved(rate):
    return io.BytesIO(rate if isinstance(rate, bytes) else json.dumps(rate).encode())


def proposal(rate, **options):
    return read_urdb(saved(rate), "R", DAY, **options)


def schedule(rate, **options):
    return proposal(rate, **options).drafts[0].event.schedule


def refusal(rate, **options):
    with pytest.raises(Refused) as refused:
        proposal(rate, **options)
    return str(refused.value)


def billed(ledger, rate, *reads):
    ledger.import_urdb(saved(rate), rate="R", effective=DAY)
    adoption = {"type": "ProgramAdopted", "id": "p", "program": "stockton"}
    ledger.append([adoption, interconnected(date=reads[0]["start"]), *reads])
    return [{line.label: str(line.amount) for line in each.lines} for each in ledger.statements("A").statements]


def registers(peak, off):
    nets = {"peak": peak, "off-peak": off}
    return {name: {"delivered_kwh": max(net, 0), "received_kwh": max(-net, 0)} for name, net in nets.items()}


def test_the_price_is_rate_plus_adj_with_no_float_error():
    assert str(schedule(flat({"rate": 0.1, "adj": 0.2})).seasons[0].periods[0].tiers[0].price) == "0.3"
    assert schedule(flat({"rate": "0.0057410000000000004"})).seasons[0].periods[0].tiers[0].price == Decimal("0.005741")


def test_months_with_the_same_prices_are_one_season_across_the_new_year():
    assert [(s.starts, s.name) for s in schedule(everything()).seasons] == [("06-01", "Jun-Sep"), ("10-01", "Oct-May")]


def test_kwh_banked_on_peak_in_may_are_drawn_on_peak_in_june(ledger):
    rate = {key: value for key, value in everything().items() if "demand" not in key and "mincharge" not in key}
    may, june = (
        read("2024-05-01", "2024-06-01", tou=registers(-50, 0)),
        read("2024-06-01", "2024-07-01", tou=registers(50, 100)),
    )

    lines = billed(ledger, rate, may, june)[1]

    assert [(label, amount) for label, amount in lines.items() if "Energy" in label] == [
        ("Energy, Jun-Sep, off-peak, tier 1", "10.25")
    ]


def test_a_period_keeps_its_name_in_a_season_with_fewer_periods():
    hours = grid(lambda month, hour: min(hour // 8, 2 if month in SUMMER else 1))
    rate = flat(energyratestructure=[[{"rate": p}] for p in (0.1, 0.2, 0.3)], energyweekdayschedule=hours)

    def names(**options):
        return [[period.name for period in season.periods] for season in schedule(rate, **options).seasons]

    assert names() == [["peak", "mid-peak", "off-peak"], ["mid-peak", "off-peak"]]
    assert names(period_names=["C", "B", "A"]) == [["A", "B", "C"], ["B", "C"]]
    assert "has 3 periods" in refusal(rate, period_names=["A"])
    assert "'A' names two periods" in refusal(rate, period_names=["A", "A", "B"])


@pytest.mark.parametrize(
    ("charges", "expected"),
    [
        ({"fixedchargefirstmeter": 0.5, "fixedchargeunits": "$/day"}, {"Fixed charge": "15.50"}),
        (
            {"fixedchargefirstmeter": 9, "fixedchargeunits": "$/month", "fixedmonthlycharge": 9},
            {"Fixed charge": "9.00"},
        ),
        ({"fixedchargefirstmeter": 100, "fixedchargeunits": "$/year"}, {"Fixed charge, $100.00 a year": "8.33"}),
        ({"fixedmonthlycharge": 30}, {"Fixed charge": "30.00"}),
        ({"mincharge": 0.33, "minchargeunits": "$/day"}, {"Minimum charge": "10.23"}),
        ({"minmonthlycharge": 12}, {"Minimum charge": "12.00"}),
    ],
)
def test_fixed_and_minimum_charges_are_billed_in_their_stated_units(ledger, charges, expected):
    assert billed(ledger, flat(**charges), read("2024-01-01", "2024-02-01")) == [expected]


def test_a_yearly_minimum_is_the_annual_minimum():
    for rate in (flat(mincharge=200, minchargeunits="$/year"), flat(annualmincharge=200)):
        assert (schedule(rate).minimum, schedule(rate).annual_minimum) == (None, 200)


def test_a_fuel_adjustment_is_added_in_its_month(ledger):
    rate = flat(fueladjustmentsmonthly=[0.01, -0.02] + [0] * 10)

    bills = billed(ledger, rate, read("2024-01-01", "2024-02-01", 100), read("2024-02-01", "2024-03-01", 100))

    assert bills == [{"Energy, Jan": "13.00"}, {"Energy, Feb": "10.00"}]


def test_tiers_are_shared_when_the_limits_agree_and_a_person_decides_when_they_do_not():
    def ladder(limit):
        return [{"rate": 0.1, "max": limit}, {"rate": 0.2, "max": 1e38}]

    unlike = two_periods(ladder(300), ladder(100))

    assert schedule(two_periods(ladder(300), ladder(300))).seasons[0].shared_tiers
    assert "--tiers shared" in refusal(unlike)
    assert [schedule(unlike, tiers=each).seasons[0].shared_tiers for each in ("shared", "separate")] == [True, False]


def test_timed_demand_takes_the_register_with_its_hours_and_a_free_period_is_no_charge():
    winter = schedule({**everything(), "demandwindow": 30}).seasons[1]

    assert [(c.label, c.price, c.weekday_hours, c.period, c.window_minutes) for c in winter.demand] == [
        ("Demand", Decimal("1.5"), (), None, 30),
        ("Demand, peak", Decimal("4.5"), ((16, 21),), "peak", 30),
    ]


def test_the_bulk_download_gives_the_same_schedule_as_the_api():
    api = everything()
    bulk = {
        "_id": {"$oid": "b2"}, "rateName": "Everything", "effectiveDate": {"$date": {"$numberLong": "1735689600000"}},
        "energyRateStrux": [{"energyRateTiers": tiers} for tiers in api["energyratestructure"]],
        "energyWeekdaySched": api["energyweekdayschedule"], "energyWeekendSched": api["energyweekendschedule"],
        "demandRateStrux": [{"demandRateTiers": tiers} for tiers in api["demandratestructure"]],
        "demandWeekdaySched": api["demandweekdayschedule"], "demandWeekendSched": api["demandweekendschedule"],
        "flatDemandStrux": [{"flatDemandTiers": tiers} for tiers in api["flatdemandstructure"]],
        "flatDemandMonths": api["flatdemandmonths"], "flatDemandUnits": "kW", "demandMax": 500, "endDate": None,
        "fixedChargeFirstMeter": {"$numberDouble": "120.0"}, "fixedChargeUnits": "$/year",
        "minCharge": 60, "minChargeUnits": "$/month",
    }  # fmt: skip
    one_a_line = f"{json.dumps(flat())}\n{json.dumps(bulk)}\n".encode()

    assert schedule([flat(), bulk], label="b2") == schedule(one_a_line, label="b2") == schedule({"items": [api]})
    assert proposal(bulk).warnings == ["effectiveDate: the rate started on 2025-01-01, which is after 2024-01-01."]
    assert "demandReactPwrCharge: it charges for reactive" in refusal({**bulk, "demandReactPwrCharge": 0.4})


def test_several_rates_in_a_reply_need_a_label():
    reply = {"items": [flat(), flat(label="a2", name="Other")]}

    assert "it holds 2 rates. Choose one with --label: 'a1' ('Flat'), 'a2' ('Other')" in refusal(reply)
    assert "no rate has the label 'a2'" in refusal({"items": [flat()]}, label="a2")


@pytest.mark.parametrize(
    ("key", "rate"),
    [
        ("max", flat({"rate": 0.12, "max": 1000})),
        ("wildfireFund", flat(wildfireFund=0.006)),
        ("surcharge", flat(surcharge="see sheet 4")),
        ("extra", flat({"rate": 0.12, "extra": 0.01})),
        ("dgrules", flat(dgrules="Net Billing Hourly")),
        ("country", flat(country="MEX")),
        ("demandratchetpercentage", flat(demandratchetpercentage=[0] * 11 + [0.8])),
        ("lookbackpercent", flat(lookbackpercent=0.6, lookbackrange=11)),
        ("coincidentratestructure", flat(coincidentratestructure=[[{"rate": 0}], [{"rate": 9}]])),
        ("demandreactivepowercharge", flat(demandreactivepowercharge=0.4)),
        ("fixedchargeeaaddl", flat(fixedchargeeaaddl=4)),
        ("demandwindow", flat(demandwindow=120, **DEMAND)),
    ],
)
def test_what_cannot_be_priced_is_refused_by_name_until_a_person_leaves_it_out(key, rate):
    settled = proposal(rate, ignore=[key])

    assert f"--ignore {key}." in refusal(rate, ignore=["another"])
    assert settled.drafts[0].event.reason.endswith(f"Ignored on request: {key.lower()}")
    assert settled.drafts[0].event.schedule.seasons == schedule(flat(**DEMAND) if "window" in key else flat()).seasons
    assert key in settled.warnings[0]


def test_periods_with_one_price_in_winter_are_named_by_their_hours_as_in_summer():
    def period(month, hour):
        return 3 * (month in SUMMER) + (2 if 16 <= hour < 19 else 1 if 12 <= hour < 22 else 0)

    prices = [[{"rate": price}] for price in (0.1, 0.2, 0.2, 0.1, 0.2, 0.3)]
    seasons = schedule(flat(energyratestructure=prices, energyweekdayschedule=grid(period))).seasons

    assert [(each.periods[0].name, each.periods[0].weekday_hours) for each in seasons] == [("peak", ((16, 19),))] * 2


def net_billing(name="solar"):
    rules = {"title": "Net billing", "timezone": "UTC", "netting": "none", "exports": "export_prices"}
    rules |= {"carry": "none", "settlement": "none", "surplus": "none"}
    return {"type": "ProgramAdopted", "id": name, "program": name, "rules": rules}


def test_sell_rates_become_the_export_prices_of_the_only_program_that_has_them(ledger):
    by_season = grid(lambda month, hour: int(month in SUMMER))
    periods = [[{"rate": 0.12, "sell": 0.04}], [{"rate": 0.12, "sell": 0.09}]]
    rate = flat(energyratestructure=periods, energyweekdayschedule=by_season, energyweekendschedule=by_season)
    ledger.append([net_billing()])
    ledger.import_urdb(saved(rate), rate="R", effective=DAY)
    reads = [read("2024-05-01", "2024-06-01", 100, 200), read("2024-06-01", "2024-07-01", 100, 200)]
    ledger.append([interconnected(date="2024-05-01", program="solar"), *reads])

    assert [each.total for each in ledger.statements("A").statements] == [12 - 8, 12 - 18]
    assert ledger.import_urdb(saved(rate), rate="R", effective=DAY).duplicates == 2


def test_sell_rates_wait_to_be_told_whose_they_are(ledger):
    def imported(**options):
        return ledger.import_urdb(saved(flat({"rate": 0.12, "sell": 0.04})), rate="R", effective=DAY, **options)

    assert "--ignore sell" in refusal_of(imported)
    assert imported(ignore=["sell"], dry_run=True).appended == 1
    ledger.append([net_billing("one"), net_billing("two")])
    assert "--program" in refusal_of(imported)

    prices = imported(program="two").events[1]
    assert (prices.program, prices.export_prices.by_period) == ("two", {"all": Decimal("0.04")})


def test_a_sell_rate_is_never_guessed():
    unsold = proposal(two_periods([{"rate": 0.1}], [{"rate": 0.3, "sell": 0.08}]))
    tiered = flat({"rate": 0.12, "sell": 0.04, "max": 500}, {"rate": 0.15, "sell": 0.02})

    assert list(unsold.drafts[1].event.export_prices.by_period) == ["peak"]
    assert "has no sell rate" in unsold.warnings[0]
    assert "changes with the tier" in refusal(tiered)


def test_zeros_and_a_sell_rate_at_the_retail_price_change_no_bill():
    rate = flat(
        {"rate": 0.1, "adj": 0.02, "sell": 0.12},
        demandratchetpercentage=[0] * 12, lookbackmonths=[True] * 12, lookbackpercent=0, fixedchargeeaaddl=0,
        coincidentratestructure=[[{"rate": 0}]], flatdemandunit="kVA", dgrules="Net Metering", peakkwcapacitymax=20,
    )  # fmt: skip

    assert (schedule(rate), proposal(rate).warnings) == (schedule(flat()), [])


@pytest.mark.parametrize(
    ("rate", "said"),
    [
        (flat(dgrules="Net Billing Instantaneous"), "the account's program decides"),
        (flat(fixedattrs=[{"Three-phase adder $": "4"}]), "'Three-phase adder $: 4'"),
        (flat(energyKeyVals=[{"key": "Climate credit", "val": "-30"}]), "'Climate credit: -30'"),
        (flat(energyratestructure=[[{"rate": 0.1}], [{"rate": 0.9}]]), "no hour of the year is in period 1"),
        (flat(enddate=1735689600), "ends on 2025-01-01"),
        (flat(servicetype="Delivery"), "for delivery alone"),
        (flat(editor="someone"), "editor: it is no key of the format"),
    ],
)
def test_what_a_person_should_check_is_a_warning(rate, said):
    (warning,) = proposal(rate).warnings

    assert said in warning


@pytest.mark.parametrize(
    ("rate", "said"),
    [
        (flat({"unit": "kWh"}), "energyratestructure[0][0].rate: the tier has no rate"),
        (flat({"rate": "0,12"}), "[0][0].rate: '0,12' is not a number"),
        (flat({"rate": 0.1, "adj": -0.2}), "with adj it is '-0.1'"),
        (flat({"rate": 0.1, "max": 200, "unit": "kWh/kW"}, {"rate": 0.2}), "cannot price a tier in 'kWh/kW'"),
        (flat({"rate": 0.1}, {"rate": 0.2}), "[0][0].max: another tier follows"),
        (flat({"rate": 1, "max": 9}, {"rate": 2, "max": 5}, {"rate": 3}), "[0][1].max: '5' is out of order"),
        (flat({"rate": 1, "max": 9, "unit": "kWh daily"}, {"rate": 2, "max": 500, "unit": "kWh"}, {"rate": 3}),
         "in one unit"),
        (flat(energyweekendschedule=grid(lambda m, h: m // 11)), "energyweekendschedule[11][0]: it uses period '1'"),
        (flat(energyweekendschedule=grid(lambda m, h: -1)), "it uses period '-1'"),
        (flat(energyweekdayschedule=grid()[:11]), "not 12 months of 24 hours"),
        (two_periods([{"rate": 1}], [{"rate": 2}], energyweekendschedule=None), "energyweekendschedule: it is missing"),
        (flat(demandweekdayschedule=grid(lambda m, h: 1)), "no demandratestructure"),
        (flat(flatdemandunit="kVA", **DEMAND), "flatdemandunit: nemledger cannot price demand in 'kVA'"),
        (flat(fixedchargefirstmeter=9), "fixedchargeunits: it is missing"),
        (flat(mincharge=9, minchargeunits="$/week"), "'$/week' is not a unit"),
        (flat(fixedchargefirstmeter=9, fixedchargeunits="$/month", fixedmonthlycharge=8), "contradicts"),
        (flat(fixedmonthlycharge=9, fixedMonthlyCharge=8), "contradicts"),
        (flat(fueladjustmentsmonthly=[0.01] * 11 + [None]), "not twelve figures"),
        ({"items": [{"label": "a1"}]}, "detail=full"),
        ({"items": []}, "it holds no rate"),
        ({"error": {"message": "No api_key was supplied"}}, "No api_key was supplied"),
        (b'{"name": "a",\n"rate": NaN}', "line 2: this is not JSON"),
        (b'{"mincharge": 1, "mincharge": 2}', "mincharge: it is given twice"),
        (b"\x1f\x8b\x08", "an archive"),
        pytest.param(b"[" * 100_000, "not a rate", id="endless brackets"),
        pytest.param(flat(description="x" * 2**20), "the rate is over 1 MiB", id="vast"),
    ],
)  # fmt: skip
def test_a_faulty_rate_is_refused_with_its_place(rate, said):
    assert said in refusal(rate)


def test_a_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(urdb, "MAX_URDB_BYTES", 2**20)

    assert "the file is over 1 MiB" in refusal(b" " * (2**20 + 1))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_gives_the_same_event(encoding):
    text = json.dumps(flat(), ensure_ascii=False, indent=1).replace("\n", "\r\n")

    assert proposal(text.encode(encoding)).drafts == proposal(flat()).drafts


def test_the_command_imports_once_corrects_on_request_and_creates_nothing_when_refused(run, tmp_path):
    def imported(rate, *options, exits=0):
        command = ("import", "urdb", "-", "--rate", "R", "--effective", "2024-01-01", "--json", *options)
        return run(*command, stdin=json.dumps(rate), exits=exits)

    dearer = flat({"rate": 0.2, "sell": 0.05})
    imported(dearer, exits=2)
    assert not (tmp_path / "ledger.db").exists()
    assert [imported(flat()).json["appended"] for _ in range(2)] == [1, 0]
    assert "price was 0.12 and is now 0.2" in imported(dearer, "--ignore", "sell", exits=2).err
    assert imported(dearer, "--ignore", "max,sell", "--holidays", "2024-07-04", "--correct").json["position"] == 2
    assert "Priced as weekends: 2024-07-04" in run("rates", "R").out


JUNK = st.sampled_from(
    [None, True, -1, 0, 1, 2, 0.5, 1e38, 1e300, 1e-300, "", "x", "1e999", "\ud800", "\0",
     [], [[]], [None], {}, {"a": 1}, [{}]]
)  # fmt: skip


@settings(max_examples=400)
@given(st.randoms(use_true_random=False), st.lists(JUNK, min_size=1, max_size=2))
def test_a_damaged_rate_is_imported_or_refused_and_never_crashes(random, junk):
    rate = everything() | {"startdate": 1, "demandwindow": 15, "fueladjustmentsmonthly": [0] * 12, "fixedattrs": [{}]}
    for each in junk:
        holder, key = rate, random.choice(list(rate))
        while isinstance(holder[key], (dict, list)) and holder[key] and random.randrange(4):
            holder = holder[key]
            key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key] = copy.deepcopy(each)

    try:
        assert schedule(rate).seasons
    except Refused as refused:
        assert all(problem.message and problem.cure for problem in refused.problems)
