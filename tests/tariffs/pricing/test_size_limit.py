"""The largest rate that is allowed, with the longest read."""

from tests.support import interconnected, rate_book, read

TIERS = [*({"up_to_kwh": number + 1, "price": "0.10"} for number in range(47)), {"price": "0.20"}]
PERIODS = [{"name": f"p{number}", "tiers": TIERS} for number in range(48)]
STARTS = [f"{month:02}-{day:02}" for month in range(1, 13) for day in (1, 8, 15, 22)]
for number, period in enumerate(PERIODS):
    period["weekday_hours" if number < 24 else "weekend_hours"] = [[number % 24, number % 24 + 1]]
LARGEST = {"seasons": [{"name": start, "from": start, "periods": PERIODS} for start in STARTS]}
REGISTERS = {period["name"]: {"delivered_kwh": "100", "received_kwh": "0"} for period in PERIODS}


def test_ten_years_in_one_read_are_held_and_the_neighbours_month_is_billed(ledger):
    ledger.append([*rate_book(schedule=LARGEST), interconnected("A"), interconnected("B")])
    ledger.append([read("2024-01-01", "2034-01-01", tou=REGISTERS)])
    ledger.append([read("2024-01-01", "2024-02-01", tou=REGISTERS, account="B")])

    run = ledger.bill()

    assert (run.issued, [(each.account, each.hold.reason) for each in run.holds]) == (1, [("A", "too_large")])
    assert "1,105,920 prices" in run.holds[0].hold.detail
