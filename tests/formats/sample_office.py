"""A made-up office's events, batch by batch, chosen to reach every billing rule. Prices are illustrative."""

from datetime import date, timedelta
from itertools import pairwise

from tests.formats.make_first_format import ODD, PROGRAMS, TIME_OF_USE, event
from tests.support import flat_schedule, interconnected, read

QUARTERS = ["2024-01-01", "2024-04-01", "2024-07-01", "2024-10-01", "2025-01-01", "2025-02-01"]
WINTER = ["2024-09-01", "2024-10-01", "2024-11-01", "2024-12-01", "2025-01-01", "2025-02-01"]
RIDERS = [{"label": "Public benefits", "percent": "2.85", "kind": "public_benefits"}]
SEASONAL = {
    "fixed": [{"label": "Reliability", "by": "service_amps", "bands": [{"up_to": "100", "amount": 10}, {"amount": 20}]},
              {"label": "Daily charge", "amount": "0.11", "per": "day"}],
    "seasons": [
        {"name": name, "from": start, "periods": [
            {"name": "all", "tiers": [{"up_to_kwh": "350", "price": low}, {"price": "0.23"}]}]}
        for name, start, low in (("summer", "06-15", "0.15"), ("winter", "10-15", "0.11"))
    ],
    "riders": [{"label": "State surcharge", "per_kwh": "0.0003", "on": "delivered"}, *RIDERS],
}  # fmt: skip
OWN_PROGRAMS = {
    "hilltop": ("stockton", {"leftover_kwh": "surplus", "surplus": "payment", "back_billing_limit": 1}),
    "lakeside": ("shasta-lake-a1", {"expires": "2024-11-15", "agreement_before": None}),
    "orphan": ("shasta-lake-a1", {"expires": "2024-10-15", "agreement_before": None, "successor": "unadopted"}),
    "plain": ("shasta-lake-a2", {"needs_w9": False}),
    "limited": ("stockton", {"back_billing_limit": 2}),
    "unpriced": ("biggs", {}),
}


def reads(account, days, *net_kwh):
    periods = zip(pairwise(days), net_kwh, strict=False)
    return [read(start, end, 900, 900 - net, account) for (start, end), net in periods]


def life(account, program, days, *net_kwh, **fields):
    return [interconnected(account, days[0], program, **fields), *reads(account, days, *net_kwh)]


def dated(kind, account, day, **fields):
    return event(kind, f"{account}-{kind}-{day}", account=account, date=day, **fields)


def reread(account, days, number, net_kwh, again=0):
    start, end = days[number : number + 2]
    old, new = (f"{account}-{end}" + "+" * times for times in (again, again + 1))
    return read(start, end, 900, 900 - net_kwh, account, id=new, replaces=old, reason="Read again", actor="desk")


def rate_book():
    yield from (event("ProgramAdopted", name, program=name) for name in PROGRAMS)
    for name, (preset, rules) in OWN_PROGRAMS.items():
        yield event("ProgramAdopted", name, program=name, based_on=preset, rules=rules)
    for name in [*PROGRAMS, "hilltop", "lakeside", "orphan", "plain", "limited"]:
        extras = {"program_fee": "3.00", "nbc_per_kwh": "0.005"} if name in ("shasta-lake-a2", "plain") else {}
        least = {"surplus_candidates": {"market": "0.047", "avoided cost": "0.061"}}
        price = least if name == "riverside" else {"surplus_rate": "0.05"}
        yield event("ProgramPricesPublished", f"{name}-prices", program=name, effective="2024-03-01", **price, **extras)
    for name in ("stockton", "riverside", "hilltop", "limited"):
        yield event("PeakDemandDeclared", f"{name}-peak", program=name, effective="2020-01-01", peak_kw="4000")
    for name, effective, rules in (
        ("plain", "2024-10-15", {"program_charges": False, "surplus": "bill_credit"}),
        ("hilltop", "2024-06-01", {"carry": "money", "clauses": {"carry": "Hilltop resolution 12"}}),
        ("biggs", "2024-06-01", {"max_kw": "5"}),
    ):
        yield event("ProgramAmended", f"{name}-amended", program=name, effective=effective, rules=rules)
    for key, rate, effective, schedule in (
        ("flat", "R", "2020-01-01", flat_schedule(riders=RIDERS)),
        ("dearer", "R", "2024-12-15", flat_schedule("0.22", "11.00", riders=RIDERS)),
        ("timed", "TOU", "2020-01-01", TIME_OF_USE),
        ("seasonal", "Seasonal", "2020-01-01", SEASONAL),
        ("floor", "Minimum", "2020-01-01", flat_schedule(fixed="4.00", minimum="18.00", riders=RIDERS)),
        ("mistaken", "Minimum", "2025-01-01", flat_schedule("2.00")),
        ("future", "Later", "2025-01-01", flat_schedule()),
    ):
        yield event("RatePublished", key, rate=rate, effective=effective, schedule=schedule, reason="Illustrative")


