"""Seeded random programs written from nothing, of every shape that may be adopted. Prices are illustrative."""

ELECTED = {"surplus": "elected", "surplus_options": ["payment", "bill_credit", "rollover", "none"]}
PRICED = {"exports": "export_prices", "surplus": "none"}
SHAPES = (
    {"carry": "kwh", "leftover_kwh": "refund", "surplus": "rollover"},
    {"carry": "money", "netting": "none", "leftover_money": "pay", **PRICED},
    {"carry": "money", "netting": "gross", "credit_pays": "charges", "surplus": "none"},
    {"carry": "none", "netting": "read", **PRICED},
    {"carry": "money", "surplus": "rollover"},
    {"carry": "money", "credit_pays": "charges", "settlement": "none", **PRICED},
    {"carry": "money", "annual_billing_classes": "all", **ELECTED},
    {"carry": "kwh", "leftover_kwh": "surplus", **ELECTED},
    {"carry": "none", "netting": "gross", **PRICED},
    {"carry": "money", "netting": "none", "surplus": "payment"},
    {"carry": "none", "exports": "retail", "surplus": "none"},
    {"carry": "money", "leftover_money": "pay", "surplus": "none", "settlement": "none"},
)


def rules(number, chance):
    own = {
        "title": "An illustrative program",
        "timezone": "America/Los_Angeles",
        "settlement": chance.choice(["anniversary_date", "december", "03-31", "02-29", "09-15"]),
        "minimum_uses_credit": chance.random() < 0.3,
        "fixed_per_meter": chance.random() < 0.5,
    }
    term = {"term_years": chance.randint(1, 2), "successor": "shasta-lake-a2"} if chance.random() < 0.3 else {}
    return own | term | SHAPES[number % len(SHAPES)]


def export_prices(chance):
    return {"price": _price(chance), **chance.choice([{}, {"by_period": {"peak": _price(chance)}}])}


def hourly_prices(chance):
    days = {kind: [[_price(chance) for _ in range(24)] for _ in range(12)] for kind in ("weekday", "weekend")}
    return {"by_hour": days}


def _price(chance):
    return f"0.{chance.randrange(4500):04}"
