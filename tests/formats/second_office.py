"""What stored format 0002 adds to the sample office. Names are made up, and prices are illustrative."""

from nemledger import Address, DirectoryEntry, Utility
from tests.formats.make_first_format import event
from tests.formats.sample_office import QUARTERS, WINTER, dated, life, reads
from tests.support import flat_schedule, interconnected, read

BASE = {"timezone": "America/Los_Angeles", "carry": "money", "settlement": "december", "surplus": "none"}
NET_BILLING = {"netting": "none", "exports": "export_prices"}
PROGRAMS = {
    "net billing": NET_BILLING | {"credit_pays": "charges", "leftover_money": "pay", "settlement": "11-01"},
    "hourly": NET_BILLING | {"minimum_uses_credit": True},
    "gross": {"netting": "gross", "exports": "export_prices", "term_years": 20},
    "rollover": {
        "carry": "kwh",
        "leftover_kwh": "surplus",
        "surplus": "elected",
        "surplus_options": ["payment", "rollover"],
    },
    "endless": {"carry": "kwh", "leftover_kwh": "surplus", "settlement": "none"},
}
BY_HOUR = [[f"0.{month + hour:02}" for hour in range(24)] for month in range(1, 13)]
EXPORT_PRICES = {
    "net billing": {"price": "0.06", "by_period": {"peak": "0.11"}},
    "hourly": {"by_hour": {"weekday": BY_HOUR, "weekend": BY_HOUR[::-1]}},
    "gross": {"price": "0.09"},
}
UTILITY = Utility("Sample Light", Address("1 Example Plaza", "Sample", "CA", "90000"), "555-0100", 21, BASE["timezone"])
DIRECTORY = [
    DirectoryEntry("bank", "María Sample", Address("418 Example Lane", "Sample", "CA", "90000", "Unit 2")),
    DirectoryEntry("rolled", "王 Example", Address("7 Example Court"), Address("PO Box 77", "Sample", "CA", "90001")),
]
TELLING_BILLS = ["paid out/2024-11-01", "by the hour/2024-10-01", "sold whole/2024-10-01", "rolled/2025-01-01"]


def rate_book():
    for name, rules in PROGRAMS.items():
        yield event("ProgramAdopted", name, program=name, rules=BASE | {"title": name.title()} | rules)
        prices = {"export_prices": EXPORT_PRICES[name]} if name in EXPORT_PRICES else {"surplus_rate": "0.05"}
        yield event("ProgramPricesPublished", f"{name}-prices", program=name, effective="2020-01-01", **prices)
    yield event("ProgramAmended", "ends", program="endless", effective="2024-11-15", rules={"settlement": "december"})
    by_the_kw = flat_schedule() | {"fixed": [{"label": "Grid access", "amount": "1.50", "per_kw": True}]}
    yield event("RatePublished", "by-the-kw", rate="Access", effective="2020-01-01", schedule=by_the_kw)


def accounts():
    yield from life("paid out", "net billing", WINTER, -9000, 100, 200, rate="Access")
    yield interconnected("by the hour", WINTER[0], "hourly", rate="Minimum")
    hours = range(30 * 24)
    series = {"delivered_wh": [n % 24 * 10 for n in hours], "received_wh": [n % 7 * 90 for n in hours]}
    yield read(*WINTER[:2], account="by the hour", intervals={"minutes": 60, **series})
    yield interconnected("sold whole", WINTER[0], "gross", meters=["house"], production_meter="roof")
    yield read(*WINTER[:2], 300, 120, "sold whole", meter="house")
    yield read(*WINTER[:2], 0, 400, "sold whole", id="produced", meter="roof")
    yield dated("FacilityChanged", "sold whole", WINTER[1], capacity_kw="3", production_meter="new roof")
    yield interconnected("rolled", "2021-01-01", "rollover")
    yield dated("SurplusElected", "rolled", "2021-01-01", option="rollover")
    yield dated(
        "BroughtForward", "rolled", QUARTERS[1], period_start=QUARTERS[0], net_kwh="50", kwh="150",
        rolled_in_kwh="200", rolled_left_kwh="150",
    )  # fmt: skip
    yield from reads("rolled", QUARTERS[1:], -500, -400, 200, 90)
    yield from life("never settled", "endless", WINTER, -100, -50, 60, 20, 30)
    yield dated("DoubtAccepted", "paid out", WINTER[1], accepts=f"paid out-{WINTER[1]}", reason="Read twice")


def add_to(ledger, author):
    ledger.append([*rate_book(), *accounts()], recorded_by=author)
    ledger.bill(recorded_by=author)
    ledger.return_payment(f"bank-PaymentReceived-{QUARTERS[3]}", fee="25.00", on="2025-01-15", recorded_by=author)
    ledger.set_utility(UTILITY)
    ledger.set_register_layout({"account": "ACCT", "posted": "AMT"})
    ledger.set_journal_codes({"rider:Public benefits": "2450"})
    for entry in DIRECTORY:
        ledger.set_directory_entry(entry)


def questions():
    yield from (["programs", name] for name in PROGRAMS)
    yield from (["explain", bill] for bill in TELLING_BILLS)
    yield from (["directory", "show", entry.account] for entry in DIRECTORY)
    yield from (["utility", "show"], ["accounts", "maria"], ["accounts", "roof"], ["runs"], ["balance", "bank"])
    yield ["report", "register", "--run", "last"]
