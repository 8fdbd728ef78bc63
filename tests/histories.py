"""Seeded random histories of one account, using every rule at once. Prices are illustrative."""

from datetime import date, timedelta
from itertools import count
from random import Random

from tariffs.program import PRESETS
from tests import random_programs
from tests.office import tiers
from tests.support import interconnected, read

FIRST_DAY = date(2019, 1, 1)


def history(seed):
    """(rate-book events, the account's events). No two events that compete have one date.

    Six seeds take the presets in turn, the next six take programs of a utility's own, and so on.
    """
    chance, numbers = Random(seed), count()
    days = iter(chance.sample(range(1, 900), 40))
    turn, number = divmod(seed, len(PRESETS))
    own_rules = random_programs.rules(turn // 2 * len(PRESETS) + number, chance) if turn % 2 else {}
    program, is_gross = "city" if own_rules else PRESETS[number], own_rules.get("netting") == "gross"

    def event(kind, **fields):
        return {"type": kind, "id": f"e{next(numbers)}", **fields}

    def some_day():
        return FIRST_DAY + timedelta(next(days))

    book = []
    for name in PRESETS:
        rules = {"surplus_rate_months": None, **({"expires": some_day()} if name == "shasta-lake-a1" else {})}
        book.append(event("ProgramAdopted", program=name, rules=rules))
        prices = {"surplus_rate": "0.047", "program_fee": "2.75", "nbc_per_kwh": "0.0051"}
        book.append(event("ProgramPricesPublished", program=name, effective="2018-01-01", **prices))
    if own_rules:
        book.append(event("ProgramAdopted", program=program, rules=own_rules))
        for effective in ("2018-01-01", some_day(), some_day()):
            prices = {"surplus_rate": "0.052", "export_prices": random_programs.export_prices(chance)}
            book.append(event("ProgramPricesPublished", program=program, effective=effective, **prices))
    book.append(event("ProgramPricesPublished", program=program, effective=some_day(), surplus_rate="0.061"))
    if chance.random() < 0.3 or own_rules.get("settlement") == "none":
        rules = chance.choice([{"leftover_kwh": "surplus"}, {"settlement": "december"}, {"fixed_per_meter": True}])
        book.append(event("ProgramAmended", program=program, effective=some_day(), rules=rules))
    for rate in "RS":
        for effective in ("2018-01-01", some_day()):
            schedule = random_schedule(chance)
            schedule["fixed"] += [{"label": "Grid access", "amount": "0.83", "per_kw": True}] if own_rules else []
            book.append(event("RatePublished", rate=rate, effective=effective, schedule=schedule))

    connected = FIRST_DAY + timedelta(chance.randrange(90))
    kind = chance.choice(["residential", "residential", "commercial"])
    own = [interconnected("A", connected, program, customer_class=kind, service_amps="150", waiver="A study")]
    own[0] |= {"production_meter": "pv"} if is_gross else {}
    day = connected - timedelta(chance.choice([0, 0, 9]))
    for _ in range(chance.randint(14 if own_rules else 3, 28)):
        start, day = day, day + timedelta(chance.choice([29, 30, 31, 31, 33, 12, 61]))
        tou = usage(chance, most_delivered=330 if own_rules else 400)
        own.append(read(start, day, tou=tou, demand_kw=str(chance.randint(1, 9))))
        if is_gross:
            made = {name: {"delivered_kwh": 1, "received_kwh": chance.randint(400, 500)} for name in tou}
            own.append(read(start, day, tou=made, meter="pv", id=f"pv-{day}"))
    if chance.random() < 0.4:
        own.append(event("Terminated", account="A", date=day))
    if chance.random() < 0.4:
        own.append(event("RateChanged", account="A", date=some_day(), rate="S"))
    moves = chance.random() < 0.2
    if moves:
        moved = connected + timedelta(chance.randint(1, 500))
        own.append(event("ProgramChanged", account="A", date=moved, program="stockton", waiver="A study"))
    is_elected = own_rules["surplus"] == "elected" if own_rules else program not in ("biggs", "ukiah")
    may_roll = is_elected and own_rules and not moves and "term_years" not in own_rules
    if may_roll:
        own.append(event("SurplusElected", account="A", date=FIRST_DAY, option="rollover"))
    for _ in range(chance.randint(0, 3) if is_elected else 0):
        option = chance.choice(["payment", "bill_credit", "none"])
        own.append(event("SurplusElected", account="A", date=some_day(), option=option, w9=chance.random() < 0.8))
    for _ in range(chance.randint(0, 2) if program == "riverside" and not moves else 0):
        own.append(event("BillingElected", account="A", date=some_day(), billing=chance.choice(["monthly", "annual"])))
    own.append(event("PaymentReceived", account="A", date=some_day(), amount="55.10"))
    return book, own


def usage(chance, most_delivered=400):
    def kwh(most):
        return f"{chance.randrange(most)}.{chance.randrange(1000):03}"

    return {name: {"delivered_kwh": kwh(most_delivered), "received_kwh": kwh(400)} for name in ("peak", "off")}


def billing_reads(own):
    """Those whose figures `usage` can stand in for: not a production meter's."""
    return [event for event in own if event["type"] == "MeterRead" and event.get("meter") != "pv"]


def brought_forward(handover):
    """The event that moves an account in with all that its reads so far have left."""
    period = handover.period
    state = {"period_start": handover.day, "rolled_in_kwh": handover.rolled_kwh}
    if period:
        names = ("first_read", "net_kwh", "money", "refundable", "minimums", "charges", "billing_days")
        state = {name: getattr(period, name) for name in (*names, "rolled_in_kwh", "rolled_left_kwh")}
        state |= {"period_start": period.start} | ({"kwh_by_period": period.bank} if period.bank else {"kwh": 0})
    return {"type": "BroughtForward", "id": "forward", "account": "A", "date": handover.day, **state}


def corrections(seed, book, own):
    """Batches that replace reads, void other events, and replace a rate."""
    chance = Random(-seed)
    for number, old in enumerate(chance.sample([event for event in own[1:] if event.get("meter") != "pv"], 3)):
        if old["type"] == "MeterRead":
            yield [old | {"id": f"fix{number}", "replaces": old["id"], "tou": usage(chance)}]
        elif old["type"] != "ProgramChanged":
            yield [{"type": "Voided", "id": f"fix{number}", "account": "A", "voids": old["id"]}]
    old = chance.choice([event for event in book if event["type"] == "RatePublished"])
    yield [old | {"id": "fix-rate", "replaces": old["id"], "schedule": random_schedule(chance)}]


def random_schedule(chance):
    def price():
        return f"0.{chance.randint(900, 3900):04}"

    def season(starts):
        names = chance.choice([["all"], ["peak", "off"]])
        periods = [{"name": name, "tiers": tiers((chance.randint(50, 300), price()), price())} for name in names]
        return {
            "from": starts,
            "periods": periods,
            "demand": [{"label": "Demand", "price": "1.37"}][: chance.randint(0, 1)],
        }

    bands = [{"up_to": "5", "amount": "3.10"}, {"amount": "7.45"}]
    optional = {"minimum": "41.50", "annual_minimum": "610.00"}
    return {
        "fixed": [{"label": "Customer", "amount": "9.95"}, {"label": "Access", "by": "daily_kwh", "bands": bands}],
        "seasons": [season(starts) for starts in chance.choice([["01-01"], ["05-16", "10-16"]])],
        "riders": [
            {"label": "Fuel", "per_kwh": "-0.0037"},
            {"label": "Benefits", "percent": "2.85", "kind": "public_benefits"},
            {"label": "Tax", "percent": "6.5", "on": "all"},
        ],
        **{name: amount for name, amount in optional.items() if chance.random() < 0.4},
    }
