"""Seeded months at a billing office: reads and their corrections, and money that comes, goes and is put right."""

from datetime import timedelta
from random import Random

from tests.office import Customer
from tests.support import flat_schedule

RIDERS = [{"label": "Fuel", "per_kwh": "0.0137"}, {"label": "City tax", "percent": "6.5", "on": "all"}]


def eventful_months(seed, months=16):
    """Yields the customer each time that there is something to bill."""
    chance = Random(seed)
    program = ("stockton", "riverside", "ukiah", "biggs")[seed % 4]
    home = Customer(program, schedule=flat_schedule(riders=RIDERS), rules={"back_billing_limit": 2})
    opening = {"date": "2020-01-01", "period_start": "2020-01-01"}
    opened, money = home.record("BroughtForward", **opening, balance="41.07"), []

    def amount():
        return f"{chance.randint(1, 90)}.{chance.randrange(100):02}"

    def some_day():
        return home.last_read + timedelta(chance.randint(-70, 20))

    for _ in range(months):
        home.reads([chance.randint(-400, 500)])
        for _ in range(chance.randint(0, 3)):
            kind = chance.choice(["PaymentReceived", "PaymentReceived", "FeeCharged", "AdjustmentPosted", "RefundPaid"])
            label = {"label": "As agreed"} if kind in ("FeeCharged", "AdjustmentPosted") else {}
            fields = {"date": some_day(), "amount": amount(), **label}
            money.append((kind, home.record(kind, **fields), fields))
        if money and chance.random() < 0.5:
            kind, id, fields = money.pop(chance.randrange(len(money)))
            if chance.random() < 0.5:
                again = fields | {"date": some_day(), "amount": amount()}
                money.append((kind, home.record(kind, replaces=id, **again), again))
            elif kind == "PaymentReceived":
                home.ledger.return_payment(id, fee="25", on=some_day())
            else:
                home.record("Voided", voids=id)
        if chance.random() < 0.1:
            opened = home.record("BroughtForward", **opening, balance=amount(), replaces=opened)
        if chance.random() < 0.25:
            home.correct(str(chance.choice(home.statements).end), chance.randint(-400, 900))
        if chance.random() < 0.7:
            yield home
        if chance.random() < 0.1 and len(home.statements) > 1:
            last = home.ledger.customer_generator("A").reads[-1]
            home.record("Voided", voids=last.id)
            yield home
            home.record("MeterRead", start=last.start, end=last.end, delivered_kwh=77, received_kwh=0)
    yield home