def kwh_accounts():
    yield from life(ODD, "biggs", WINTER, 200, -150, -300)
    yield dated("Terminated", ODD, WINTER[3], actor="front desk", reason="The house was sold")
    yield dated("RefundPaid", ODD, "2024-12-10", amount="5.00")
    yield interconnected("two meters", WINTER[0], "biggs", meters=["east", "west"])
    for meter, number in (("east", 0), ("west", 0), ("east", 1)):
        yield read(*WINTER[number : number + 2], 200, 90, "two meters", id=f"{meter}-{number}", meter=meter)
    yield from life("bank", "stockton", QUARTERS, 300, -500, -400, 200, 90, rate="Seasonal", service_amps=100)
    yield dated("SurplusElected", "bank", QUARTERS[1], option="bill_credit")
    yield dated("FacilityChanged", "bank", QUARTERS[2], capacity_kw="4.5", service_amps=200)
    yield dated("FeeCharged", "bank", QUARTERS[2], amount="25.00", label="Inspection")
    yield dated("AdjustmentPosted", "bank", QUARTERS[3], amount="-5.00", label="Goodwill", bill="bank/2024-04-01")
    yield dated("PaymentReceived", "bank", QUARTERS[3], amount="60.00")
    yield interconnected("timed bank", "2023-12-01", "stockton", rate="TOU")
    yield dated(
        "BroughtForward", "timed bank", WINTER[1], period_start="2023-12-01", net_kwh="-40", refundable="31.00",
        kwh_by_period={"peak": "0", "off": "220"}, charges="120.00", billing_days=300, balance="12.50",
    )  # fmt: skip
    for start, end in pairwise(WINTER[1:5]):
        tou = {name: {"delivered_kwh": kwh, "received_kwh": "120.5"} for name, kwh in (("peak", 150), ("off", 60))}
        yield read(start, end, account="timed bank", tou=tou, demand_kw="3.2")
    yield from life("amended", "hilltop", QUARTERS, 300, -500, -400, 200, -90)
    yield from life("written off", "limited", WINTER, 100, 100, 100, 100, 100)
    yield from life("old true-up", "limited", QUARTERS, 300, 100, -500, -400, 50)


def money_accounts():
    yield interconnected("deferred", "2020-12-01", "ukiah", rate="Minimum")
    yield dated(
        "BroughtForward", "deferred", WINTER[0], period_start="2023-12-01", net_kwh="400", money="80.00",
        minimums="42.00", balance="162.00", not_yet_due="162.00",
    )  # fmt: skip
    yield from reads("deferred", WINTER, 120, -80, 60, -200, 30)
    yield interconnected("credited", "2020-11-01", "ukiah")
    yield dated("BroughtForward", "credited", WINTER[0], period_start="2023-11-01", net_kwh="-400", money="-80.00")
    yield from reads("credited", WINTER, 120, -80, 60)
    yield from life("annual", "riverside", WINTER, 500, -100, 40, 70)
    yield dated("SurplusElected", "annual", WINTER[2], option="payment")
    yield from life("minimum", "riverside", WINTER, -300, 150, 20, 250, -40, rate="Minimum")
    yield dated("BillingElected", "minimum", WINTER[0], billing="monthly")
    yield dated("SurplusElected", "minimum", WINTER[0], option="bill_credit", transfer_recs=True)
    yield from life("intervals", "riverside", WINTER[1:], -390, customer_class="commercial")
    yield dated("RateChanged", "intervals", WINTER[2], rate="TOU")
    hours = range(30 * 24 + 1)
    series = {"delivered_wh": [n % 24 * 10 for n in hours], "received_wh": [n % 7 * 40 for n in hours]}
    yield read(WINTER[2], WINTER[3], account="intervals", intervals={"minutes": 60, **series, "exponent": 1})
    yield from life("moved", "shasta-lake-a1", WINTER, 50, -160, -70, 80, agreement_date="2019-01-01")
    yield dated("ProgramChanged", "moved", WINTER[2], program="shasta-lake-a2")
    yield dated("SurplusElected", "moved", WINTER[0], option="payment", w9=True)
    yield from life("expired", "lakeside", WINTER, 150, -60, 70, -80)
    yield from life("no netting", "plain", WINTER, 50, -60, 70, -80)
    yield from life("no form", "shasta-lake-a2", WINTER, -50, capacity_kw="1200", waiver="Council minute 4")
    yield dated("SurplusElected", "no form", WINTER[0], option="payment")


def held_accounts():
    yield from [*life("gap", "stockton", WINTER, 100), *reads("gap", WINTER[2:], 100)]
    yield interconnected("net only", WINTER[0], "shasta-lake-a2")
    yield read(*WINTER[:2], 100, 0, "net only", net_only=True)
    yield from life("no registers", "stockton", WINTER, 100, rate="TOU")
    yield from life("no amps", "stockton", WINTER, 100, rate="Seasonal")
    yield from life("no rate", "stockton", WINTER, 100, rate="Later")
    yield from life("no successor", "orphan", WINTER, 100, 100, 100)
    yield from [*life("no price", "unpriced", WINTER, -100, -100), dated("Terminated", "no price", WINTER[2])]
    yield from life("mistake", "stockton", WINTER, 100)


def corrections():
    yield from [reread("bank", QUARTERS, 1, 100), reread("annual", WINTER, 0, -200)]
    yield from [reread("written off", WINTER, 0, 400), reread("written off", WINTER, 4, 150)]
    yield reread("old true-up", QUARTERS, 0, 500)
    yield event("Voided", "withdrawn", voids="mistaken", reason="A misplaced point")
    yield from (
        event("Voided", f"not-{id}", account="mistake", voids=id) for id in ("mistake-2024-10-01", "mistake-on")
    )
    early = date.fromisoformat(WINTER[1]) - timedelta(days=3)
    yield read(WINTER[0], early, 880, 760, "no netting", replaces=f"no netting-{WINTER[1]}")
    yield read(early, WINTER[2], 920, 1050, "no netting", id="later-half", replaces=f"no netting-{WINTER[2]}")


def batches():
    """A billing run follows each. The last takes back part of what the one before had written off."""
    yield [*rate_book(), *kwh_accounts(), *money_accounts(), *held_accounts()]
    yield list(corrections())
    yield [reread("written off", WINTER, 0, 200, again=1)]
